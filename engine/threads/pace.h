/* How many threads are active. Whether one more pays depends on the traffic, the caches and the machine's other
 * processes, so it is found by trial: a short stretch with another count, between two with the present one. The count
 * never changes a result. Only the leader calls these. */
#ifndef JIST_THREADS_PACE_H
#define JIST_THREADS_PACE_H

#include <jist/sim.h>
#include <stdatomic.h>

enum { FEWER, MORE, DIRECTIONS };

typedef struct {
    /* Any thread may set it: workers are being bound to threads, and must not all end up on a few. */
    _Atomic bool wants_all;
    /* In a placed model: one thread has proved enough, and would do best with one region. */
    bool wants_whole, is_regrouping;
    int64_t regrouping_ns;
    enum { PACE_STEADY, PACE_TRYING, PACE_COMPARING } stage;
    /* The clock here runs only in phases. It is the threads' clock less `offset`. */
    int64_t offset, paused_at, window_began, next_weighing;
    uint64_t events_then;
    int64_t waiting_then;
    jist_time reached_then;
    /* The trial in hand: its direction, the counts of threads, and the events in a nanosecond with each. */
    unsigned direction, usual, tried;
    double usual_speed, tried_speed;
    /* The events in a tick as the last trial began. */
    double tried_density;
    /* For each direction: when it may be tried next, and the pause after a failure. */
    int64_t next_trial[DIRECTIONS], pause[DIRECTIONS];
    unsigned idle_windows;
} pace_state;

/* At the start and end of a phase. */
void jist_resume_pace(jist_sim *sim);
void jist_pause_pace(jist_sim *sim);

/* Now and then in a phase. */
void jist_keep_pace(jist_sim *sim, int64_t now);

#endif
