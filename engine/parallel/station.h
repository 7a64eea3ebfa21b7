/* What ties a worker to the others: its station, which they read and write, and its outlook, which is its own. */
#ifndef JIST_PARALLEL_STATION_H
#define JIST_PARALLEL_STATION_H

#include "parallel/front.h"
#include "queue/event.h"

#include <jist/sim.h>
#include <stdatomic.h>

enum {
    CACHE_LINE = 64,
    /* Processors fetch lines in pairs. */
    CACHE_SEPARATION = 2 * CACHE_LINE,
    MOST_WORKERS = JIST_MAX_THREADS,
    MOST_NEAR = 32,
    PARCEL_EVENTS = 30,
    UNROUTED_EVENTS = 64,
};

/* Events on their way to another worker. The first parcel of an outbox speaks for the rest. */
typedef struct parcel {
    struct parcel *next;
    size_t count;
    jist_time soonest;
    /* By the receiver's hull. */
    front reach;
    event events[PARCEL_EVENTS];
} parcel;

/* The published front of all events that a worker has, or has been sent. It fills one cache line. */
typedef struct {
    _Atomic jist_time anywhere, beyond[SIDES];
    _Atomic uint32_t deliveries;
    /* The least `anywhere` of the mail that the worker has posted during census number `census`. */
    _Atomic uint32_t census;
    _Atomic jist_time mailed;
} notice;

/* Its lock also guards all writes to the notice. */
typedef struct {
    _Atomic bool locked;
    /* JIST_END if it is empty. */
    _Atomic jist_time soonest;
    parcel *parcels;
    front reach;
} inbox;

typedef enum { SEAT_FREE, SEAT_TAKEN, SEAT_FINISHED } seat_state;

/* Values of a seat's `blocker`, beside the indices of its worker's `near`. */
enum { BLOCKED_BY_FLOOR = MOST_NEAR, NOT_BLOCKED, NOT_BEGUN };
enum { ANY_THREAD = UINT16_MAX };

/* What a thread needs in order to choose a worker and take it. */
typedef struct {
    _Atomic uint8_t state, blocker;
    /* The only thread that may run it, or ANY_THREAD. */
    _Atomic uint16_t thread;
    /* The last task that a thread has claimed for it. */
    _Atomic uint32_t task;
    /* The time that the blocker's bound must pass. */
    _Atomic jist_time awaited;
    /* The time of its last event, and their count. */
    _Atomic jist_time reached;
    _Atomic uint64_t events;
} seat;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): each part has other writers */
typedef struct {
    _Alignas(CACHE_SEPARATION) notice posted;
    _Alignas(CACHE_SEPARATION) inbox mail;
    _Alignas(CACHE_SEPARATION) seat place;
    /* These do not change during a phase: the workers whose notices it reads, and the least gap to any other. */
    _Alignas(CACHE_SEPARATION) bearing near[MOST_NEAR];
    jist_time far_gap;
    unsigned near_count;
    bool has_far;
} station;

/* The floor: a time that no front will ever fall below in this phase. */
typedef struct {
    _Alignas(CACHE_SEPARATION) _Atomic jist_time floor;
    /* The worker that set the last result, and that result. Until its notice changes, another census is in vain. */
    _Atomic jist_time least;
    _Atomic unsigned slowest;
    _Alignas(CACHE_SEPARATION) _Atomic uint32_t number;
    _Atomic bool in_progress;
} census_state;

typedef struct {
    jist_time bound, time;
} border_event;

typedef struct {
    /* No mail stamped before `safe` can still arrive. In this phase, events up to `ran_until` have run. */
    jist_time safe, ran_until;
    /* The front of the worker's own events, and the time of the first event that holds it back. */
    front promised;
    jist_time held_by;
    /* A bit for each side that another worker lies beyond. */
    unsigned watched_sides;
    /* Calls to other groups that are due after this slice, and whose worker is not looked up yet. */
    size_t unrouted_count;
    event unrouted[UNROUTED_EVENTS];
    /* Parcels that were taken from the inbox, and are not in the queue yet. */
    parcel *unpacking;
    unsigned filled_count;
    uint8_t filled[MOST_WORKERS];
    parcel *outboxes[MOST_WORKERS];
    /* The workers whose hulls come within one unit of this one's. */
    unsigned touching_count;
    uint8_t touching[MOST_WORKERS];
    /* With stated distances: a heap by bound of the pending events whose distance is under the cap, and of some that
     * have run. */
    bool tracks_distances, border_is_stale;
    border_event *border;
    size_t border_count, border_capacity;
} outlook;

#endif
