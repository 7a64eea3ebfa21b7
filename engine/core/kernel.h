/* The state of a simulation and of its workers. Each part of the engine declares its share in its own header. */
#ifndef JIST_CORE_KERNEL_H
#define JIST_CORE_KERNEL_H

#include "core/dispatch.h"
#include "core/entity.h"
#include "core/failure.h"
#include "core/group.h"
#include "core/instruments.h"
#include "core/output.h"
#include "core/registry.h"
#include "core/run.h"
#include "core/timeless.h"
#include "memory/slab.h"
#include "parallel/messages.h"
#include "parallel/partition.h"
#include "parallel/pins.h"
#include "parallel/regroup.h"
#include "parallel/space.h"
#include "parallel/sync_state.h"
#include "process/context.h"
#include "process/state.h"
#include "queue/queue.h"
#include "threads/team.h"

#include <jist/detail/diagnosis.h>
#include <jist/detail/spatial.h>
#include <jist/jist.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* The slots that a worker can hand out without asking the simulation for more. */
typedef struct {
    slab_share entities, timers;
    /* A list of free cells for timers that belong to other workers. */
    uint32_t stray_timers;
    uint32_t next_group;
} slot_shares;

/* A logical process: a share of the groups, with their pending events. One thread at a time runs it. */
typedef struct worker {
    /* Every event uses these. */
    event_context current;
    slice_state slice;
    worker_mode mode;
    unsigned index;
    jist_sim *sim;
    /* The thread that runs the worker, or last did. */
    team_thread *thread;
    stack_context context;
    dispatch_state dispatch;

    /* Entities that were destroyed during their own event, to be freed when the event ends. */
    handle_array self_destroyed;
    /* A heap of the serial functions that were scheduled on this worker. */
    event_array serial_calls;
    process_state processes;
    worker_instruments debug;
    slot_shares slots;
    /* The count of events that have run. */
    uint64_t events;
    output_buffer output;
    pool memory;
    queue queue;
    failure_state failing;
    sync_state sync;
    message_buffers messages;
    /* The allocation that this struct lies in. */
    void *block;
} worker;

_Static_assert(offsetof(worker, thread) <= 2 * CACHE_LINE, "the hot members must fit in one pair of cache lines");

struct jist_sim {
    /* Threads write these two during a phase. Virtual cores track all cache lines before `config`. */
    thread_team team;
    lbts_state lbts;

    jist_config config;
    /* Without a lookahead there is one worker, whatever was asked for. */
    unsigned worker_count;
    worker *workers[MOST_WORKERS];
    /* By worker index. */
    worker_shared *shared;
    group_table groups;
    prefetch_hint prefetch;
    run_state run;
    space space;
    partition partition;
    regrouping regrouping;
    pin_set pins;
    failure_locator locator;
    sim_instruments debug;
    intern_table interned;
    entity_table entities;
    slab timers;
    pool_reserve reserves[MOST_ARENAS];
};

extern _Thread_local worker *jist_running_worker __attribute__((tls_model("initial-exec")));

static inline worker *running_worker(void)
{
    worker *running = jist_running_worker;
    if (UNLIKELY(!running))
        jist_abort_outside_simulation();
    return running;
}

/* Whether no other worker is running: the worker runs serial code, and not its share of a task. */
static inline bool is_exclusive(const worker *self)
{
    return self->mode.serial && !self->mode.in_task;
}

/* The running worker, which must run serial code outside any task. Otherwise fails, naming `action`. */
static inline worker *serial_worker(const char *action)
{
    worker *running = running_worker();
    JIST_REQUIRE(is_exclusive(running), "only code that runs alone can %s", action);
    return running;
}

static inline worker_shared *shared_of(const worker *self)
{
    return &self->sim->shared[self->index];
}

/* Makes `taken` the worker that this thread runs. */
static inline void adopt_worker(team_thread *thread, worker *taken)
{
    if (taken->thread != thread)
        use_stack(&taken->context, thread->stack);
    taken->thread = thread;
    jist_running_worker = taken;
}

/* Where a worker's share of `count` things begins. */
static inline size_t share_begin(const jist_sim *sim, size_t count, unsigned index)
{
    return count / sim->worker_count * index + count % sim->worker_count * index / sim->worker_count;
}

static inline entity *entity_at(const jist_sim *sim, jist_handle handle)
{
    return slab_slot(&sim->entities.records, handle_slot(handle), sizeof(entity));
}

static inline worker *worker_of(const jist_sim *sim, jist_handle handle)
{
    return sim->workers[sim->groups.assignments[handle_group(handle)].worker];
}

static inline void act_as(worker *self, jist_handle handle, entity *record)
{
    self->current.event.target = handle;
    self->current.entity = record;
    self->current.counter = &self->sim->groups.counters[handle_group(handle)];
}

/* The order word for the running group's next call. */
static inline uint64_t next_order(worker *self)
{
    uint64_t order = ++*self->current.counter;
    if (UNLIKELY(is_out_of_orders(order)))
        jist_fail("a group cannot make more than 2^%d calls", ORDER_COUNTER_BITS);
    return order;
}

/* Makes the event loop do its housekeeping after the running event. */
static inline void ask_for_attention(worker *self)
{
    self->slice.budget_set_aside += self->slice.budget;
    self->slice.budget = 0;
}

/* Whether the running code may touch this group's entities. */
static inline bool group_is_local(const worker *self, uint32_t group)
{
    return group == handle_group(self->current.event.target) || (self->mode.serial && !self->mode.keeps_to_group);
}

/* The model has code that runs when the simulation is destroyed. */
static inline void note_teardown_code(jist_sim *sim)
{
    if (!atomic_load_explicit(&sim->entities.has_teardown_code, memory_order_relaxed))
        atomic_store_explicit(&sim->entities.has_teardown_code, true, memory_order_relaxed);
}

/* Only for groups of the running worker. */
static inline uint32_t group_number(const jist_sim *sim, uint32_t slot)
{
    return (uint32_t)((sim->groups.counters[slot] & ~ORDER_ORDINARY) >> ORDER_COUNTER_BITS);
}

#endif
