#include "core/dispatch.h"

#include "core/call.h"
#include "core/check.h"
#include "core/observe.h"
#include "process/continuation.h"
#include "process/scene.h"

enum {
    SLICE_EVENTS = 16384,
    /* How many events ahead an entity's record is fetched, and then the state that it points to. */
    RECORD_LEAD = 15,
    STATE_LEAD = 7,
    /* How much further ahead the run itself is fetched. Between a worker's turns it may have left the cache. */
    RUN_LEAD = 4,
    /* Up to this many entities stay in the cache by themselves. */
    CACHED_ENTITIES = 4096,
    SEQUEL_LINES = 5,
};

static inline void begin_event(worker *self, const event *next, entity *record)
{
    self->current.now = next->time;
    self->current.event.time = next->time;
    self->current.event.order = next->order;
    self->current.event.call = next->call;
    act_as(self, next->target, record);
}

static inline void run_method(worker *self, const method_entry *entry, entity *record, uint64_t call)
{
    void *state = entry->inline_state ? &record->state : record->state.pointer;
    if (!entry->boxed) {
        /* The method copies its arguments at once, so they need no place on a stack that may be saved. */
        self->dispatch.inline_arguments = call >> 16;
        entry->invoke(state, &self->dispatch.inline_arguments, NULL);
        return;
    }
    char *box = call_pointer(call);
    entry->invoke(state, box + entry->header_size, NULL);
    release_box(self, entry, box);
}

static void flush_after_batch(worker *self)
{
    if (self->debug.checker)
        jist_check_after_event(self);
    jist_flush_output(self->sim, NULL);
    if (self->debug.checker)
        jist_excuse_globals(self);
}

/* The sequels of batches mostly wait in the near heap, where the event loop does not look ahead. */
static inline void prefetch_next_sequel(const queue *pending)
{
    if (!pending->near.count || !is_batch(pending->near.items))
        return;
    const char *box = call_pointer(pending->near.items->call);
#pragma GCC unroll 8
    for (size_t line = 0; line < SEQUEL_LINES; line++)
        __builtin_prefetch(box + CACHE_LINE * line);
}

__attribute__((noinline)) static void run_batch(worker *self, const event *next)
{
    if (self->dispatch.fetches_entities)
        prefetch_next_sequel(&self->queue);
    batch_box *box = call_pointer(next->call);
    begin_event(self, next, NULL);
    self->current.counter = NULL;
    if (UNLIKELY(self->debug.observer))
        jist_observe_event(self);
    self->mode.in_batch = true;
    self->dispatch.running_batch = box;
    box->batch->run(box->data);
    self->mode.in_batch = false;
    pool_free(&self->memory, box, sizeof *box + box->size);
    if (UNLIKELY(self->output.count) && self->sim->worker_count == 1)
        flush_after_batch(self);
}

__attribute__((noinline)) static void run_function(worker *self)
{
    function_box *box = call_pointer(self->current.event.call);
    box->function(box->context);
    pool_free(&self->memory, box, sizeof *box);
}

__attribute__((noinline)) static void run_direct(worker *self, const method_entry *entry)
{
    run_method(self, entry, self->current.entity, self->current.event.call);
}

/* Timers, functions and suspended calls go with their entity. Any other call to a destroyed entity is an error. */
__attribute__((noinline)) static void miss_entity(worker *self, const event *next, bool timed)
{
    if (call_id(next->call) >= FIRST_METHOD && !timed) {
        begin_event(self, next, NULL);
        jist_fail("the handle is stale");
    }
    jist_abandon_call(self, next);
}

static void run_through_proxy(worker *self, uint32_t class_number, bool timed);

