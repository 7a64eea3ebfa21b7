#include "threads/machine.h"

enum {
    /* Several of the kernel's time slices, so that a window shows what sharing a processor costs. */
    WINDOW_NS = 10000000,
    WEIGHING_NS = 1000000,
    /* A trial that fails costs up to half a window, so each pause is this many times the last. */
    BACK_OFF = 4,
    /* Traffic comes in bursts, and one lull says little. */
    IDLE_WINDOWS = 3,
    LONGEST_PAUSE_NS = 200 * WINDOW_NS,
    /* A trial from one region regroups twice, so the pause is longer by this many times what that takes. */
    RUNS_PER_REGROUPING = 40,
    /* Joining the regions holds much of their memory twice for a while, which a larger model may not have to spare. */
    MOST_JOINED_GROUPS = 500000,
};

/* Fewer threads are tried if they work less than this share of the time. */
#define BUSY_SHARE 0.7
/* More are tried at once if events come this much closer together than at the last trial. */
#define DENSER 2.0
/* More threads must be this much faster. */
#define LEAST_GAIN 1.05
/* One thread is tried on the regions as they are, and would be about this much faster on one. */
#define WHOLE_GAIN 1.2

static void set_active(jist_sim *sim, unsigned count)
{
    team *crew = &sim->team;
    unsigned before = crew->active;
    if (count == before)
        return;
    crew->active = count;
    crew->roster++;
    for (unsigned i = before; i < count; i++)
        jist_ring(&crew->threads[i]);
}

static bool can_join(const jist_sim *sim)
{
    return sim->space.is_cut && sim->space.groups_then <= MOST_JOINED_GROUPS;
}

/* Takes effect with the next phase, which is asked for. */
static void want_whole(jist_sim *sim, bool wanted)
{
    pace_state *pace = &sim->team.pace;
    if (pace->wants_whole == wanted || (wanted ? !can_join(sim) : !sim->space.is_cut))
        return;
    pace->wants_whole = wanted;
    sim->team.pausing = sim->space.changed = pace->is_regrouping = true;
}

typedef struct {
    /* Events in a nanosecond and in a tick, and the mean number of threads that did not wait. */
    double speed, density, working;
} reading;

static reading close_window(jist_sim *sim, int64_t now)
{
    team *crew = &sim->team;
    pace_state *pace = &crew->pace;
    uint64_t events = 0;
    int64_t waiting = 0;
    jist_time reached = 0;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        events += atomic_load_explicit(&sim->stations[i].place.events, memory_order_relaxed);
        reached = later(reached, atomic_load_explicit(&sim->stations[i].place.reached, memory_order_relaxed));
    }
    for (unsigned i = 0; i < crew->count; i++)
        waiting += atomic_load_explicit(&crew->threads[i].waiting_ns, memory_order_relaxed);
    double length = (double)later(now - pace->window_began, 1);
    double count = (double)(events - pace->events_then);
    reading seen = {count / length, count / (double)later(reached - pace->reached_then, 1),
                    crew->active - (double)(waiting - pace->waiting_then) / length};
    pace->window_began = now;
    pace->events_then = events;
    pace->reached_then = reached;
    pace->waiting_then = waiting;
    return seen;
}

void jist_resume_pace(jist_sim *sim)
{
    pace_state *pace = &sim->team.pace;
    int64_t pause = machine_ns(sim) - pace->paused_at;
    pace->offset += pause;
    if (!pace->is_regrouping)
        return;
    pace->is_regrouping = false;
    pace->regrouping_ns = pause;
    close_window(sim, pace->paused_at + pause - pace->offset);
}

void jist_pause_pace(jist_sim *sim)
{
    sim->team.pace.paused_at = machine_ns(sim);
}

static void begin_trial(jist_sim *sim, unsigned direction, unsigned count, reading seen)
{
    pace_state *pace = &sim->team.pace;
    pace->stage = PACE_TRYING;
    pace->direction = direction;
    pace->usual = sim->team.active;
    pace->usual_speed = seen.speed;
    pace->tried_density = seen.density;
    pace->tried = count;
    want_whole(sim, false);
    set_active(sim, count);
}

