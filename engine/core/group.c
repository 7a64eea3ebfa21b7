/* Groups, and batches that act for many of them. */
#include "core/call.h"
#include "core/check.h"
#include "core/observe.h"
#include "process/scene.h"

/* Each worker takes slots in blocks of several pages. Separate cache lines are not enough: a processor also fetches
 * lines near those that it uses, and so would keep taking another worker's counters from it. */
enum { BLOCK_SLOTS = 4096 };

static void add_block(worker *self, worker *owner)
{
    jist_sim *sim = self->sim;
    size_t first = sim->group_slots;
    JIST_REQUIRE(first < 1U << GROUP_BITS, "a simulation cannot hold more than 2^%d groups", GROUP_BITS);
    size_t end = first + BLOCK_SLOTS;
    sim->counters = jist_pool_grow(&self->memory, sim->counters, &sim->counters_capacity, end, sizeof *sim->counters);
    if (self->self)
        act_as(self, self->current.target, self->self);
    sim->places = jist_pool_grow(&self->memory, sim->places, &sim->places_capacity, end, sizeof *sim->places);
    for (size_t slot = first; slot < end; slot++) {
        sim->counters[slot] = 0;
        sim->places[slot] = (group_place){.worker = (uint8_t)owner->index};
    }
    sim->group_slots = end;
    owner->next_group_slot = first ? (uint32_t)first : 1;
}

jist_group jist_group_create_on(unsigned index)
{
    worker *self = running_worker();
    jist_sim *sim = self->sim;
    JIST_REQUIRE(self->alone, "only code that runs alone can make a group");
    JIST_REQUIRE(index < sim->worker_count, "there is no worker %u among %u", index, sim->worker_count);
    worker *owner = sim->workers[index];
    if (owner->next_group_slot % BLOCK_SLOTS == 0)
        add_block(self, owner);
    uint32_t slot = owner->next_group_slot++;
    sim->counters[slot] = ORDER_ORDINARY | (uint64_t)sim->group_count++ << ORDER_COUNTER_BITS;
    if (sim->group_count > 1)
        sim->horizon = sim->config.lookahead + sim->config.max_distance * sim->config.hop;
    return (jist_group){slot};
}

jist_group jist_group_create(void)
{
    jist_sim *sim = running_worker()->sim;
    jist_group group = jist_group_create_on(sim->next_turn);
    sim->next_turn = (sim->next_turn + 1) % sim->worker_count;
    return group;
}

jist_group jist_group_of(jist_handle handle)
{
    return (jist_group){handle_group(handle)};
}

unsigned jist_worker_count(void)
{
    return running_worker()->sim->worker_count;
}

unsigned jist_own_worker_(void)
{
    return running_worker()->index;
}

unsigned jist_worker_index(void)
{
    running_worker()->asked_for_index = true;
    return jist_own_worker_();
}

static unsigned capped(const jist_sim *sim, unsigned distance)
{
    return distance < sim->config.max_distance ? distance : sim->config.max_distance;
}

void jist_group_set_distance(jist_group group, unsigned distance)
{
    worker *self = running_worker();
    jist_sim *sim = self->sim;
    JIST_REQUIRE(self->alone, "only code that runs alone can set a distance");
    JIST_REQUIRE(group.bits && group.bits < sim->group_slots, "cannot set a distance: no such group");
    sim->places[group.bits].distance = (uint8_t)capped(sim, distance);
    sim->distances_changed = true;
}

static batch_box *new_batch(worker *self, const jist_batch *batch, size_t size, unsigned distance)
{
    JIST_REQUIRE(size <= UINT32_MAX, "batch %s is too large: %zu bytes", batch->name, size);
    batch_box *box = pool_alloc(&self->memory, sizeof *box + size);
    *box = (batch_box){batch, (uint32_t)size, capped(self->sim, distance)};
    return box;
}

static void route_batch(worker *self, unsigned to, jist_time time, uint64_t order, const batch_box *box)
{
    uint64_t call = call_with_pointer(CALL_BATCH, box);
    jist_route(self, to, &(event){time, order, {0}, self->observer ? jist_note_cause(self, call) : call});
}

void jist_batch_send(const jist_batch *batch, const void *data, size_t size, jist_time delay, unsigned distance,
                     const unsigned *workers, unsigned count)
{
    worker *self = running_worker();
    jist_sim *sim = self->sim;
    jist_time time = jist_deadline(self, delay, "batch delay");
    JIST_REQUIRE(self->counter, "a batch can send another only during a visit");
    JIST_REQUIRE(self->alone || time - self->current.time >= sim->config.lookahead,
                 "batch %s is closer than the lookahead of %s", batch->name,
                 jist_format_time(sim->config.lookahead).text);
    uint64_t order = next_order(self);
    for (unsigned i = 0; i < count; i++) {
        JIST_REQUIRE(workers[i] < sim->worker_count, "there is no worker %u among %u", workers[i], sim->worker_count);
        bool here = workers[i] == self->index && !self->alone;
        batch_box *box = new_batch(self, batch, size, here || distance < 1 ? distance : 1);
        if (size)
            memcpy(box->data, data, size);
        route_batch(self, workers[i], time, order, box);
    }
}

void *jist_batch_follow(const jist_batch *batch, size_t size, jist_time delay, unsigned distance)
{
    worker *self = running_worker();
    JIST_REQUIRE(self->in_batch, "only a batch can have a sequel");
    JIST_REQUIRE(delay > 0 && delay <= JIST_TIME_MAX - self->current.time, "a sequel's delay of %s is out of range",
                 jist_format_time(delay).text);
    batch_box *box = new_batch(self, batch, size, distance);
    route_batch(self, self->index, self->current.time + delay, self->current.order & ~ORDER_ORDINARY, box);
    return box->data;
}

jist_handle jist_visit(jist_handle handle)
{
    worker *self = running_worker();
    jist_sim *sim = self->sim;
    JIST_REQUIRE(self->in_batch || self->alone, "only a batch, or code that runs alone, can visit an entity");
    JIST_REQUIRE(handle.bits && (self->alone || worker_of(sim, handle) == self),
                 "cannot visit an entity that is not on this worker");
    entity *record = entity_at(sim, handle);
    JIST_REQUIRE(entity_class_number(record, handle), "cannot visit an entity that was destroyed (stale handle)");
    jist_handle before = self->current.target;
    if (UNLIKELY(self->checker))
        jist_check_globals(self);
    act_as(self, handle, record);
    self->now = self->current.time;
    if (UNLIKELY(self->polled_triggers || self->alone))
        jist_stir_polled(self, handle);
    return before;
}

void jist_prefetch(jist_handle handle)
{
    const jist_sim *sim = running_worker()->sim;
    __builtin_prefetch(entity_at(sim, handle));
    __builtin_prefetch(&sim->places[handle_group(handle)]);
}
