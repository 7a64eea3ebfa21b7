/* A worker's own part of the synchronization. Only the thread that runs the worker writes it. */
#ifndef JIST_PARALLEL_SYNC_STATE_H
#define JIST_PARALLEL_SYNC_STATE_H

#include "parallel/shared.h"
#include "parallel/side_times.h"
#include "parallel/space.h"
#include "queue/event.h"

/* A pending event of a group whose stated distance is less than the greatest. */
typedef struct {
    jist_time eot, time;
} border_event;

/* For a model that states distances: a heap of border events by EOT. It may still hold some that have run. */
typedef struct {
    border_event *items;
    size_t count, capacity;
    /* Distances have changed, so the heap must be rebuilt from the queue. */
    bool is_stale;
} border_heap;

/* What the delays of a worker's events depend on. It holds for one phase. */
typedef struct {
    /* With these added to {x, ~x, y, ~y}, a position gives its distance from each side. */
    side_words offsets;
    side_times hop;
    /* The greatest time that a side's EOT can have, which is 0 for a side that faces no neighbour. */
    side_times ceiling;
    /* The least delay of a placed batch beyond the lookahead: of one that is quiet, and of a sequel. */
    float quiet_delay, reaction_time;
} region_geometry;

/* The EOTs of one event of the sorted run together with all that follow it, and the time of the first of those events
 * that decides some side. */
typedef struct {
    side_times beyond;
    jist_time critical_time;
} run_suffix;

/* For a placed model: the suffixes of the first events of the queue's sorted run. So a worker's EOT is at hand after
 * any number of those events, and each event is looked at once, and not at every turn. */
typedef struct {
    /* The queue's `run_version` when the suffixes were made. */
    uint64_t run_version;
    /* The suffix of the event `end - k` is `suffixes[k]`. */
    const event *end;
    run_suffix *suffixes;
    size_t capacity;
    /* Once the queue's cursor is past this event, the suffixes are made anew. */
    const event *last_useful;
    /* What the times of the suffixes count from. They leave the lookahead out. */
    jist_time epoch;
} run_summary;

typedef struct {
    /* The earliest input time: no message with an earlier time stamp can still arrive. */
    jist_time eit;
    /* Events up to this time have run in this phase. */
    jist_time ran_until;
    /* The EOT vector of the events in the worker's queue. */
    eot_vector eot;
    /* The time of the *critical event*: the first event that keeps some part of `eot` from rising. */
    jist_time critical_time;
    /* For a placed model: no side of `eot` can rise before the events up to this time have run. */
    jist_time steady_until;
    /* For a placed model whose heap is large: by side, the time before which its EOT is not worked out again. */
    jist_time next_scan[SIDES];
    /* A bit for each side that faces a neighbour. */
    unsigned facing_sides;
    region_geometry geometry;
    run_summary summary;
    /* Whether the model states distances with jist_group_set_distance(), and has several workers. */
    bool tracks_distances;
    border_heap border;
    /* No other worker's rectangle comes within one unit of this one. */
    rectangle interior;
    /* The workers whose bounding rectangles come within one unit of this worker's. */
    unsigned touching_count;
    uint8_t touching[MOST_WORKERS];
} sync_state;

#endif