static void consider_trial(jist_sim *sim, reading seen, int64_t now)
{
    const team *crew = &sim->team;
    pace_state *pace = &sim->team.pace;
    unsigned active = crew->active;
    pace->idle_windows = seen.working < BUSY_SHARE * active ? pace->idle_windows + 1 : 0;
    if (active > 1 && now >= pace->next_trial[FEWER] && pace->idle_windows >= IDLE_WINDOWS) {
        /* Halfway to the number that work, since some waiting comes with any count. */
        double count = (active + (seen.working < 1 ? 1 : seen.working)) / 2;
        unsigned most = active - 1 - active / 8;
        begin_trial(sim, FEWER, count < most ? (unsigned)count : most, seen);
    } else if (active < crew->count && (now >= pace->next_trial[MORE] || seen.density > DENSER * pace->tried_density)) {
        begin_trial(sim, MORE, 2 * active < crew->count ? 2 * active : crew->count, seen);
    }
}

/* The load drifts, so the trial is held against both of its neighbours, and doubt favours more threads. */
static void judge_trial(jist_sim *sim, double speed_after, int64_t now)
{
    pace_state *pace = &sim->team.pace;
    double slower = speed_after < pace->usual_speed ? speed_after : pace->usual_speed;
    double faster = speed_after + pace->usual_speed - slower;
    bool pays = pace->direction == MORE
                    ? pace->tried_speed > LEAST_GAIN * slower
                    : pace->tried_speed * (pace->tried == 1 && can_join(sim) ? WHOLE_GAIN : 1) >= faster;
    unsigned loser = pays ? FEWER + MORE - pace->direction : pace->direction;
    pace->pause[loser] = earlier(BACK_OFF * later(pace->pause[loser], WINDOW_NS), LONGEST_PAUSE_NS);
    pace->next_trial[loser] =
        now + pace->pause[loser] + (loser == MORE ? RUNS_PER_REGROUPING * pace->regrouping_ns : 0);
    pace->stage = PACE_STEADY;
    if (pays) {
        set_active(sim, pace->tried);
        want_whole(sim, pace->tried == 1);
    }
}

/* A seeded schedule changes whatever may change, at any time. */
static void play_at_random(jist_sim *sim)
{
    team *crew = &sim->team;
    uint64_t bits = jist_virtual_draw(crew->virtual_cores);
    if (bits % 64 == 0)
        set_active(sim, 1 + (unsigned)(bits >> 32) % crew->count);
    if ((bits % 256 == 1 && sim->space.is_cut) || (bits % 16 == 3 && jist_weigh_load(sim)))
        crew->pausing = sim->space.is_uneven = true;
    if (bits % 512 == 2)
        want_whole(sim, bits >> 62 == 0);
}

void jist_keep_pace(jist_sim *sim, int64_t now)
{
    team *crew = &sim->team;
    pace_state *pace = &crew->pace;
    now -= pace->offset;
    if (UNLIKELY(crew->is_seeded)) {
        pace->wants_all = false;
        play_at_random(sim);
        return;
    }
    if (atomic_load_explicit(&pace->wants_all, memory_order_relaxed) && atomic_exchange(&pace->wants_all, false)) {
        pace->stage = PACE_STEADY;
        set_active(sim, crew->count);
        want_whole(sim, false);
        close_window(sim, now);
    }
    if (now >= pace->next_weighing && crew->count > 1) {
        pace->next_weighing = now + WEIGHING_NS;
        if (jist_weigh_load(sim))
            crew->pausing = true;
    }
    if (now - pace->window_began < WINDOW_NS || pace->is_regrouping)
        return;
    reading seen = close_window(sim, now);
    if (pace->stage == PACE_STEADY) {
        consider_trial(sim, seen, now);
    } else if (pace->stage == PACE_TRYING) {
        pace->tried_speed = seen.speed;
        pace->stage = PACE_COMPARING;
        set_active(sim, pace->usual);
        want_whole(sim, pace->usual == 1);
    } else {
        judge_trial(sim, seen.speed, now);
    }
}
