/* Batches, and the visits in which they act for entities. */
#include "core/call.h"
#include "core/check.h"
#include "parallel/sync.h"
#include "process/scene.h"

/* Large boxes come in few sizes, so that the next one is likely to be the last, and still in the cache. */
enum { COARSE_GRAIN = 256 };

batch_box *jist_new_batch(worker *self, const jist_batch *batch, size_t size)
{
    JIST_REQUIRE(size <= UINT32_MAX - 2 * COARSE_GRAIN, "batch %s is too large: %zu bytes", batch->name, size);
    if (size > COARSE_GRAIN / 2)
        size = rounded_up(sizeof(batch_box) + size, COARSE_GRAIN) - sizeof(batch_box);
    batch_box *box = pool_alloc(&self->memory, sizeof *box + size);
    *box = (batch_box){.batch = batch, .size = (uint32_t)size, .origin = nowhere()};
    return box;
}

uint64_t jist_batch_call(worker *self, const batch_box *box)
{
    uint64_t call = call_with_pointer(CALL_BATCH, box);
    return self->debug.observer ? jist_note_cause(self, call) : call;
}

static uint8_t capped(const jist_sim *sim, unsigned distance)
{
    return (uint8_t)(distance < sim->config.max_distance ? distance : sim->config.max_distance);
}

/* Each copy takes its header from `prototype`. */
static void send_copies(worker *self, const batch_box *prototype, const void *data, size_t size, jist_time time,
                        const unsigned *workers, unsigned count)
{
    const jist_sim *sim = self->sim;
    JIST_REQUIRE(self->current.counter, "a batch can send another only during a visit");
    bool only_observes = prototype->is_placed && ((const struct jist_placed_batch_ *)prototype->batch)->only_observes;
    uint64_t order = only_observes ? *self->current.counter : next_order(self);
    for (unsigned i = 0; i < count; i++) {
        JIST_REQUIRE(workers[i] < sim->worker_count, "there is no worker %u among %u", workers[i], sim->worker_count);
        bool here = workers[i] == self->index && !self->mode.serial;
        batch_box *box = jist_new_batch(self, prototype->batch, size);
        box->distance = prototype->distance;
        if (!here && box->distance > 1)
            box->distance = 1;
        box->is_placed = prototype->is_placed;
        box->is_quiet = prototype->is_placed;
        box->origin = prototype->origin;
        if (size)
            memcpy(box->data, data, size);
        jist_route(self, workers[i], &(event){.time = time, .order = order, .call = jist_batch_call(self, box)});
    }
}

void jist_batch_send(const jist_batch *batch, const void *data, size_t size, jist_time delay, unsigned distance,
                     const unsigned *workers, unsigned count)
{
    worker *self = running_worker();
    const jist_sim *sim = self->sim;
    jist_time time = jist_deadline(self, delay, "batch delay");
    jist_time least = sim->config.lookahead + sim->space.max_travel_time;
    JIST_REQUIRE(self->mode.serial || time - self->current.event.time >= least, "batch %s is closer than the %s of %s",
                 batch->name, sim->space.max_travel_time ? "greatest distance's delay" : "lookahead",
                 jist_format_time(least).text);
    if (batch->discard)
        note_teardown_code(self->sim);
    batch_box prototype = {.batch = batch, .distance = capped(sim, distance), .origin = nowhere()};
    send_copies(self, &prototype, data, size, time, workers, count);
}

void jist_batch_send_placed_(const struct jist_placed_batch_ *batch, const void *data, size_t size,
                             const unsigned *workers, unsigned count)
{
    worker *self = running_worker();
    const jist_sim *sim = self->sim;
    batch_box prototype = {.batch = &batch->batch, .is_placed = true};
    if (sim->space.positions)
        prototype.origin = sim->space.positions[handle_group(self->current.event.target)];
    send_copies(self, &prototype, data, size, jist_deadline(self, sim->config.lookahead, "batch delay"), workers,
                count);
}

