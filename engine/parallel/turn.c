#include "parallel/turn.h"

#include "core/dispatch.h"
#include "parallel/published.h"
#include "parallel/sync.h"

enum {
    /* A worker publishes its EOT this often in a horizon, so that the others can follow closely. */
    SLICES_PER_HORIZON = 16,
    PLACED_SLICES_PER_HORIZON = 4,
    SPARE_SLICES_PER_HOP = 2,
    /* A turn ends after this many events even if it could go on, so that its thread can see to other things. */
    TURN_EVENTS = 8192,
    UNSHOWN_EVENTS = 64,
    FEW_EVENTS = 5,
};

/* Ends the phase at a time that no other worker can have passed. */
static void stop_phase_soon(worker *self, jist_time next)
{
    const jist_sim *sim = self->sim;
    jist_time by_horizon = time_after(later(next, self->current.event.time), sim->run.horizon);
    /* `next` may be only the start of a bucket of the queue, and so less than what the EOT was made from. */
    jist_time by_eot = time_after(self->sync.eot.anywhere, sim->space.max_travel_time);
    jist_stop_phase(self, later(by_horizon, by_eot));
}

__attribute__((noinline)) static void run_timed_slice(worker *self, jist_time limit)
{
    virtual_cores *cores = self->sim->team.virtual_cores;
    uint64_t events_before = self->events;
    int64_t began = self->sim->config.profile ? machine_ns(self->sim) : 0;
    if (cores)
        jist_virtual_begin_slice(cores);
    jist_run_slice(self, limit);
    if (cores)
        jist_virtual_end_slice(cores, self->events - events_before);
    if (self->sim->config.profile)
        self->thread->costs.slices_ns += machine_ns(self->sim) - began;
}

/* `next` is the time of the worker's next event. */
static void run_slice(worker *self, jist_time next, jist_time limit)
{
    thread_team *team = &self->sim->team;
    if (UNLIKELY(atomic_load_explicit(&team->interrupted, memory_order_relaxed) ||
                 atomic_load_explicit(&team->pausing, memory_order_relaxed))) {
        jist_heed_interrupt();
        stop_phase_soon(self, next);
        limit = earlier(limit, team->limit);
    }
    if (UNLIKELY(self->sim->config.profile || team->virtual_cores))
        run_timed_slice(self, limit);
    else
        jist_run_slice(self, limit);
}

static void show_progress(const worker *self)
{
    scheduling_state *own = &shared_of(self)->scheduling;
    atomic_store_explicit(&own->reached, self->current.event.time, memory_order_relaxed);
    atomic_store_explicit(&own->events, self->events, memory_order_relaxed);
}

void jist_run_only_worker(worker *self)
{
    const thread_team *team = &self->sim->team;
    for (;;) {
        jist_time next = next_event_time(self);
        if (next > team->limit)
            return;
        run_slice(self, next, team->limit);
        show_progress(self);
    }
}

/* Whether threads have other workers to turn to while one is blocked. */
static bool has_spare_workers(const jist_sim *sim)
{
    return sim->partition.regions >= 2 * atomic_load_explicit(&sim->team.active, memory_order_relaxed);
}

/* The time after which the worker stops to publish its EOT. */
static jist_time slice_end(const worker *self, jist_time next)
{
    const jist_sim *sim = self->sim;
    if (atomic_load_explicit(&sim->team.active, memory_order_relaxed) == 1 || !sim->run.horizon)
        return JIST_END;
    /* Another thread may be waiting for just the critical event. */
    jist_time critical_time = later(self->sync.critical_time, next);
    if (!sim->space.max_travel_time)
        return earlier(time_after(next, sim->run.horizon / SLICES_PER_HORIZON), critical_time);
    jist_time end = time_after(next, sim->run.horizon / PLACED_SLICES_PER_HORIZON);
    /* With spare workers, a wait costs the other thread less than such a short slice would cost this one. */
    if (has_spare_workers(sim))
        critical_time = later(critical_time, time_after(next, sim->config.hop / SPARE_SLICES_PER_HOP));
    return earlier(end, critical_time);
}

