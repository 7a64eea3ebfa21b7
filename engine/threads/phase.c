/* A phase: which thread runs which worker.
 *
 * Each active thread has a range of the workers as its *home workers*, and gives them turns round robin. So a worker
 * mostly stays with one cache and one memory node. A thread whose home workers are all blocked *steals* a turn: it
 * follows the chain of blockers, and takes the first worker that can go on. A suspended frame may hold the address of a
 * thread-local, so a worker that has ever suspended a process is *bound* to its thread for good.
 *
 * Taking a worker needs an atomic exchange, which waits until the last turn's EOT has reached the other cores. A short
 * turn is not worth that. So while its turns are short, a thread *keeps* its home workers between their turns, until it
 * has waited long enough to steal. */
#include "core/call.h"
#include "parallel/sync.h"
#include "parallel/turn.h"
#include "threads/machine.h"

enum {
    /* Stealing a worker drags its memory to another cache and back, which a short wait is not worth. */
    STEAL_AFTER_NS = 1500,
    /* Turns are short if they take less than this on average. */
    SHORT_TURN_NS = 6000,
    /* A wait is long from this time on: no mere handing over of an EOT takes so long. */
    LONG_WAIT_NS = 10000,
    LONGEST_CHAIN = 6,
    /* A thread looks at the clock after this many turns, and the leader then runs the tuner. */
    TURNS_BETWEEN_REVIEWS = 32,
    /* This many events count as one more turn. */
    EVENTS_LIKE_A_TURN = 32,
    /* The cache lines that a turn uses whatever its events: of the worker, its queue, its run and its heap. */
    WORKER_LINES = 16,
};

/* What one thread knows of its own turns in this phase. */
typedef struct {
    team_thread *thread;
    jist_sim *sim;
    /* The worker whose turn it is, and how that worker stood before. */
    worker *taken;
    uint64_t events_before;
    jmp_buf *guard_before;
    bool is_home, changes_thread;

    bool has_short_turns;
    /* By worker. */
    bool is_kept[MOST_WORKERS];
    /* Since the last review: the turns, the same with their events counted in, and the clock less all waiting. */
    uint64_t turns, weighted_turns;
    int64_t busy_at_review;
} turn_taker;

static void list_home_workers(team_thread *self)
{
    const jist_sim *sim = self->sim;
    home_workers *home = &self->home;
    home->version = sim->team.assignment_version;
    unsigned active = sim->team.active;
    unsigned first = first_home_worker(self->index, active, sim->worker_count);
    unsigned end = first_home_worker(self->index + 1, active, sim->worker_count);
    home->count = 0;
    home->next = 0;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        unsigned bound_to = sim->shared[i].scheduling.thread;
        bool is_in_range = first <= i && i < end;
        if (bound_to == self->index || (bound_to == ANY_THREAD && is_in_range))
            home->items[home->count++] = (uint8_t)i;
    }
}

static bool may_run(const team_thread *self, const scheduling_state *scheduling)
{
    unsigned bound_to = atomic_load_explicit(&scheduling->thread, memory_order_relaxed);
    return bound_to == ANY_THREAD || bound_to == self->index;
}

static worker_status status_of(const jist_sim *sim, unsigned index)
{
    const scheduling_state *scheduling = &sim->shared[index].scheduling;
    touch(sim, scheduling, TOUCH_READ);
    return atomic_load_explicit(&scheduling->status, memory_order_relaxed);
}

/* For a worker that was just seen to be free. Returns NULL if the worker is blocked, or this thread cannot have it. */
static worker *try_to_take(const team_thread *self, unsigned index)
{
    jist_sim *sim = self->sim;
    scheduling_state *scheduling = &sim->shared[index].scheduling;
    if (!may_run(self, scheduling) || !jist_may_go_on(sim, index))
        return NULL;
    touch(sim, scheduling, TOUCH_WRITE);
    uint8_t expected = WORKER_FREE;
    if (!atomic_compare_exchange_strong(&scheduling->status, &expected, WORKER_TAKEN))
        return NULL;
    /* Since the check above, the worker may have had a turn on another thread, and been bound to that thread. */
    if (may_run(self, scheduling))
        return sim->workers[index];
    atomic_store_explicit(&scheduling->status, WORKER_FREE, memory_order_release);
    return NULL;
}

static void release(const jist_sim *sim, unsigned index, worker_status status)
{
    scheduling_state *scheduling = &sim->shared[index].scheduling;
    touch(sim, scheduling, TOUCH_POSTED);
    atomic_store_explicit(&scheduling->status, status, memory_order_release);
}

static void release_kept_workers(turn_taker *self)
{
    const home_workers *home = &self->thread->home;
    for (unsigned i = 0; i < home->count; i++) {
        unsigned index = home->items[i];
        if (self->is_kept[index])
            release(self->sim, index, WORKER_FREE);
        self->is_kept[index] = false;
    }
}