static batch_box *follow(const jist_batch *batch, size_t size, jist_time delay, unsigned distance, bool is_placed)
{
    worker *self = running_worker();
    JIST_REQUIRE(self->mode.in_batch, "only a batch can have a sequel");
    JIST_REQUIRE(delay > 0 && delay <= JIST_TIME_MAX - self->current.event.time,
                 "a sequel's delay of %s is out of range", jist_format_time(delay).text);
    if (!is_placed && batch->discard)
        note_teardown_code(self->sim);
    batch_box *box = jist_new_batch(self, batch, size);
    box->distance = capped(self->sim, distance);
    box->is_placed = is_placed;
    box->origin = self->dispatch.running_batch->origin;
    event sequel = {
        .time = self->current.event.time + delay,
        .order = self->current.event.order & ~ORDER_ORDINARY,
        .call = jist_batch_call(self, box),
    };
    jist_route(self, self->index, &sequel);
    return box;
}

void *jist_batch_follow(const jist_batch *batch, size_t size, jist_time delay, unsigned distance)
{
    return follow(batch, size, delay, distance, false)->data;
}

void *jist_batch_follow_placed_(const struct jist_placed_batch_ *batch, size_t size, jist_time delay)
{
    return follow(&batch->batch, size, delay, 0, true)->data;
}

static uint8_t shortfall_of(double radius)
{
    if (radius < 0)
        return VISITS_NOBODY;
    /* One more 256th makes up for the rounding of positions. */
    int shortfall = radius < 1 ? (int)((1 - radius) * UNIT) - 1 : 0;
    return (uint8_t)clamped(shortfall, 0, VISITS_NOBODY - 1);
}

void jist_confine_sequel_(void *data, jist_time time, double radius)
{
    worker *self = running_worker();
    batch_box *box = (batch_box *)(void *)((char *)data - offsetof(batch_box, data));
    uint8_t before = box->shortfall;
    box->shortfall = shortfall_of(radius);
    if (box->shortfall < before && !self->mode.serial && self->sim->space.max_travel_time)
        jist_cover_widened_batch(self, &(event){.time = time, .call = call_with_pointer(CALL_BATCH, box)});
}

typedef struct {
    const jist_batch *batch;
    void (*visit)(void *context, void *data);
    void *context;
} batch_search;

static void visit_if_sought(void *context, const event *pending)
{
    const batch_search *search = context;
    if (is_batch(pending) && batch_of(pending)->batch == search->batch)
        search->visit(search->context, batch_of(pending)->data);
}

void jist_for_each_pending_(const struct jist_placed_batch_ *batch, void (*visit)(void *context, void *data),
                            void *context)
{
    worker *self = running_worker();
    jist_receive_messages(self);
    batch_search search = {.batch = &batch->batch, .visit = visit, .context = context};
    jist_queue_for_each(&self->queue, visit_if_sought, &search);
}

jist_handle jist_visit(jist_handle handle)
{
    worker *self = running_worker();
    jist_sim *sim = self->sim;
    JIST_REQUIRE(self->mode.in_batch || (self->mode.serial && (!self->mode.in_task || self->mode.may_visit)),
                 "only a batch, or code that runs alone, can visit an entity");
    JIST_REQUIRE(!self->mode.keeps_to_group || group_is_local(self, handle_group(handle)),
                 "cannot visit an entity of another group while entities are being built");
    JIST_REQUIRE(handle.bits &&
                     (is_exclusive(self) || sim->groups.assignments[handle_group(handle)].worker == self->index),
                 "cannot visit an entity that is not on this worker");
    entity *record = entity_at(sim, handle);
    JIST_REQUIRE(entity_class_number(record, handle), "cannot visit an entity that was destroyed (stale handle)");
    jist_handle before = self->current.event.target;
    if (UNLIKELY(self->debug.checker))
        jist_check_globals(self);
    act_as(self, handle, record);
    self->current.now = self->current.event.time;
    if (UNLIKELY(self->processes.polled_triggers || self->mode.serial))
        jist_stir_polled(self, handle);
    return before;
}

void jist_enter_(jist_handle handle)
{
    worker *self = jist_running_worker;
    if (UNLIKELY((uintptr_t)self->debug.checker | self->processes.polled_triggers)) {
        jist_visit(handle);
        return;
    }
    act_as(self, handle, entity_at(self->sim, handle));
    self->current.now = self->current.event.time;
}

void jist_prefetch(jist_handle handle)
{
    const jist_sim *sim = running_worker()->sim;
    __builtin_prefetch(entity_at(sim, handle));
    __builtin_prefetch(&sim->groups.assignments[handle_group(handle)]);
    __builtin_prefetch(&sim->groups.counters[handle_group(handle)]);
}
