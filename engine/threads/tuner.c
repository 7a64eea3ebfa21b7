#include "threads/machine.h"

enum {
    /* Several of the kernel's time slices, so that a window shows what sharing a processor costs. */
    WINDOW_NS = 10000000,
    BALANCE_CHECK_NS = 1000000,
    /* A trial that fails costs up to half a window, so each failure puts the next trial off this many times longer. */
    BACK_OFF = 4,
    LONGEST_BACK_OFF_NS = 200 * WINDOW_NS,
    /* Traffic comes in bursts, and one lull says little. */
    IDLE_WINDOWS = 3,
    /* A trial from merged regions regroups twice, so it is put off by this many times what regrouping takes. */
    RUNS_PER_REGROUPING = 40,
    /* Merging or changing the regions holds much of their memory twice for a while, which a larger model may not have
       to spare. */
    MOST_MERGED_GROUPS = 500000,
};

/* Fewer threads are tried if the threads work less than this share of the time, or run fewer events in a turn. */
#define BUSY_SHARE 0.7
#define FEWEST_EVENTS_PER_TURN 4.0
/* More threads are tried at once if events come this much closer together than at the last trial. */
#define DENSER 2.0
/* More threads must be this much faster. */
#define LEAST_GAIN 1.05
/* One thread is tried on the regions as they are. If they were merged, it would save this share of its time at their
 * borders, and the cost of this many events at each turn. */
#define BORDER_SHARE 0.05
#define EVENTS_LIKE_A_TURN 0.7

static void set_active(jist_sim *sim, unsigned count)
{
    thread_team *team = &sim->team;
    unsigned before = team->active;
    if (count == before)
        return;
    team->active = count;
    team->assignment_version++;
    for (unsigned i = before; i < count; i++)
        jist_wake_thread(&team->threads[i]);
}

static bool can_merge(const jist_sim *sim)
{
    return sim->partition.exists && sim->regrouping.group_count <= MOST_MERGED_GROUPS;
}

/* Ends the phase, so that the regions are changed before the next. */
static void ask_for_regrouping(jist_sim *sim)
{
    sim->team.tuner.is_regrouping = true;
    sim->space.changed = true;
    sim->team.pausing = true;
}

static void want_merged(jist_sim *sim, bool wanted)
{
    thread_tuner *tuner = &sim->team.tuner;
    if (tuner->wants_merged == wanted || !sim->partition.exists)
        return;
    if (wanted && !can_merge(sim))
        return;
    tuner->wants_merged = wanted;
    ask_for_regrouping(sim);
}

static bool is_coarse(const jist_sim *sim)
{
    return sim->team.tuner.wanted_regions < sim->worker_count;
}

/* From coarse to fine, or back. */
static void change_regions(jist_sim *sim)
{
    sim->team.tuner.wanted_regions = is_coarse(sim) ? sim->worker_count : sim->partition.coarse_regions;
    ask_for_regrouping(sim);
}

static bool can_change_regions(const jist_sim *sim)
{
    return sim->partition.coarse_regions < sim->worker_count && can_merge(sim) && !sim->team.tuner.wants_merged;
}

typedef struct {
    /* Events in a nanosecond, and events in a tick. */
    double speed, density;
    /* The mean number of threads that did not wait. */
    double working_threads;
    /* The share of the threads' time that came late in long waits. */
    double long_waiting;
    double events_per_turn;
} measurement;