HOT_INLINE worker *take_home_worker(turn_taker *self)
{
    jist_sim *sim = self->sim;
    home_workers *home = &self->thread->home;
    for (unsigned tried = 0; tried < home->count; tried++) {
        unsigned index = home->items[home->next];
        home->next = home->next + 1 < home->count ? home->next + 1 : 0;
        worker *taken = NULL;
        if (self->is_kept[index])
            taken = jist_may_go_on(sim, index) ? sim->workers[index] : NULL;
        else if (status_of(sim, index) == WORKER_FREE)
            taken = try_to_take(self->thread, index);
        if (taken)
            return taken;
    }
    return NULL;
}

/* A worker's first events run on its home thread. Processes that begin then bind the workers evenly. */
static worker *try_to_steal(const team_thread *self, unsigned index)
{
    if (!atomic_load_explicit(&self->sim->shared[index].scheduling.events, memory_order_relaxed))
        return NULL;
    return try_to_take(self, index);
}

/* Follows the chain of workers that worker `index` waits for. */
static worker *steal_blocker(const team_thread *self, unsigned index)
{
    if (status_of(self->sim, index) != WORKER_FREE)
        return NULL;
    for (unsigned length = 1; length < LONGEST_CHAIN; length++) {
        index = jist_blocker_of(self->sim, index);
        if (status_of(self->sim, index) != WORKER_FREE)
            return NULL;
        worker *taken = try_to_steal(self, index);
        if (taken)
            return taken;
    }
    return NULL;
}

static worker *steal_any(const team_thread *self)
{
    for (unsigned index = 0; index < self->sim->worker_count; index++) {
        if (status_of(self->sim, index) != WORKER_FREE)
            continue;
        worker *taken = try_to_steal(self, index);
        if (taken)
            return taken;
    }
    return NULL;
}

static worker *steal(const team_thread *self)
{
    bool home_is_finished = true;
    for (unsigned i = 0; i < self->home.count; i++) {
        unsigned index = self->home.items[i];
        if (status_of(self->sim, index) != WORKER_FINISHED)
            home_is_finished = false;
        worker *taken = steal_blocker(self, index);
        if (taken)
            return taken;
    }
    return home_is_finished ? steal_any(self) : NULL;
}

static void bind_worker(team_thread *self, scheduling_state *scheduling)
{
    if (atomic_load_explicit(&scheduling->thread, memory_order_relaxed) != ANY_THREAD)
        return;
    atomic_store_explicit(&scheduling->thread, (uint16_t)self->index, memory_order_relaxed);
    self->has_bound_workers = true;
    self->sim->team.tuner.wants_all_threads = true;
    self->sim->team.assignment_version++;
}

HOT_INLINE void begin_turn(turn_taker *self, jmp_buf *guard)
{
    worker *taken = self->taken;
    self->events_before = taken->events;
    self->changes_thread = taken->thread != self->thread;
    self->guard_before = taken->context.guard;
    taken->context.guard = guard;
    adopt_worker(self->thread, taken);
}

HOT_INLINE void end_turn(turn_taker *self, bool is_finished)
{
    jist_sim *sim = self->sim;
    worker *taken = self->taken;
    uint64_t events = taken->events - self->events_before;
    taken->context.guard = self->guard_before;
    jist_running_worker = NULL;
    self->turns++;
    self->weighted_turns += 1 + events / EVENTS_LIKE_A_TURN;
    self->thread->costs.empty_turns += !events;
    if (UNLIKELY(sim->team.virtual_cores) && self->changes_thread)
        jist_virtual_fetch(sim->team.virtual_cores, 1 + (unsigned)events, WORKER_LINES);
    if (UNLIKELY(taken->context.has_suspended))
        bind_worker(self->thread, &shared_of(taken)->scheduling);

    bool keeps = self->has_short_turns && self->is_home && !is_finished;
    self->is_kept[taken->index] = keeps;
    if (!keeps)
        release(sim, taken->index, is_finished ? WORKER_FINISHED : WORKER_FREE);
    if (UNLIKELY(is_finished))
        jist_finish_worker(self->thread);
    pass_time(sim);
}

static int64_t waiting_so_far(const team_thread *self)
{
    return atomic_load_explicit(&self->waiting_ns, memory_order_relaxed);
}

/* Only the thread itself writes its totals. */
static void add_time(_Atomic int64_t *total, int64_t added)
{
    atomic_store_explicit(total, atomic_load_explicit(total, memory_order_relaxed) + added, memory_order_relaxed);
}