/* Every path from here on ends in a tail call, so that a blocked event saves none of these frames. */
HOT_INLINE void run_begun(worker *self, uint32_t class_number, bool timed)
{
    uint64_t call = self->current.event.call;
    const method_entry *entry = &jist_methods[call_id(call)];
    if (call_id(call) == CALL_RESUME)
        jist_resume(self, call_pointer(call));
    else if (call_id(call) == CALL_RETURN)
        jist_resume(self, ((call_box *)call_pointer(call))->caller_frame);
    else if (call_id(call) == CALL_WAKE || call_id(call) == CALL_TIMEOUT)
        jist_resume_waiter(self, call_pointer(call));
    else if (entry->direct_class == class_number)
        run_direct(self, entry);
    else if (entry->class_number == class_number)
        jist_serve_call(self, entry);
    else if (call_id(call) == CALL_FUNCTION)
        run_function(self);
    else
        run_through_proxy(self, class_number, timed);
}

__attribute__((noinline)) static void deliver(worker *self, const event *next, bool timed)
{
    entity *record = entity_at(self->sim, next->target);
    uint32_t class_number = entity_class_number(record, next->target);
    if (UNLIKELY(!class_number)) {
        miss_entity(self, next, timed);
        return;
    }
    begin_event(self, next, record);
    if (UNLIKELY(self->debug.observer))
        jist_observe_event(self);
    run_begun(self, class_number, timed);
}

__attribute__((noinline)) static void run_through_proxy(worker *self, uint32_t class_number, bool timed)
{
    self->dispatch.next = self->current.event;
    self->dispatch.next.call =
        jist_through_proxy(self->current.entity, class_number, self->current.event.call, &self->dispatch.next.target);
    JIST_REQUIRE(self->dispatch.next.call, "the handle names a %s, which does not offer this method",
                 jist_classes[class_number]->name);
    deliver(self, &self->dispatch.next, timed);
}

void jist_dispatch(worker *self)
{
    event *next = &self->dispatch.next;
    if (call_id(next->call) == CALL_BATCH) {
        run_batch(self, next);
    } else if (call_id(next->call) != CALL_TIMER) {
        deliver(self, next, false);
    } else {
        next->call = jist_take_timer(self, next->call);
        if (next->call)
            deliver(self, next, true);
    }
}

void jist_prefetch_with(const jist_class *type, void (*hint)(void *context, const void *state), void *context)
{
    const worker *self = serial_worker("set the hint for prefetching");
    self->sim->prefetch.class_number = hint ? class_number_of(type) : 0;
    self->sim->prefetch.hint = hint;
    self->sim->prefetch.context = context;
}

static inline void prefetch_box(const event *coming)
{
    if (!jist_methods[call_id(coming->call)].boxed)
        return;
    const char *box = call_pointer(coming->call);
    __builtin_prefetch(box);
    if (call_id(coming->call) == CALL_RESUME)
        for (size_t line = 1; line < 4; line++)
            __builtin_prefetch(box + 64 * line);
}

static inline void prefetch_entities(worker *self)
{
    const jist_sim *sim = self->sim;
    const event *far = self->queue.cursor + RECORD_LEAD;
    if (self->queue.run_end - far > RUN_LEAD)
        __builtin_prefetch(far + RUN_LEAD);
    __builtin_prefetch(entity_at(sim, far->target), 1);
    __builtin_prefetch(&sim->groups.counters[handle_group(far->target)], 1);
    if (sim->space.positions)
        __builtin_prefetch(&sim->space.positions[handle_group(far->target)]);
    const event *near = self->queue.cursor + STATE_LEAD;
    entity *record = entity_at(sim, near->target);
    if (!jist_methods[call_id(near->call)].inline_state && entity_class_number(record, near->target))
        __builtin_prefetch(record->state.pointer, 1);
    if (sim->prefetch.class_number && entity_class_number(record, near->target) == sim->prefetch.class_number)
        sim->prefetch.hint(sim->prefetch.context, entity_state(record, jist_classes[sim->prefetch.class_number]));
}

/* Events from the near heap leave the run's cursor where it is, and there is nothing new to fetch. */
HOT_INLINE void prefetch_ahead(worker *self)
{
    const event *cursor = self->queue.cursor;
    if (cursor == self->dispatch.fetched_for)
        return;
    self->dispatch.fetched_for = cursor;
    prefetch_box(cursor + STATE_LEAD);
    if (self->dispatch.fetches_entities)
        prefetch_entities(self);
}

