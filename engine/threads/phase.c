/* A phase: which thread runs which worker.
 *
 * Each active thread has a stretch of the workers as its *duties*, and gives them turns in a ring. So a worker mostly
 * stays with one cache and one memory node. A thread whose duties are all blocked *helps*: it follows the chain of
 * blockers, and takes the first that could go on. A suspended frame may hold the address of a thread-local, so a worker
 * that has once blocked is bound to its thread for good. */
#include "parallel/promise.h"
#include "parallel/turn.h"
#include "threads/machine.h"

enum {
    /* Taking another thread's worker drags its memory over and back, which a short wait is not worth. */
    HELP_AFTER_NS = 20000,
    LONGEST_CHAIN = 6,
    TURNS_BETWEEN_CLOCKS = 32,
    /* The lines that a turn uses whatever its events: of the worker, its queue, its run and its heap. */
    WORKER_LINES = 16,
};

static void list_duties(team_thread *self)
{
    const jist_sim *sim = self->sim;
    self->roster = sim->team.roster;
    unsigned active = sim->team.active;
    unsigned first = first_at_home(self->index, active, sim->worker_count);
    unsigned end = first_at_home(self->index + 1, active, sim->worker_count);
    self->duty_count = self->next_duty = 0;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        unsigned bound_to = sim->stations[i].place.thread;
        if (bound_to == ANY_THREAD ? first <= i && i < end : bound_to == self->index)
            self->duties[self->duty_count++] = (uint8_t)i;
    }
}

static bool may_run(const team_thread *self, const seat *place)
{
    unsigned bound_to = atomic_load_explicit(&place->thread, memory_order_relaxed);
    return bound_to == ANY_THREAD || bound_to == self->index;
}

static seat_state state_of(const jist_sim *sim, unsigned index)
{
    touch(sim, &sim->stations[index].place, TOUCH_READ);
    return atomic_load_explicit(&sim->stations[index].place.state, memory_order_relaxed);
}

/* For a seat that was just seen free. */
static worker *try_to_take(const team_thread *self, unsigned index)
{
    jist_sim *sim = self->sim;
    seat *place = &sim->stations[index].place;
    if (!may_run(self, place) || !jist_may_go_on(sim, index))
        return NULL;
    touch(sim, place, TOUCH_WRITE);
    if (!atomic_compare_exchange_strong(&place->state, &(uint8_t){SEAT_FREE}, SEAT_TAKEN))
        return NULL;
    /* It may have been bound in a turn since the first look. */
    if (may_run(self, place))
        return sim->workers[index];
    atomic_store_explicit(&place->state, SEAT_FREE, memory_order_release);
    return NULL;
}

static worker *take_duty(team_thread *self)
{
    for (unsigned left = self->duty_count; left; left--) {
        unsigned index = self->duties[self->next_duty];
        self->next_duty = self->next_duty + 1 < self->duty_count ? self->next_duty + 1 : 0;
        worker *taken = state_of(self->sim, index) == SEAT_FREE ? try_to_take(self, index) : NULL;
        if (taken)
            return taken;
    }
    return NULL;
}

/* A worker's first turn is at home. If processes begin there, they bind the workers evenly. */
static worker *try_to_help(const team_thread *self, unsigned index)
{
    bool has_run = atomic_load_explicit(&self->sim->stations[index].place.events, memory_order_relaxed);
    return has_run ? try_to_take(self, index) : NULL;
}

static worker *help(const team_thread *self)
{
    const jist_sim *sim = self->sim;
    bool is_done = true;
    for (unsigned duty = 0; duty < self->duty_count; duty++) {
        unsigned index = self->duties[duty];
        is_done &= state_of(sim, index) == SEAT_FINISHED;
        for (unsigned step = 0; step < LONGEST_CHAIN && state_of(sim, index) == SEAT_FREE; step++) {
            worker *taken = step ? try_to_help(self, index) : NULL;
            if (taken)
                return taken;
            index = jist_blocker_of(sim, index);
        }
    }
    for (unsigned index = 0; is_done && index < sim->worker_count; index++) {
        worker *taken = state_of(sim, index) == SEAT_FREE ? try_to_help(self, index) : NULL;
        if (taken)
            return taken;
    }
    return NULL;
}

static void take_turn(worker *self, void *finished)
{
    *(bool *)finished = jist_take_turn(self);
}

static void bind_to(team_thread *self, seat *place)
{
    atomic_store_explicit(&place->thread, (uint16_t)self->index, memory_order_relaxed);
    self->is_needed = true;
    self->sim->team.pace.wants_all = true;
    self->sim->team.roster++;
}