static void run_and_publish(worker *self, jist_time next, jist_time phase_limit)
{
    sync_state *sync = &self->sync;
    uint64_t events_before = self->events;
    jist_time last_safe = earlier(phase_limit, sync->eit - 1);
    run_slice(self, next, earlier(last_safe, slice_end(self, next)));
    if (self->events != events_before)
        sync->ran_until = earlier(self->current.event.time, sync->eit - 1);
    jist_publish_eot(self);
    /* The search for an imbalance must not mistake a long turn for a light load. */
    if (self->events - atomic_load_explicit(&shared_of(self)->scheduling.events, memory_order_relaxed) > UNSHOWN_EVENTS)
        show_progress(self);
}

/* Why a turn has ended, as the scheduling state will say. `awaited` is JIST_END once the phase is finished. */
typedef struct {
    uint8_t blocker;
    jist_time awaited;
} turn_outcome;

static turn_outcome run_until_blocked(worker *self)
{
    const jist_sim *sim = self->sim;
    uint64_t last_event = self->events + TURN_EVENTS;
    uint8_t blocker = NOT_BLOCKED;
    bool may_update_eit = true;
    uint64_t events_at_update = self->events;
    for (;;) {
        /* The limit is read after the EOTs behind the EIT. A worker that lowers the limit does so before it publishes
         * an EOT past it. */
        jist_time limit = sim->team.limit;
        jist_time next = next_event_time(self);
        jist_time wanted = earlier(next, limit);
        if (wanted >= self->sync.eit) {
            if (!may_update_eit)
                return (turn_outcome){.blocker = blocker, .awaited = wanted};
            blocker = jist_update_eit(self, wanted);
            may_update_eit = false;
            events_at_update = self->events;
            continue;
        }
        if (next > limit)
            return (turn_outcome){.blocker = NOT_BLOCKED, .awaited = JIST_END};
        if (self->events >= last_event)
            return (turn_outcome){.blocker = NOT_BLOCKED, .awaited = NO_TIME_WANTED};
        run_and_publish(self, next, limit);
        /* After only a few events, a thread with spare workers runs those first. The others will have got further by
         * then. */
        if (!has_spare_workers(sim) || self->events - events_at_update >= FEW_EVENTS)
            may_update_eit = true;
    }
}

bool jist_take_turn(worker *self)
{
    scheduling_state *own = &shared_of(self)->scheduling;
    if (atomic_load_explicit(&own->blocker, memory_order_relaxed) == NOT_BEGUN) {
        jist_update_eit(self, NO_TIME_WANTED);
        jist_publish_eot(self);
    }
    turn_outcome outcome = run_until_blocked(self);
    touch(self->sim, own, TOUCH_POSTED);
    show_progress(self);
    atomic_store_explicit(&own->blocker, outcome.blocker, memory_order_relaxed);
    atomic_store_explicit(&own->awaited, outcome.awaited, memory_order_relaxed);
    return outcome.awaited == JIST_END;
}

bool jist_may_go_on(jist_sim *sim, unsigned index)
{
    const worker_shared *shared = &sim->shared[index];
    unsigned blocker = atomic_load_explicit(&shared->scheduling.blocker, memory_order_relaxed);
    if (blocker == NOT_BLOCKED || blocker == NOT_BEGUN)
        return true;
    /* Since the worker's last turn, an earlier message may have come, or the phase may have been cut short. */
    touch(sim, &shared->inbox, TOUCH_READ);
    jist_time wanted = atomic_load_explicit(&shared->scheduling.awaited, memory_order_relaxed);
    wanted = earlier(wanted, read_time(&shared->inbox.earliest));
    wanted = earlier(wanted, read_time(&sim->team.limit));
    if (blocker == BLOCKED_BY_LBTS)
        return wanted < jist_far_eot(sim, &shared->neighbours, wanted);
    const neighbour *other = &shared->neighbours.items[blocker];
    touch(sim, other->published, TOUCH_READ);
    may_stall(sim);
    return wanted < read_neighbour_eot(sim, other, other->published, sim->space.max_travel_time, false);
}

unsigned jist_blocker_of(const jist_sim *sim, unsigned index)
{
    const worker_shared *shared = &sim->shared[index];
    unsigned blocker = atomic_load_explicit(&shared->scheduling.blocker, memory_order_relaxed);
    if (blocker == NOT_BLOCKED || blocker == NOT_BEGUN)
        return index;
    if (blocker == BLOCKED_BY_LBTS)
        return atomic_load_explicit(&sim->lbts.slowest, memory_order_relaxed);
    return shared->neighbours.items[blocker].apart.sender;
}
