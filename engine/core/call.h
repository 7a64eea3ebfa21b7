/* What a call word points to, and how calls are packed, queued and thrown away. A call word owns its
 * box: whoever holds the word must run it or discard it. */
#ifndef JIST_CORE_CALL_H
#define JIST_CORE_CALL_H

#include "core/kernel.h"
#include "core/observe.h"

/* The box of an ordinary method is its size, the arguments, and the contents of strings and bytes.
 * The box of a blocking method starts with this struct instead, and has room for the result. */
typedef struct {
    size_t size;
    struct frame *caller_frame;
    jist_handle caller;
    /* The error's text, or the contents of a result that is a string or bytes. */
    void *returned;
    uint32_t result_size;
    bool threw, returns_timeless;
    _Alignas(POOL_GRAIN) char result[];
} call_box;

typedef struct {
    jist_function *function;
    void *context;
    /* For a serial function: its `serial_depth`. */
    uint32_t depth;
} function_box;

enum { VISITS_NOBODY = UINT8_MAX };

typedef struct batch_box {
    const jist_batch *batch;
    uint32_t size;
    uint8_t distance;
    /* Whether `batch` is the first member of a jist_placed_batch_. */
    bool is_placed;
    /* Whether the batch causes no event within one hop time. */
    bool is_quiet;
    /* For a placed batch: by how many 256ths its visits stay short of one unit, or VISITS_NOBODY. */
    uint8_t shortfall;
    /* For a placed batch: the position of the group that sent it. */
    position origin;
    _Alignas(POOL_GRAIN) char data[];
} batch_box;

typedef struct {
    /* Atomic for the same reason as an entity's tag. */
    _Atomic uint32_t generation;
    /* The group, below the index of the worker whose cell it is. While the cell is free, the next free slot. */
    uint32_t group;
    /* 0 once cancelled. The cell stays taken until its event comes up. A stray cell that is free has its worker here.
     */
    uint64_t call;
} timer_cell;

static inline timer_cell *timer_cell_at(const jist_sim *sim, uint32_t slot)
{
    return slab_slot(&sim->timers, slot, sizeof(timer_cell));
}

uint64_t jist_box_call(worker *self, uint32_t id, const void *arguments);

/* Makes the call word of a method. */
HOT_INLINE uint64_t jist_pack_call(worker *self, uint32_t id, const void *arguments)
{
    const method_entry *entry = &jist_methods[id];
    if (entry->boxed)
        return jist_box_call(self, id, arguments);
    return jist_few_bytes_(arguments, entry->method->arguments_size) << 16 | id;
}

void jist_release_arguments(const method_entry *entry, const char *box);
void jist_discard_call(worker *self, uint64_t call);

/* Each part of the engine that makes call words of its own says here how one is thrown away: the function frees what
 * the word points to, and returns the call that was held in there, if any. */
typedef uint64_t call_disposer(worker *self, uint64_t call);
extern call_disposer *jist_disposers[FIRST_METHOD];

#define DISPOSE_WITH(id, function)                                     \
    __attribute__((constructor)) static void register_##function(void) \
    {                                                                  \
        jist_disposers[id] = function;                                 \
    }                                                                  \
    struct wants_a_semicolon

/* The call without the causes that it may carry. */
static inline uint64_t plain_call(uint64_t call)
{
    return UNLIKELY(call_id(call) == CALL_TRACED) ? jist_traced_call(call) : call;
}

/* For an event that is a batch. */
static inline batch_box *batch_of(const event *pending)
{
    return call_pointer(plain_call(pending->call));
}

/* Makes a box with no origin and a distance of 0. jist_batch_call() makes the call word that owns the box. */
batch_box *jist_new_batch(worker *self, const jist_batch *batch, size_t size);
uint64_t jist_batch_call(worker *self, const batch_box *box);

/* Frees the box of an ordinary method. */
static inline void release_box(worker *self, const method_entry *entry, char *box)
{
    if (entry->has_references)
        jist_release_arguments(entry, box);
    pool_free(&self->memory, box, *(size_t *)(void *)box);
}

/* Queues a call at `time`, or fails the run and discards it. */
void jist_post_carefully(worker *self, jist_time time, jist_handle to, uint64_t call);
/* The same, with a shortcut for a distant call to another group. */
void jist_post_elsewhere(worker *self, jist_time time, jist_handle to, uint64_t call);

/* For a call that may be made, to a group of this worker. As queue_try_push(). */
HOT_INLINE bool try_to_post(worker *self, jist_time time, jist_handle to, uint64_t call)
{
    uint64_t *counter = self->current.counter;
    event posted = {.time = time, .order = *counter + 1, .target = to, .call = call};
    if (UNLIKELY(is_out_of_orders(posted.order)))
        return false;
    if (time == self->current.event.time) {
        if (!queue_try_push_instant(&self->queue, posted))
            return false;
    } else if (!queue_try_push(&self->queue, posted)) {
        return false;
    }
    *counter = posted.order;
    return true;
}

HOT_INLINE void post_call(worker *self, jist_time time, jist_handle to, uint64_t call)
{
    if (UNLIKELY(handle_group(to) != handle_group(self->current.event.target) || !to.bits || self->mode.careful_sends))
        jist_post_elsewhere(self, time, to, call);
    else if (UNLIKELY(!try_to_post(self, time, to, call)))
        jist_post_carefully(self, time, to, call);
}

/* Hands a finished event to the worker that must run it. */
void jist_route(worker *self, unsigned to, const event *posted);
/* Routes the calls that were put off. A slice must end with this, before its worker publishes an EOT. */
void jist_route_deferred_calls(worker *self);

/* When a return or a wake-up for `to` arrives: at local time, or later if it crosses groups. */
jist_time jist_arrival_time(const worker *self, jist_handle to);

__attribute__((noreturn, cold)) void jist_refuse_delay(jist_time delay, const char *what);

/* Local time plus `delay`. Fails the run if that is negative or overflows, naming it `what`. */
static inline jist_time jist_deadline(const worker *self, jist_time delay, const char *what)
{
    if (UNLIKELY((uint64_t)delay > (uint64_t)(JIST_TIME_MAX - self->current.now)))
        jist_refuse_delay(delay, what);
    return self->current.now + delay;
}

jist_timer jist_start_timer(worker *self, jist_time time, jist_handle to, uint64_t call);
uint64_t jist_timer_call(const worker *self, uint64_t timer_call);
/* Frees the cell whose event has come up. Returns its call, or 0 if it was cancelled. */
uint64_t jist_take_timer(worker *self, uint64_t timer_call);
/* Between phases: gives the stray cells of all workers back to those whose cells they are. */
void jist_return_timer_cells(jist_sim *sim);

/* The call that a proxy's target gets for a call of an interface, or 0 if it offers no such one. */
uint64_t jist_through_proxy(const entity *proxy, uint32_t class_number, uint64_t call, jist_handle *target);

#endif