/* The event loop's housekeeping. Returns whether the slice goes on. */
__attribute__((noinline)) static bool attend(worker *self)
{
    if (UNLIKELY(self->failing.short_of_memory))
        jist_out_of_memory();
    if (self->self_destroyed.count)
        jist_free_self_destroyed(self);
    if (self->processes.polled_triggers || !list_is_empty(&self->processes.stirred_scenes))
        jist_test_triggers(self);
    slice_state *slice = &self->slice;
    slice->budget = slice->budget_set_aside;
    /* Polled triggers are tested after every event. */
    if (self->processes.polled_triggers && slice->budget > 1)
        slice->budget = 1;
    slice->budget_set_aside -= slice->budget;
    return slice->budget > 0;
}

HOT_INLINE bool take_next(worker *self, event *next)
{
    if (UNLIKELY(!self->slice.budget) && !attend(self))
        return false;
    if (self->queue.instant_pending) {
        jist_queue_pop_instant(&self->queue, &self->dispatch.next);
        if (UNLIKELY((uint64_t)self->queue.depth + LOOP_SAMPLE > self->sim->config.max_depth))
            jist_suspect_loop(self, &self->dispatch.next);
        event_copy(next, &self->dispatch.next);
    } else if (!queue_pop(&self->queue, self->slice.limit, next)) {
        return false;
    }
    self->slice.budget--;
    return true;
}

__attribute__((noinline)) static void observed_loop(worker *self)
{
    for (;;) {
        /* Destructors and triggers count as part of the event that set them off. */
        bool goes_on = self->slice.budget || attend(self);
        if (self->debug.checker)
            jist_check_after_event(self);
        if (!goes_on || !take_next(self, &self->dispatch.next))
            return;
        jist_dispatch_observed(self);
    }
}

void jist_event_loop(worker *self)
{
    if (UNLIKELY(self->debug.observer)) {
        observed_loop(self);
        return;
    }
    event next;
    while (take_next(self, &next)) {
        prefetch_ahead(self);
        const method_entry *entry = &jist_methods[call_id(next.call)];
        entity *record = entity_at(self->sim, next.target);
        if (LIKELY(entity_tag(record) == tag_for(next.target, entry->direct_class))) {
            begin_event(self, &next, record);
            run_method(self, entry, record, next.call);
        } else if (!entry->indirect && entity_class_number(record, next.target)) {
            begin_event(self, &next, record);
            run_begun(self, entity_class_number(record, next.target), false);
        } else {
            event_copy(&self->dispatch.next, &next);
            jist_dispatch(self);
        }
    }
}

void jist_run_slice(worker *self, jist_time limit)
{
    const jist_sim *sim = self->sim;
    self->slice.limit = limit;
    self->dispatch.fetches_entities =
        sim->worker_count > 1 || sim->prefetch.class_number || sim->entities.records.claimed > CACHED_ENTITIES;
    self->slice.budget = self->processes.polled_triggers ? 1 : SLICE_EVENTS;
    self->slice.budget_set_aside = SLICE_EVENTS - self->slice.budget;
    jist_context_run(self, jist_event_loop);
    jist_route_deferred_calls(self);
    self->events += (uint64_t)(SLICE_EVENTS - self->slice.budget - self->slice.budget_set_aside);
    self->slice.budget = 0;
    self->slice.budget_set_aside = 0;
    self->current.event.call = 0;
    if (self->debug.observer)
        jist_observe_pause(self);
}

static void run_serial_call(worker *self)
{
    if (self->debug.observer)
        jist_dispatch_observed(self);
    else
        jist_dispatch(self);
    /* If the call blocked, it has ended as an ordinary event, and the slice goes on. */
    jist_event_loop(self);
}

void jist_run_serially(worker *self, jist_time time, uint64_t call)
{
    const worker_mode saved_mode = self->mode;
    self->mode = (worker_mode){.serial = true, .careful_sends = true};
    self->sim->pins.are_fresh = false;
    self->dispatch.next = (event){.time = time, .target = self->sim->entities.root, .call = call};
    jist_context_run(self, run_serial_call);
    self->current.event.call = 0;
    if (self->debug.observer)
        jist_observe_pause(self);
    self->mode = saved_mode;
}
