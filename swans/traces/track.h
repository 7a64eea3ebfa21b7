/* One node's waypoints, between which it moves in straight lines. Before its first and after its last it rests. Two at
 * the same time make a jump. Functions that return false have run out of memory. */
#ifndef SWANS_TRACES_TRACK_H
#define SWANS_TRACES_TRACK_H

#include "node/presence.h"

/* No coordinate is larger, in metres. */
#define FARTHEST_COORDINATE 1e9

typedef struct {
    jist_time time;
    swans_point place;
    double height;
    /* Whether the node is off from here to the next waypoint. */
    bool off;
} waypoint;

typedef struct {
    /* Twice the time, plus one if it is off. */
    jist_time stamp;
    swans_point place;
} packed_waypoint;

/* Start from zero. */
typedef struct {
    packed_waypoint *points;
    /* NULL while all are zero. */
    double *heights;
    size_t count, capacity;
} track;

static inline waypoint waypoint_at(const track *self, size_t index)
{
    const packed_waypoint *point = &self->points[index];
    return (waypoint){point->stamp / 2, point->place, self->heights ? self->heights[index] : 0, point->stamp % 2};
}

bool swans_add_waypoint(track *self, waypoint added);
void swans_free_track(track *self);

/* By time. Those of one time keep their order. The functions below need a track that is sorted and not empty. */
bool swans_sort_track(track *self);

/* How many waypoints lie at or before `time`. */
size_t swans_waypoints_passed(const track *self, jist_time time);

/* Where the node is at a time. */
waypoint swans_waypoint_for(const track *self, jist_time time);

/* Turns the node off outside these spans, which are in order and apart. */
bool swans_confine_track(track *self, const time_span *spans, size_t count);

/* Makes `start` the time 0, and drops what lies before it. */
void swans_shift_track(track *self, jist_time start);

#endif
