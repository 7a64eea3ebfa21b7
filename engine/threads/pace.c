#include "threads/machine.h"

enum {
    /* Several of the kernel's time slices, so that a window shows what sharing a processor costs. */
    WINDOW_NS = 10000000,
    WEIGHING_NS = 1000000,
    /* A trial that fails costs up to half a window, so each pause is this many times the last. */
    BACK_OFF = 4,
    FIRST_DOUBT_NS = 16 * WINDOW_NS,
    LONGEST_PAUSE_NS = 200 * WINDOW_NS,
};

/* Fewer threads are tried as soon as they work less than this share of the time. */
#define BUSY_SHARE 0.7
/* More threads must be this much faster. */
#define LEAST_GAIN 1.05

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

void jist_resume_pace(jist_sim *sim)
{
    pace_state *pace = &sim->team.pace;
    pace->offset += machine_ns(sim) - pace->paused_at;
}

void jist_pause_pace(jist_sim *sim)
{
    sim->team.pace.paused_at = machine_ns(sim);
}

typedef struct {
    /* Events in a nanosecond, and the mean number of threads that did not wait. */
    double speed, working;
} reading;

static reading close_window(jist_sim *sim, int64_t now)
{
    team *crew = &sim->team;
    pace_state *pace = &crew->pace;
    uint64_t events = 0;
    int64_t waiting = 0;
    for (unsigned i = 0; i < sim->worker_count; i++)
        events += atomic_load_explicit(&sim->stations[i].place.events, memory_order_relaxed);
    for (unsigned i = 0; i < crew->count; i++)
        waiting += atomic_load_explicit(&crew->threads[i].waiting_ns, memory_order_relaxed);
    double length = (double)(now - pace->window_began);
    reading seen = {(double)(events - pace->events_then) / length,
                    crew->active - (double)(waiting - pace->waiting_then) / length};
    pace->window_began = now;
    pace->events_then = events;
    pace->waiting_then = waiting;
    return seen;
}

static void begin_trial(jist_sim *sim, unsigned direction, unsigned count, double speed)
{
    pace_state *pace = &sim->team.pace;
    pace->stage = PACE_TRYING;
    pace->direction = direction;
    pace->usual = sim->team.active;
    pace->usual_speed = speed;
    pace->tried = count;
    set_active(sim, count);
}

static void consider_trial(jist_sim *sim, reading seen, int64_t now)
{
    const team *crew = &sim->team;
    pace_state *pace = &sim->team.pace;
    unsigned active = crew->active;
    bool is_idle = seen.working < BUSY_SHARE * active;
    if (active > 1 && now >= pace->next_trial[FEWER] && (is_idle || now >= later(pace->next_doubt, FIRST_DOUBT_NS))) {
        pace->next_doubt = now + earlier(BACK_OFF * now, LONGEST_PAUSE_NS);
        /* Halfway to the number that work, since some waiting comes with any count. */
        double count = (active + (seen.working < 1 ? 1 : seen.working)) / 2;
        unsigned most = active - 1 - active / 8;
        begin_trial(sim, FEWER, count < most ? (unsigned)count : most, seen.speed);
    } else if (active < crew->count && now >= pace->next_trial[MORE]) {
        begin_trial(sim, MORE, 2 * active < crew->count ? 2 * active : crew->count, seen.speed);
    }
}

/* The load drifts, so the trial is held against both of its neighbours, and doubt favours more threads. */
static void judge_trial(jist_sim *sim, double speed_after, int64_t now)
{
    pace_state *pace = &sim->team.pace;
    double slower = speed_after < pace->usual_speed ? speed_after : pace->usual_speed;
    double faster = speed_after + pace->usual_speed - slower;
    bool pays = pace->direction == MORE ? pace->tried_speed > LEAST_GAIN * slower : pace->tried_speed >= faster;
    unsigned loser = pays ? FEWER + MORE - pace->direction : pace->direction;
    pace->pause[loser] = earlier(BACK_OFF * later(pace->pause[loser], WINDOW_NS), LONGEST_PAUSE_NS);
    pace->next_trial[loser] = now + pace->pause[loser];
    pace->stage = PACE_STEADY;
    if (pays) {
        pace->next_doubt = pace->direction == FEWER ? now : pace->next_doubt;
        set_active(sim, pace->tried);
    }
}

/* A seeded schedule changes whatever may change, at any time. */
static void play_at_random(jist_sim *sim)
{
    team *crew = &sim->team;
    uint64_t bits = jist_virtual_draw(crew->virtual_cores);
    if (bits % 64 == 0)
        set_active(sim, 1 + (unsigned)(bits >> 32) % crew->count);
    if (bits % 256 == 1 && sim->space.is_cut)
        crew->pausing = sim->space.is_uneven = true;
}

void jist_keep_pace(jist_sim *sim, int64_t now)
{
    team *crew = &sim->team;
    pace_state *pace = &crew->pace;
    now -= pace->offset;
    if (UNLIKELY(crew->virtual_cores) && jist_virtual_is_seeded(crew->virtual_cores)) {
        pace->wants_all = false;
        play_at_random(sim);
        return;
    }
    if (atomic_load_explicit(&pace->wants_all, memory_order_relaxed) && atomic_exchange(&pace->wants_all, false)) {
        pace->stage = PACE_STEADY;
        set_active(sim, crew->count);
        close_window(sim, later(now, pace->window_began + 1));
    }
    if (now >= pace->next_weighing && crew->count > 1) {
        pace->next_weighing = now + WEIGHING_NS;
        if (jist_weigh_load(sim))
            crew->pausing = true;
    }
    if (now - pace->window_began < WINDOW_NS)
        return;
    reading seen = close_window(sim, now);
    if (pace->stage == PACE_STEADY) {
        consider_trial(sim, seen, now);
    } else if (pace->stage == PACE_TRYING) {
        pace->tried_speed = seen.speed;
        pace->stage = PACE_COMPARING;
        set_active(sim, pace->usual);
    } else {
        judge_trial(sim, seen.speed, now);
    }
}