/* Returns the count of events that it ran. */
static uint64_t give_turn(team_thread *self, worker *taken)
{
    jist_sim *sim = self->sim;
    team *crew = &sim->team;
    seat *place = &station_of(taken)->place;
    uint64_t before = taken->events;
    bool is_newcomer = taken->thread != self;
    adopt_worker(self, taken);
    bool finished = false;
    /* After a failure outside any event, the worker needs one more turn to withdraw its promise. */
    if (!jist_guard(taken, take_turn, &finished))
        atomic_store_explicit(&place->blocker, NOT_BEGUN, memory_order_relaxed);
    uint64_t events = taken->events - before;
    jist_running_worker = NULL;
    if (UNLIKELY(crew->virtual_cores) && is_newcomer)
        jist_virtual_fetch(crew->virtual_cores, 1 + (unsigned)events, WORKER_LINES);
    if (UNLIKELY(taken->context.has_suspended) &&
        atomic_load_explicit(&place->thread, memory_order_relaxed) == ANY_THREAD)
        bind_to(self, place);
    touch(sim, place, TOUCH_WRITE);
    atomic_store_explicit(&place->state, finished ? SEAT_FINISHED : SEAT_FREE, memory_order_release);
    if (finished) {
        touch(sim, &crew->unfinished, TOUCH_WRITE);
        if (!--crew->unfinished && self->index)
            jist_ring(&crew->threads[0]);
    }
    return events;
}

static void count_waiting(team_thread *self, int64_t nanoseconds)
{
    int64_t total = atomic_load_explicit(&self->waiting_ns, memory_order_relaxed) + nanoseconds;
    atomic_store_explicit(&self->waiting_ns, total, memory_order_relaxed);
}

/* Returns a worker that the thread has taken, or NULL once the phase is over for it. */
static worker *find_work(team_thread *self)
{
    jist_sim *sim = self->sim;
    team *crew = &sim->team;
    int64_t began = 0;
    for (int64_t now = 0; touch(sim, &crew->unfinished, TOUCH_READ), crew->unfinished;) {
        if (self->roster != crew->roster)
            list_duties(self);
        unsigned active = atomic_load_explicit(&crew->active, memory_order_relaxed);
        if (!self->duty_count && self->index >= active)
            break;
        worker *taken = take_duty(self);
        if (!taken && now - began >= HELP_AFTER_NS && sim->worker_count > active && self->index < active)
            taken = help(self);
        if (taken)
            return taken;
        if (began)
            jist_idle(self, now - began);
        int64_t before = now;
        now = machine_ns(sim);
        began = began ? began : now;
        count_waiting(self, before ? now - before : 0);
        if (!self->index)
            jist_keep_pace(sim, now);
    }
    return NULL;
}

static void work(team_thread *self, void *unused)
{
    (void)unused;
    uint64_t since_clock = 0;
    for (worker *taken; (taken = find_work(self));) {
        since_clock += 1 + give_turn(self, taken) / TURNS_BETWEEN_CLOCKS;
        pass_time(self->sim);
        if (!self->index && (since_clock >= TURNS_BETWEEN_CLOCKS || self->sim->team.pace.wants_all)) {
            jist_keep_pace(self->sim, machine_ns(self->sim));
            since_clock = 0;
        }
    }
}

/* Only a failure may stop workers at different times. */
static void end_phase(const jist_sim *sim)
{
    bool has_failed = false;
    jist_time furthest = -1;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        worker *each = sim->workers[i];
        has_failed |= each->failing.first.happened;
        furthest = later(furthest, each->view.ran_until);
        each->view.ran_until = -1;
    }
    JIST_REQUIRE(has_failed || furthest <= sim->team.limit, "a worker ran past the end of its phase");
}

jist_time jist_run_phase(worker *leader, jist_time limit)
{
    jist_sim *sim = leader->sim;
    team *crew = &sim->team;
    crew->limit = limit;
    sim->pins_are_fresh = false;
    if (sim->worker_count == 1) {
        jist_work_alone(leader);
        return crew->limit;
    }
    if (jist_reset_promises(sim) > limit)
        return limit;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        atomic_store_explicit(&sim->stations[i].place.blocker, NOT_BEGUN, memory_order_relaxed);
        atomic_store_explicit(&sim->stations[i].place.state, SEAT_FREE, memory_order_relaxed);
    }
    crew->unfinished = sim->worker_count;
    jist_resume_pace(sim);
    jist_run_job(sim, crew->active, work, NULL);
    jist_pause_pace(sim);
    adopt_worker(&crew->threads[0], leader);
    end_phase(sim);
    return crew->limit;
}