/* Takes a worker, however long that takes. Returns false once the thread has no more to do in this phase. */
__attribute__((noinline)) static bool await_work(turn_taker *self)
{
    team_thread *thread = self->thread;
    jist_sim *sim = self->sim;
    thread_team *team = &sim->team;
    /* The clock is read only once the thread has to wait. Until then `last_look` is 0. */
    int64_t last_look = 0;
    int64_t waited = 0;
    while (job_is_unfinished(sim)) {
        if (thread->home.version != team->assignment_version) {
            release_kept_workers(self);
            list_home_workers(thread);
        }
        unsigned active = atomic_load_explicit(&team->active, memory_order_relaxed);
        bool is_active = thread->index < active;
        if (!thread->home.count && !is_active)
            return false;
        self->taken = take_home_worker(self);
        self->is_home = self->taken;
        if (!self->taken && waited >= STEAL_AFTER_NS && is_active && sim->partition.regions > active) {
            release_kept_workers(self);
            self->taken = steal(thread);
        }
        if (self->taken)
            return true;

        if (last_look)
            jist_idle(thread, waited);
        int64_t now = machine_ns(sim);
        int64_t elapsed = last_look ? now - last_look : 0;
        last_look = now;
        waited += elapsed;
        add_time(&thread->waiting_ns, elapsed);
        if (waited > LONG_WAIT_NS)
            add_time(&thread->long_waiting_ns, earlier(elapsed, waited - LONG_WAIT_NS));
        if (is_leader(thread))
            jist_tune_threads(sim, now);
    }
    return false;
}

HOT_INLINE bool find_work(turn_taker *self)
{
    if (LIKELY(self->thread->home.version == self->sim->team.assignment_version)) {
        self->taken = take_home_worker(self);
        self->is_home = true;
        if (LIKELY(self->taken))
            return true;
    }
    return await_work(self);
}

static void count_turns(turn_taker *self)
{
    _Atomic uint64_t *total = &self->thread->costs.turns;
    atomic_store_explicit(total, atomic_load_explicit(total, memory_order_relaxed) + self->turns, memory_order_relaxed);
    self->turns = 0;
    self->weighted_turns = 0;
}

__attribute__((noinline)) static void review_turns(turn_taker *self)
{
    int64_t now = machine_ns(self->sim);
    int64_t busy = now - waiting_so_far(self->thread);
    self->has_short_turns = busy - self->busy_at_review < (int64_t)self->turns * SHORT_TURN_NS;
    if (!self->has_short_turns)
        release_kept_workers(self);
    self->busy_at_review = busy;
    count_turns(self);
    if (is_leader(self->thread))
        jist_tune_threads(self->sim, now);
}

__attribute__((noinline)) static void give_turns(turn_taker *self, jmp_buf *guard)
{
    const thread_tuner *tuner = &self->sim->team.tuner;
    bool leads = is_leader(self->thread);
    while (find_work(self)) {
        begin_turn(self, guard);
        end_turn(self, jist_take_turn(self->taken));
        if (self->weighted_turns >= TURNS_BETWEEN_REVIEWS || (leads && tuner->wants_all_threads))
            review_turns(self);
    }
}

/* As jist_guard(), for all turns at once. Returns false if one has failed outside any event. */
__attribute__((noinline)) static bool give_guarded_turns(turn_taker *self)
{
    jmp_buf guard;
    if (setjmp(guard))
        return false;
    give_turns(self, &guard);
    return true;
}

static void run_workers(team_thread *thread, void *unused)
{
    (void)unused;
    turn_taker self = {
        .thread = thread, .sim = thread->sim, .busy_at_review = machine_ns(thread->sim) - waiting_so_far(thread)};
    while (!give_guarded_turns(&self)) {
        /* Only a turn can fail. */
        if (!self.taken)
            __builtin_unreachable();
        /* The worker needs one more turn, to publish that it will send nothing more. */
        atomic_store_explicit(&shared_of(self.taken)->scheduling.blocker, NOT_BEGUN, memory_order_relaxed);
        end_turn(&self, false);
    }
    count_turns(&self);
}

/* Only a failure may stop the workers at different times. */
static void end_phase(const jist_sim *sim)
{
    bool has_failed = false;
    jist_time furthest = -1;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        worker *each = sim->workers[i];
        has_failed |= each->failing.first.happened;
        furthest = later(furthest, each->sync.ran_until);
        each->sync.ran_until = -1;
    }
    JIST_REQUIRE(has_failed || furthest <= sim->team.limit, "a worker ran past the end of its phase");
}

jist_time jist_run_phase(worker *leader, jist_time limit)
{
    jist_sim *sim = leader->sim;
    thread_team *team = &sim->team;
    team->limit = limit;
    sim->pins.are_fresh = false;
    if (sim->worker_count == 1) {
        jist_end_serial_work(sim);
        jist_run_only_worker(leader);
        jist_begin_serial_work(sim);
        return team->limit;
    }
    jist_return_timer_cells(sim);
    jist_time first_event = jist_reset_eots(sim);
    if (first_event > limit)
        return limit;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        scheduling_state *scheduling = &sim->shared[i].scheduling;
        atomic_store_explicit(&scheduling->blocker, NOT_BEGUN, memory_order_relaxed);
        atomic_store_explicit(&scheduling->status, WORKER_FREE, memory_order_relaxed);
    }
    team->job.unfinished = sim->worker_count;
    jist_resume_tuner(sim);
    jist_run_job(sim, team->active, run_workers, NULL);
    jist_pause_tuner(sim);
    adopt_worker(&team->threads[0], leader);
    end_phase(sim);
    return team->limit;
}
