/* The threads of a simulation. Worker 0 leads: it takes the driver's requests, runs lone code while
 * the others are parked, and starts phases, in which all workers run their events up to a limit. */
#ifndef JIST_SYNC_TEAM_H
#define JIST_SYNC_TEAM_H

#include "sync/link.h"

#include <pthread.h>

struct worker;

typedef void team_task(struct worker *leader, void *context);

typedef struct {
    /* The last time that this phase runs. It only falls during the phase. */
    _Alignas(CACHE_SEPARATION) _Atomic jist_time limit;
    _Atomic jist_time end_time;
    /* Whether the driver has asked to stop, and has run out of patience. */
    _Atomic bool interrupted, overdue;
    /* Whether each worker can have a processor, so that spinning may pay. */
    bool uncrowded;
    FILE *timeline;

    _Alignas(CACHE_SEPARATION) _Atomic unsigned sleepers;

    /* The lock guards the rest. */
    _Alignas(CACHE_SEPARATION) pthread_mutex_t lock;
    pthread_cond_t for_leader, for_followers, for_driver;
    team_task *task;
    void *task_context;
    uint64_t phase;
    unsigned followers_running, started;
    bool quitting;
    pthread_t threads[JIST_MAX_THREADS];
} team;

/* False if a thread could not start. jist_team_stop() must be called in either case. */
bool jist_team_start(jist_sim *sim);
void jist_team_stop(jist_sim *sim);

/* From the driver: has the leader run `task`, and waits, reporting progress if `watched`. */
void jist_team_request(jist_sim *sim, team_task *task, void *context, bool watched);

/* From the leader: has all workers run their events up to `limit`. Returns the limit that held at the
 * end, which an event or the driver may have lowered. */
jist_time jist_run_phase(struct worker *leader, jist_time limit);

/* One worker's part in a phase. */
void jist_work(struct worker *self);

/* Lowers the phase's limit. Others may have run past `limit` unless it is a horizon ahead. */
void jist_stop_phase(struct worker *self, jist_time limit);
void jist_request_end(struct worker *self, jist_time time);

/* Wakes a worker if it sleeps. */
void jist_wake(struct worker *sleeper);
/* Wakes the sleepers that no promise holds back any more. */
void jist_wake_unblocked(struct worker *self);

#endif
