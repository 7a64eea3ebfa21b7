#include "parallel/turn.h"

#include "core/dispatch.h"
#include "parallel/notice.h"
#include "parallel/promise.h"

enum {
    /* A worker publishes this often in a horizon, so that the others can follow closely. */
    SLICES_PER_HORIZON = 16,
    PLACED_SLICES_PER_HORIZON = 4,
    /* In a placed model a slice goes on for this part of a hop past the event that held the front back. */
    SLICES_PER_HOP = 4,
    /* A turn ends after so many events even if it could go on, so that its thread looks up now and then. */
    TURN_EVENTS = 8192,
};

static void run_from(worker *self, jist_time next, jist_time limit)
{
    team *crew = &self->sim->team;
    if (UNLIKELY(atomic_load_explicit(&crew->interrupted, memory_order_relaxed) ||
                 atomic_load_explicit(&crew->pausing, memory_order_relaxed))) {
        jist_heed_interrupt();
        /* `next` may be only the start of a bucket, and so less than what the others were promised. */
        jist_stop_phase(self, later(time_after(later(next, self->current.time), self->sim->horizon),
                                    time_after(self->view.promised.anywhere, self->sim->space.span)));
        limit = earlier(limit, crew->limit);
    }
    jist_run_slice(self, limit);
}

static void show_progress(const worker *self)
{
    seat *own = &station_of(self)->place;
    atomic_store_explicit(&own->reached, self->current.time, memory_order_relaxed);
    atomic_store_explicit(&own->events, self->events, memory_order_relaxed);
}

void jist_work_alone(worker *self)
{
    const team *crew = &self->sim->team;
    for (jist_time next; (next = next_event_time(self)) <= crew->limit;) {
        run_from(self, next, crew->limit);
        show_progress(self);
    }
}

/* Whether threads have other workers to turn to while they wait for this one. */
static bool has_spare_workers(const jist_sim *sim)
{
    return sim->worker_count >= 2 * atomic_load_explicit(&sim->team.active, memory_order_relaxed);
}

/* Otherwise one may be waiting for just the event that holds the front back. */
static jist_time slice_end(const worker *self, jist_time next)
{
    const jist_sim *sim = self->sim;
    if (atomic_load_explicit(&sim->team.active, memory_order_relaxed) == 1 || !sim->horizon)
        return JIST_END;
    jist_time end = time_after(next, sim->horizon / (sim->space.span ? PLACED_SLICES_PER_HORIZON : SLICES_PER_HORIZON));
    if (sim->space.span && has_spare_workers(sim))
        return end;
    return earlier(end,
                   time_after(later(self->view.held_by, next), sim->space.span ? sim->config.hop / SLICES_PER_HOP : 0));
}

static void run_and_publish(worker *self, jist_time next, jist_time limit)
{
    outlook *view = &self->view;
    uint64_t before = self->events;
    run_from(self, next, earlier(earlier(limit, view->safe - 1), slice_end(self, next)));
    if (self->events != before)
        view->ran_until = earlier(self->current.time, view->safe - 1);
    jist_publish_promise(self);
}

bool jist_take_turn(worker *self)
{
    const jist_sim *sim = self->sim;
    outlook *view = &self->view;
    seat *own = &station_of(self)->place;
    if (atomic_load_explicit(&own->blocker, memory_order_relaxed) == NOT_BEGUN) {
        jist_look_around(self, -1);
        jist_publish_promise(self);
    }
    uint64_t last_event = self->events + TURN_EVENTS;
    uint8_t blocker = NOT_BLOCKED;
    jist_time wanted = 0;
    for (bool looked = false;;) {
        /* Read after the promises behind `safe`: whoever lowered it did so before promising past it. */
        jist_time limit = sim->team.limit;
        jist_time next = next_event_time(self);
        wanted = earlier(next, limit);
        if (wanted < view->safe) {
            if (next > limit || self->events >= last_event) {
                blocker = NOT_BLOCKED;
                wanted = next > limit ? JIST_END : -1;
                break;
            }
            run_and_publish(self, next, limit);
            /* The others will have got further once the thread's other workers have had their turns. */
            looked &= has_spare_workers(sim);
        } else if (looked) {
            break;
        } else {
            blocker = jist_look_around(self, wanted);
            looked = true;
        }
    }
    touch(sim, own, TOUCH_WRITE);
    show_progress(self);
    atomic_store_explicit(&own->blocker, blocker, memory_order_relaxed);
    atomic_store_explicit(&own->awaited, wanted, memory_order_relaxed);
    return wanted == JIST_END;
}

bool jist_may_go_on(jist_sim *sim, unsigned index)
{
    const station *own = &sim->stations[index];
    unsigned blocker = atomic_load_explicit(&own->place.blocker, memory_order_relaxed);
    if (blocker > BLOCKED_BY_FLOOR)
        return true;
    touch(sim, &own->mail, TOUCH_READ);
    jist_time wanted = earlier(atomic_load_explicit(&own->place.awaited, memory_order_relaxed),
                               earlier(read_time(&own->mail.soonest), read_time(&sim->team.limit)));
    if (blocker == BLOCKED_BY_FLOOR)
        return wanted < jist_far_bound(sim, own, wanted);
    touch(sim, &sim->stations[own->near[blocker].sender].posted, TOUCH_READ);
    return wanted < read_bound(sim, &own->near[blocker]);
}

unsigned jist_blocker_of(const jist_sim *sim, unsigned index)
{
    const station *own = &sim->stations[index];
    unsigned blocker = atomic_load_explicit(&own->place.blocker, memory_order_relaxed);
    if (blocker == BLOCKED_BY_FLOOR)
        return atomic_load_explicit(&sim->census.slowest, memory_order_relaxed);
    return blocker < BLOCKED_BY_FLOOR ? own->near[blocker].sender : index;
}
