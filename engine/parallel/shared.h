/* The state that several threads read and write during a phase. sync.h explains the protocol that uses it. */
#ifndef JIST_PARALLEL_SHARED_H
#define JIST_PARALLEL_SHARED_H

#include "parallel/eot_vector.h"

#include <jist/sim.h>
#include <stdatomic.h>

enum {
    CACHE_LINE = 64,
    /* Processors fetch lines in pairs. */
    CACHE_SEPARATION = 2 * CACHE_LINE,
    MOST_WORKERS = JIST_MAX_THREADS,
    MOST_NEIGHBOURS = 32,
};

/* The EOT vector of all events in a worker's queue and inbox, as other workers read it. It fills one cache line. */
typedef struct {
    _Atomic jist_time anywhere, beyond[SIDES];
    /* How many times messages have been put in the worker's inbox. */
    _Atomic uint32_t deliveries;
    /* `transient_eot` is the least EOT of the messages that the worker has delivered during LBTS reduction number
     * `reduction`. */
    _Atomic uint32_t reduction;
    _Atomic jist_time transient_eot;
} published_eot;

/* The messages that have been delivered to a worker, and that it has not moved to its queue yet. */
typedef struct {
    /* This lock also guards all writes to the EOT vector that the worker publishes. */
    _Atomic bool locked;
    /* The least time stamp of the messages, or JIST_END if there are none. */
    _Atomic jist_time earliest;
    struct message_block *blocks;
    eot_vector eot;
} inbox;

typedef enum { WORKER_FREE, WORKER_TAKEN, WORKER_FINISHED } worker_status;

/* What holds a worker back: the index of one of its neighbours, or one of these. */
enum { BLOCKED_BY_LBTS = MOST_NEIGHBOURS, NOT_BLOCKED, NOT_BEGUN };
enum { ANY_THREAD = UINT16_MAX };

/* What a thread needs in order to choose a worker and take it. */
typedef struct {
    /* A worker_status. */
    _Atomic uint8_t status;
    _Atomic uint8_t blocker;
    /* The only thread that may run the worker, or ANY_THREAD. */
    _Atomic uint16_t thread;
    /* The number of the last task that a thread has claimed for the worker. */
    _Atomic uint32_t task;
    /* The time that the blocker's EOT must pass before the worker can go on. */
    _Atomic jist_time awaited;
    /* The time of the worker's last event, and the count of its events. */
    _Atomic jist_time reached;
    _Atomic uint64_t events;
} scheduling_state;

/* A worker whose EOT another reads. */
typedef struct {
    const published_eot *published;
    separation apart;
    /* The travel time between the two rectangles, which is never negative. */
    jist_time least_travel_time;
} neighbour;

/* A worker reads the EOTs of its *neighbours* one by one. All other workers are *far*, and the LBTS stands in for
 * their EOTs. None of this changes during a phase. */
typedef struct {
    /* The least travel time from any far worker. */
    jist_time far_gap;
    unsigned count;
    bool has_far;
    /* The nearest come first. Each neighbour is the sender of its separation. */
    neighbour items[MOST_NEIGHBOURS];
} neighbour_list;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): each part has other writers */
typedef struct {
    _Alignas(CACHE_SEPARATION) published_eot published;
    _Alignas(CACHE_SEPARATION) inbox inbox;
    _Alignas(CACHE_SEPARATION) scheduling_state scheduling;
    _Alignas(CACHE_SEPARATION) neighbour_list neighbours;
} worker_shared;

/* The lower bound on the time stamp (LBTS), and the reduction over all workers that computes it. */
typedef struct {
    /* No worker's EOT will fall below this time for the rest of the phase. */
    _Alignas(CACHE_SEPARATION) _Atomic jist_time time;
    /* The result of the last reduction, and the worker that had the least EOT then. Another reduction is in vain until
     * that worker's EOT exceeds the result. */
    _Atomic jist_time last_result;
    _Atomic unsigned slowest;
    /* The number of the running reduction, or of the last. */
    _Alignas(CACHE_SEPARATION) _Atomic uint32_t reduction;
    _Atomic bool is_reducing;
} lbts_state;

#endif
