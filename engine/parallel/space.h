/* Where the groups of a placed model lie, and how their plane is cut into one region for each worker. */
#ifndef JIST_PARALLEL_SPACE_H
#define JIST_PARALLEL_SPACE_H

#include "parallel/station.h"

enum { UNIT_BITS = 8, UNIT = 1 << UNIT_BITS, NOWHERE = INT32_MIN };

/* In 256ths of a unit of distance. A group that is NOWHERE is far from all others, and a batch near to all. */
typedef struct {
    int32_t at[AXES];
} site;

/* Both corners are inside. It is empty if `low` is above `high`. */
typedef struct {
    int32_t low[AXES], high[AXES];
} hull;

/* Cut m parts the workers before m from the rest, within the stretch of workers whose middle it is. */
typedef struct {
    int32_t at;
    uint8_t axis;
} cut;

typedef struct {
    /* By group slot. NULL unless the model is placed. */
    site *sites;
    size_t sites_capacity;
    /* hop * max_distance, or 0 if places say nothing about delays. */
    jist_time span;
    bool has_placed_batches;
    /* Whether a group has been placed since the last regrouping, and whether the cuts need to be drawn anew. */
    _Atomic bool changed;
    bool is_cut, is_uneven;
    /* While one thread is active, worker 0 has the whole plane, and the cuts wait. */
    bool is_whole;
    /* The count of groups at the last regrouping. */
    uint32_t groups_then;
    /* What jist_regroup_with_() was given. */
    jist_function *regroup;
    void *regroup_context;
    /* The counts of calls that the sampled groups had made when the cuts were drawn. */
    uint64_t *sampled_calls;
    size_t sampled_capacity, sample_stride;
    /* Each worker's count of events when the load was last weighed, and how many must pass before the next time. */
    uint64_t weighed_events[MOST_WORKERS], weighing_interval;
    /* Scratch space of regrouping. */
    hull *partial_hulls;
    size_t partial_capacity;
    cut cuts[MOST_WORKERS];
    hull hulls[MOST_WORKERS];
} space;

struct worker;

static inline bool is_nowhere(site place)
{
    return place.at[0] == NOWHERE;
}

static inline hull empty_hull(void)
{
    return (hull){{INT32_MAX, INT32_MAX}, {INT32_MIN, INT32_MIN}};
}

static inline void extend_hull(hull *self, site place)
{
    for (unsigned axis = 0; axis < AXES; axis++) {
        self->low[axis] = place.at[axis] < self->low[axis] ? place.at[axis] : self->low[axis];
        self->high[axis] = place.at[axis] > self->high[axis] ? place.at[axis] : self->high[axis];
    }
}

/* The least time from an event of one group to a call that it makes to another. */
jist_time jist_least_delay(const jist_sim *sim, uint32_t from, uint32_t to);

bearing jist_bearing(const jist_sim *sim, unsigned sender, unsigned receiver);
/* Works out from the hulls whom a worker watches, and who watches it. */
void jist_take_bearings(struct worker *self);

/* Cuts the plane so that each worker gets an equal share of the recent work. */
void jist_draw_cuts(struct worker *leader);
unsigned jist_region_of(const jist_sim *sim, site place);
/* During a phase, from one thread: whether the load has proved so uneven that the phase should end for new cuts. */
bool jist_weigh_load(jist_sim *sim);

/* From the leader, between phases: gives each group that can move the worker of its region, and moves its events.
 * Returns false if none can have moved. */
bool jist_regroup(struct worker *leader);
/* Only moves the events. */
void jist_rehome_events(struct worker *leader);

#endif
