/* The tuner chooses how many threads are active. Whether one more thread pays depends on the model's traffic, the
 * caches and the machine's other processes, so the tuner finds out by trial. It measures the speed in *windows* of wall
 * time. A *trial* is one window with another count of threads, between two windows with the usual count. The tuner
 * also chooses between a coarse and a fine partition, by how the threads wait. Neither choice changes a result. Only
 * the leader calls these functions. */
#ifndef JIST_THREADS_TUNER_H
#define JIST_THREADS_TUNER_H

#include "threads/region_votes.h"

#include <jist/sim.h>
#include <stdatomic.h>

typedef enum { FEWER, MORE, DIRECTIONS } trial_direction;

/* The tuner's clock, and the totals over all workers and threads, when a window began. */
typedef struct {
    int64_t clock_ns, waiting_ns, long_waiting_ns;
    uint64_t events, turns;
    jist_time reached;
} window_start;

typedef struct {
    trial_direction direction;
    unsigned usual_threads, tried_threads;
    /* Events in a nanosecond: in the window before the trial, and in the trial. */
    double usual_speed, tried_speed;
    /* In the trial. */
    double events_per_turn;
    /* Events in a tick, in the window before the trial. */
    double density;
} thread_trial;

typedef struct {
    /* Any thread may set this: workers are being bound to threads, and must not all end up on a few. */
    _Atomic bool wants_all_threads;
    /* In a placed model: one thread has proved enough, and would do best with all regions merged into one. */
    bool wants_merged;
    /* The count of regions that the next regrouping makes. */
    unsigned wanted_regions;
    region_votes votes;
    /* Whether the tuner waits for the regions to be changed, and how long that took the last time. */
    bool is_regrouping;
    int64_t regrouping_ns;
    enum { TUNER_STEADY, TUNER_TRYING, TUNER_COMPARING } stage;
    /* The tuner's clock runs only during phases. It is the threads' clock less `offset`. */
    int64_t offset, paused_at;
    int64_t next_balance_check;
    window_start window;
    /* The running trial, or the last. */
    thread_trial trial;
    /* For each direction: when it may be tried next, and how long it was last put off. */
    int64_t next_trial[DIRECTIONS], back_off[DIRECTIONS];
    /* How many windows in a row the threads have waited much, or taken turns that do little. */
    unsigned idle_windows;
} thread_tuner;

/* At the start and at the end of a phase. */
void jist_resume_tuner(jist_sim *sim);
void jist_pause_tuner(jist_sim *sim);

/* Now and then during a phase. `now` is by the threads' clock. Also checks the balance of the partition. */
void jist_tune_threads(jist_sim *sim, int64_t now);

#endif
