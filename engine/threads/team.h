/* The threads of a simulation. The *driver* is the program's own thread, which calls jist_sim_run() and its like.
 * Thread 0 is the *leader*: it takes the driver's requests, runs serial code as worker 0, and opens *jobs*, which the
 * other threads join. A job is either a *phase*, in which all workers run their events up to a limit, or a *task*,
 * which is one function call for each worker. */
#ifndef JIST_THREADS_TEAM_H
#define JIST_THREADS_TEAM_H

#include "parallel/shared.h"
#include "process/context.h"
#include "threads/profile.h"
#include "threads/tuner.h"

#include <pthread.h>

struct worker;

/* The workers that a thread gives turns to, round robin. */
typedef struct {
    /* The team's `assignment_version` when the list was made. */
    uint32_t version;
    unsigned count, next;
    uint8_t items[MOST_WORKERS];
} home_workers;

typedef struct team_thread {
    /* Other threads increment this futex to wake the thread. */
    _Alignas(CACHE_SEPARATION) _Atomic uint32_t wake_count;
    _Atomic bool is_asleep;
    /* Whether the thread has workers that no other thread may run. */
    _Atomic bool has_bound_workers;

    _Alignas(CACHE_SEPARATION) _Atomic int64_t waiting_ns;
    /* The part of that which came late in a long wait. */
    _Atomic int64_t long_waiting_ns;
    jist_sim *sim;
    unsigned index;
    pthread_t id;
    /* The lowest address of the stack that the team has mapped for the thread, or NULL. */
    char *mapped_stack;
    stack_bounds stack;
    home_workers home;
    thread_costs costs;
} team_thread;

typedef void worker_call(struct worker *self, void *context);
typedef void job_part(team_thread *self, void *context);

typedef struct {
    /* The count of workers that have not finished the job. */
    _Alignas(CACHE_SEPARATION) _Atomic unsigned unfinished;
    _Atomic bool is_open;
    /* The count of threads in the job, without the leader. */
    _Alignas(CACHE_SEPARATION) _Atomic unsigned followers;
    /* The sum of the times that threads have spent in jobs, without the leader's waiting in tasks. */
    _Atomic int64_t present_ns;
    job_part *part;
    void *context;
} job_state;

/* How the driver hands requests to the leader. The lock guards the other members. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t for_leader, for_driver;
    worker_call *request;
    void *context;
    /* The count of threads that have made their first allocation. */
    unsigned ready_threads;
} driver_link;

typedef struct {
    /* The last time that this phase runs. It only falls during the phase. */
    _Alignas(CACHE_SEPARATION) _Atomic jist_time limit;
    _Atomic jist_time end_time;
    /* Whether the driver has asked to stop, and whether it has run out of patience since. */
    _Atomic bool interrupted, overdue;
    /* Whether the leader wants the phase to end, so that it can regroup. */
    _Atomic bool pausing;
    /* Whether the threads should exit. */
    _Atomic bool quitting;
    /* Threads from index `active` on run only the workers that are bound to them. */
    _Atomic unsigned active;
    /* Counts the changes in which thread runs which worker. */
    _Atomic uint32_t assignment_version;
    unsigned count;
    team_thread *threads;
    /* NULL unless the threads run on virtual cores. */
    struct virtual_cores *virtual_cores;
    /* Whether the virtual cores follow a seeded schedule. */
    bool is_seeded;

    job_state job;

    /* The leader writes these: the count of tasks, and the time in jobs by the threads' clock and by the wall clock. */
    _Alignas(CACHE_SEPARATION) uint32_t task_number;
    int64_t job_ns, job_wall_ns;
    /* The time in phases, which with one worker are not jobs. */
    int64_t phases_wall_ns;
    serial_clock serial;
    thread_tuner tuner;

    driver_link driver;
    /* The count of threads that exist. */
    unsigned started;
} thread_team;

/* False if a thread could not start. jist_team_stop() must be called in either case. */
bool jist_team_start(jist_sim *sim);
void jist_team_stop(jist_sim *sim);
/* In the child of a fork() that was made between requests: starts each thread again, on the stack that it had. */
bool jist_team_restart(jist_sim *sim);

/* From the driver: has the leader run `request`, and waits. Reports progress meanwhile if `watched`. */
void jist_team_request(jist_sim *sim, worker_call *request, void *context, bool watched);

/* From the leader: runs `part`, and invites the other threads below `count` to run it too, as well as all that have
 * bound workers. A thread that comes late misses the job, so the leader's `part` must not return before all the work
 * is done. */
void jist_run_job(jist_sim *sim, unsigned count, job_part *part, void *context);
/* The main loop of every thread but the leader. */
void jist_follow(team_thread *self);
/* Counts a worker as finished with the job, and wakes the leader after the last worker. */
void jist_finish_worker(const team_thread *self);

/* From the leader: has all workers run their events up to `limit`. Returns the limit that held at the end, which an
 * event or the driver may have lowered. */
jist_time jist_run_phase(struct worker *leader, jist_time limit);

/* From the leader: makes `call` as each worker, side by side, with the rights of serial code. Events for other workers
 * travel as messages. If a call fails, the leader's own event is abandoned once all calls have ended. */
void jist_run_task(struct worker *leader, worker_call *call, void *context);

/* The first of a thread's home workers, when `count` threads share `workers` workers. */
static inline unsigned first_home_worker(unsigned thread, unsigned count, unsigned workers)
{
    return (thread * workers + count - 1) / count;
}

static inline bool is_leader(const team_thread *self)
{
    return self->index == 0;
}

#endif
