/* The threads of a simulation. Thread 0 leads: it takes the driver's requests, runs lone code as worker 0, and opens
 * *jobs*, which the others join. A job is a *phase*, in which all workers run their events up to a limit, or a *task*,
 * which is one call for each worker. */
#ifndef JIST_THREADS_TEAM_H
#define JIST_THREADS_TEAM_H

#include "parallel/station.h"
#include "process/context.h"
#include "threads/pace.h"

#include <pthread.h>

struct worker;

typedef struct team_thread {
    _Alignas(CACHE_SEPARATION) _Atomic uint32_t doorbell;
    _Atomic bool is_asleep;
    /* Whether it has workers that no other thread may run. */
    _Atomic bool is_needed;

    _Alignas(CACHE_SEPARATION) _Atomic int64_t waiting_ns;
    jist_sim *sim;
    unsigned index;
    pthread_t id;
    stack_bounds stack;
    /* The workers that it runs in turn, as of this `roster`, and the next of them. */
    uint32_t roster;
    unsigned duty_count, next_duty;
    uint8_t duties[MOST_WORKERS];
} team_thread;

typedef void worker_call(struct worker *self, void *context);
typedef void job_part(team_thread *self, void *context);

typedef struct {
    /* The last time that this phase runs. It only falls during the phase. */
    _Alignas(CACHE_SEPARATION) _Atomic jist_time limit;
    _Atomic jist_time end_time;
    /* Whether the driver has asked to stop, and has run out of patience; and whether the leader wants to regroup. */
    _Atomic bool interrupted, overdue, pausing;
    /* Threads from `active` on have retired. `roster` counts the changes in who runs which worker. */
    _Atomic unsigned active;
    _Atomic uint32_t roster;
    unsigned count;
    team_thread *threads;
    /* NULL unless the threads are only played. */
    struct virtual_cores *virtual_cores;
    bool is_seeded;

    _Alignas(CACHE_SEPARATION) _Atomic unsigned unfinished;
    _Atomic bool is_open, quitting;
    _Alignas(CACHE_SEPARATION) _Atomic unsigned inside;
    /* The sum of the times that threads have spent in jobs, but for the leader's waiting in tasks. */
    _Atomic int64_t present_ns;
    job_part *job;
    void *job_context;

    /* The leader's: the count of tasks, and the time in jobs, by the threads' clock and by the wall's. */
    _Alignas(CACHE_SEPARATION) uint32_t task_number;
    int64_t job_ns, job_wall_ns;
    pace_state pace;

    /* The lock guards the rest. */
    pthread_mutex_t lock;
    pthread_cond_t for_leader, for_driver;
    worker_call *request;
    void *request_context;
    /* The threads that exist, and under the lock, those that have made their first allocation. */
    unsigned started, settled;
} team;

/* False if a thread could not start. jist_team_stop() must be called in either case. */
bool jist_team_start(jist_sim *sim);
void jist_team_stop(jist_sim *sim);

/* From the driver: has the leader run `request`, and waits, reporting progress if `watched`. */
void jist_team_request(jist_sim *sim, worker_call *request, void *context, bool watched);

/* From the leader: runs `part`, and has up to `count` threads in all run it too, as well as those that are needed.
 * A thread that comes late does not, so the leader's call must not return before all the work is done. */
void jist_run_job(jist_sim *sim, unsigned count, job_part *part, void *context);
/* The life of any other thread. */
void jist_follow(team_thread *self);

/* From the leader: has all workers run their events up to `limit`. Returns the limit that held at the end, which an
 * event or the driver may have lowered. */
jist_time jist_run_phase(struct worker *leader, jist_time limit);

/* From the leader: calls `task` as each worker, side by side, with the rights of lone code. Events for other workers go
 * by mail. If a call fails, the leader's own event is abandoned once all have ended. */
void jist_run_task(struct worker *leader, worker_call *task, void *context);

/* The first of the workers that a thread runs by preference, when `count` threads share them. */
static inline unsigned first_at_home(unsigned thread, unsigned count, unsigned workers)
{
    return (thread * workers + count - 1) / count;
}

#endif
