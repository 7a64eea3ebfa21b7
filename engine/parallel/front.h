/* What one worker promises the others, in a form whose size does not depend on their number.
 *
 * A worker's *hull* is the least rectangle around its groups. An event that lies k units inside the eastern side needs
 * k hops to have an effect beyond that side, and g more to reach a hull g units further east. So one time for each
 * side, with the gaps between two hulls, bounds what the one worker can do to the other. */
#ifndef JIST_PARALLEL_FRONT_H
#define JIST_PARALLEL_FRONT_H

#include "core/time.h"

/* The side with the lower coordinate on axis a is 2a. */
enum { WEST, EAST, SOUTH, NORTH, SIDES };
enum { AXES = 2 };

/* The earliest that some events can lead to one on another worker: on any, and on one that lies beyond a side. */
typedef struct {
    jist_time anywhere, beyond[SIDES];
} front;

/* Where a receiver lies as seen from `sender`: on each axis, beyond which side and by how long a way. A gap is
 * negative if the hulls overlap on its axis. */
typedef struct {
    jist_time gaps[AXES];
    uint8_t sides[AXES], sender;
} bearing;

static inline front flat_front(jist_time time)
{
    return (front){time, {time, time, time, time}};
}

static inline void lower_front(front *self, const front *other)
{
    self->anywhere = earlier(self->anywhere, other->anywhere);
    for (unsigned side = 0; side < SIDES; side++)
        self->beyond[side] = earlier(self->beyond[side], other->beyond[side]);
}

/* The *bound*: no event behind the front leads to one on the receiver before this. `beyond` holds the front's times
 * for the bearing's two sides. No way takes longer than `span`. */
static inline jist_time bound_from(jist_time anywhere, const jist_time beyond[AXES], const bearing *way, jist_time span)
{
    jist_time bound = anywhere;
    for (unsigned axis = 0; axis < AXES; axis++)
        bound = later(bound,
                      way->gaps[axis] < 0 ? beyond[axis] + way->gaps[axis] : time_after(beyond[axis], way->gaps[axis]));
    return earlier(bound, time_after(anywhere, span));
}

static inline jist_time front_bound(const front *self, const bearing *way, jist_time span)
{
    return bound_from(self->anywhere, (jist_time[]){self->beyond[way->sides[0]], self->beyond[way->sides[1]]}, way,
                      span);
}

#endif