/* Returns what the window has measured, and begins the next. */
static measurement close_window(jist_sim *sim, int64_t now)
{
    thread_team *team = &sim->team;
    window_start next = {.clock_ns = now};
    for (unsigned i = 0; i < sim->worker_count; i++) {
        const scheduling_state *scheduling = &sim->shared[i].scheduling;
        next.events += atomic_load_explicit(&scheduling->events, memory_order_relaxed);
        next.reached = later(next.reached, atomic_load_explicit(&scheduling->reached, memory_order_relaxed));
    }
    for (unsigned i = 0; i < team->count; i++) {
        next.waiting_ns += atomic_load_explicit(&team->threads[i].waiting_ns, memory_order_relaxed);
        next.long_waiting_ns += atomic_load_explicit(&team->threads[i].long_waiting_ns, memory_order_relaxed);
        next.turns += atomic_load_explicit(&team->threads[i].costs.turns, memory_order_relaxed);
    }
    const window_start closed = team->tuner.window;
    team->tuner.window = next;

    double nanoseconds = (double)later(next.clock_ns - closed.clock_ns, 1);
    double ticks = (double)later(next.reached - closed.reached, 1);
    double events = (double)(next.events - closed.events);
    double waiting_threads = (double)(next.waiting_ns - closed.waiting_ns) / nanoseconds;
    return (measurement){
        .speed = events / nanoseconds,
        .density = events / ticks,
        .working_threads = team->active - waiting_threads,
        .long_waiting = (double)(next.long_waiting_ns - closed.long_waiting_ns) / nanoseconds / team->active,
        .events_per_turn = (events + 1) / (double)(next.turns - closed.turns + 1),
    };
}

void jist_resume_tuner(jist_sim *sim)
{
    thread_tuner *tuner = &sim->team.tuner;
    int64_t now = machine_ns(sim);
    int64_t pause = now - tuner->paused_at;
    tuner->offset += pause;
    if (!tuner->is_regrouping)
        return;
    tuner->is_regrouping = false;
    tuner->regrouping_ns = pause;
    close_window(sim, now - tuner->offset);
}

void jist_pause_tuner(jist_sim *sim)
{
    sim->team.tuner.paused_at = machine_ns(sim);
}

static void begin_trial(jist_sim *sim, trial_direction direction, unsigned threads, measurement usual)
{
    thread_tuner *tuner = &sim->team.tuner;
    tuner->stage = TUNER_TRYING;
    tuner->trial = (thread_trial){
        .direction = direction,
        .usual_threads = sim->team.active,
        .tried_threads = threads,
        .usual_speed = usual.speed,
        .density = usual.density,
    };
    want_merged(sim, false);
    set_active(sim, threads);
}

/* Halfway to the number of threads that work, since some waiting comes with any count. */
static unsigned fewer_threads(unsigned active, double working_threads)
{
    double needed = working_threads < 1 ? 1 : working_threads;
    double halfway = (active + needed) / 2;
    unsigned most = active - 1 - active / 8;
    return halfway < most ? (unsigned)halfway : most;
}

static void consider_trial(jist_sim *sim, measurement measured, int64_t now)
{
    const thread_team *team = &sim->team;
    thread_tuner *tuner = &sim->team.tuner;
    unsigned active = team->active;
    bool is_idle = measured.working_threads < BUSY_SHARE * active || measured.events_per_turn < FEWEST_EVENTS_PER_TURN;
    tuner->idle_windows = is_idle ? tuner->idle_windows + 1 : 0;
    bool fewer_are_due = now >= tuner->next_trial[FEWER] && tuner->idle_windows >= IDLE_WINDOWS;
    bool more_are_due = now >= tuner->next_trial[MORE] || measured.density > DENSER * tuner->trial.density;
    if (active > 1 && fewer_are_due) {
        begin_trial(sim, FEWER, fewer_threads(active, measured.working_threads), measured);
    } else if (active < team->count && more_are_due) {
        unsigned doubled = 2 * active < team->count ? 2 * active : team->count;
        begin_trial(sim, MORE, doubled, measured);
    }
}

/* Returns whether the regions are to be changed. */
static bool consider_regions(jist_sim *sim, measurement measured)
{
    unsigned active = sim->team.active;
    if (active < sim->team.count || !can_change_regions(sim))
        return false;
    window_shares window = {.working = measured.working_threads / active, .long_waiting = measured.long_waiting};
    if (!vote_on_regions(&sim->team.tuner.votes, is_coarse(sim), window))
        return false;
    change_regions(sim);
    return true;
}

