/* What ties a worker to the others: its promise, its mailbox, and what it needs to keep them. */
#ifndef JIST_SYNC_LINK_H
#define JIST_SYNC_LINK_H

#include "queue/event.h"

#include <jist/sim.h>
#include <stdatomic.h>

/* Two lines, because processors fetch them in pairs. */
enum { CACHE_SEPARATION = 128, PARCEL_EVENTS = 31, UNROUTED_EVENTS = 64 };

/* Events on their way to another worker. */
typedef struct parcel {
    struct parcel *next;
    size_t count;
    /* The earliest that any of them can lead to an event on yet another worker. */
    jist_time bound;
    event events[PARCEL_EVENTS];
} parcel;

typedef struct {
    jist_time bound, time;
} border_event;

typedef struct {
    /* Written by the owner, read by all. */
    _Alignas(CACHE_SEPARATION) _Atomic jist_time promise;
    _Atomic uint64_t parcels_posted;

    /* Written by senders, emptied by the owner. */
    _Alignas(CACHE_SEPARATION) _Atomic(parcel *) inbox;
    _Atomic jist_time inbox_bound;

    /* While the owner sleeps: the time that it needs every promise to pass. Otherwise JIST_END. */
    _Alignas(CACHE_SEPARATION) _Atomic jist_time awaited;
    _Atomic uint32_t doorbell;

    /* The rest is the owner's. No mail stamped before `safe` can still arrive. */
    _Alignas(CACHE_SEPARATION) jist_time safe;
    jist_time promised;
    /* The time of the last event, which the driver reads now and then. */
    _Atomic jist_time reached;
    /* Calls to other groups that are due after this slice, and whose worker is not looked up yet. */
    size_t unrouted_count;
    event unrouted[UNROUTED_EVENTS];
    uint64_t filled_outboxes;
    parcel *outboxes[JIST_MAX_THREADS];
    /* A heap by bound of the pending events whose distance is under the cap, and of some that have run. */
    bool tracks_distances;
    border_event *border;
    size_t border_count, border_capacity;
    int64_t timeline_mark;
} link_state;

#endif
