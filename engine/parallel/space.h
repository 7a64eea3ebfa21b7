/* Where the groups of a placed model lie, and the distances between groups and between workers. */
#ifndef JIST_PARALLEL_SPACE_H
#define JIST_PARALLEL_SPACE_H

#include "parallel/shared.h"

enum { UNIT_BITS = 8, UNIT = 1 << UNIT_BITS, NOWHERE = INT32_MIN };

/* In 256ths of a unit of distance. A group that is NOWHERE is far from all groups. A batch that is NOWHERE is near to
 * all groups. */
typedef struct {
    int32_t at[AXES];
} position;

/* Both corners are inside. The rectangle is empty if `low` is above `high`. */
typedef struct {
    int32_t low[AXES], high[AXES];
} rectangle;

typedef struct {
    /* By group slot. NULL unless the model is placed. */
    position *positions;
    size_t positions_capacity;
    /* hop * max_distance, or 0 if positions say nothing about delays. */
    jist_time max_travel_time;
    /* See jist_set_reaction_time_(). */
    jist_time reaction_time;
    bool has_placed_batches;
    /* See jist_waive_lookahead_(). */
    bool is_lookahead_waived;
    /* Whether any worker has far workers in this phase, and so reads the LBTS. */
    bool has_far_workers;
    /* Whether a group has been placed since the last regrouping. */
    _Atomic bool changed;
    /* Each worker's bounding rectangle: the least rectangle around its groups. */
    rectangle bounds[MOST_WORKERS];
} space;

struct worker;

static inline position nowhere(void)
{
    return (position){.at = {NOWHERE, NOWHERE}};
}

static inline bool is_nowhere(position point)
{
    return point.at[0] == NOWHERE;
}

static inline rectangle empty_rectangle(void)
{
    return (rectangle){.low = {INT32_MAX, INT32_MAX}, .high = {INT32_MIN, INT32_MIN}};
}

static inline bool is_empty_rectangle(const rectangle *self)
{
    return self->low[0] > self->high[0];
}

static inline void extend_rectangle(rectangle *self, position point)
{
    for (unsigned axis = 0; axis < AXES; axis++) {
        self->low[axis] = point.at[axis] < self->low[axis] ? point.at[axis] : self->low[axis];
        self->high[axis] = point.at[axis] > self->high[axis] ? point.at[axis] : self->high[axis];
    }
}

static inline int64_t clamped(int64_t value, int64_t least, int64_t most)
{
    int64_t raised = value > least ? value : least;
    return raised < most ? raised : most;
}

/* The least time from an event of group `from` to a call that the event makes to group `to`. */
jist_time jist_least_delay(const jist_sim *sim, uint32_t from, uint32_t to);

separation jist_separation(const jist_sim *sim, unsigned sender, unsigned receiver);

/* Works out from the bounding rectangles which workers are this worker's neighbours, and which of its sides face them.
 */
void jist_find_neighbours(struct worker *self);

#endif