/* The load drifts, so the trial is compared with the windows both before and after it. Doubt favours more threads. */
static bool trial_pays(const jist_sim *sim, double speed_after)
{
    const thread_trial *trial = &sim->team.tuner.trial;
    double slower = speed_after < trial->usual_speed ? speed_after : trial->usual_speed;
    double faster = speed_after < trial->usual_speed ? trial->usual_speed : speed_after;
    if (trial->direction == MORE)
        return trial->tried_speed > LEAST_GAIN * slower;
    bool would_merge = trial->tried_threads == 1 && can_merge(sim);
    double gain = would_merge ? 1 + BORDER_SHARE + EVENTS_LIKE_A_TURN / trial->events_per_turn : 1;
    /* While one long event or a pause of the machine holds all threads up, no window has any speed. */
    return trial->tried_speed * gain > faster;
}

static void put_off(thread_tuner *tuner, trial_direction direction, int64_t now)
{
    int64_t last_back_off = later(tuner->back_off[direction], WINDOW_NS);
    tuner->back_off[direction] = earlier(BACK_OFF * last_back_off, LONGEST_BACK_OFF_NS);
    tuner->next_trial[direction] = now + tuner->back_off[direction];
    if (direction == MORE)
        tuner->next_trial[direction] += RUNS_PER_REGROUPING * tuner->regrouping_ns;
}

static void judge_trial(jist_sim *sim, double speed_after, int64_t now)
{
    thread_tuner *tuner = &sim->team.tuner;
    const thread_trial *trial = &tuner->trial;
    tuner->stage = TUNER_STEADY;
    if (!trial_pays(sim, speed_after)) {
        put_off(tuner, trial->direction, now);
        return;
    }
    trial_direction opposite = trial->direction == MORE ? FEWER : MORE;
    put_off(tuner, opposite, now);
    set_active(sim, trial->tried_threads);
    want_merged(sim, trial->tried_threads == 1);
}

/* A seeded schedule changes whatever may change, at any time. */
static void tune_at_random(jist_sim *sim)
{
    thread_team *team = &sim->team;
    uint64_t bits = jist_virtual_draw(team->virtual_cores);
    if (bits % 64 == 0)
        set_active(sim, 1 + (unsigned)(bits >> 32) % team->count);
    bool repartitions = bits % 256 == 1 && sim->partition.exists;
    if (bits % 16 == 3)
        repartitions = jist_detect_imbalance(sim);
    if (repartitions) {
        sim->partition.is_unbalanced = true;
        team->pausing = true;
    }
    if (bits % 512 == 2)
        want_merged(sim, bits >> 62 == 0);
    if (bits % 128 == 4 && can_change_regions(sim))
        change_regions(sim);
}

static void end_window(jist_sim *sim, int64_t now)
{
    thread_tuner *tuner = &sim->team.tuner;
    measurement measured = close_window(sim, now);
    switch (tuner->stage) {
    case TUNER_STEADY:
        if (!consider_regions(sim, measured))
            consider_trial(sim, measured, now);
        break;
    case TUNER_TRYING:
        tuner->trial.tried_speed = measured.speed;
        tuner->trial.events_per_turn = measured.events_per_turn;
        tuner->stage = TUNER_COMPARING;
        set_active(sim, tuner->trial.usual_threads);
        want_merged(sim, tuner->trial.usual_threads == 1);
        break;
    case TUNER_COMPARING:
        judge_trial(sim, measured.speed, now);
        break;
    }
}

void jist_tune_threads(jist_sim *sim, int64_t now)
{
    thread_team *team = &sim->team;
    thread_tuner *tuner = &team->tuner;
    now -= tuner->offset;
    if (UNLIKELY(team->is_seeded)) {
        tuner->wants_all_threads = false;
        tune_at_random(sim);
        return;
    }
    if (atomic_load_explicit(&tuner->wants_all_threads, memory_order_relaxed)) {
        tuner->wants_all_threads = false;
        tuner->stage = TUNER_STEADY;
        set_active(sim, team->count);
        want_merged(sim, false);
        close_window(sim, now);
    }
    if (now >= tuner->next_balance_check && team->count > 1) {
        tuner->next_balance_check = now + BALANCE_CHECK_NS;
        if (jist_detect_imbalance(sim))
            team->pausing = true;
    }
    if (now - tuner->window.clock_ns >= WINDOW_NS && !tuner->is_regrouping)
        end_window(sim, now);
}
