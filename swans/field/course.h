/* The motion that a driver has ordered for a node. From its first leg on it replaces the mobility model's. It changes
 * only between steps, so any thread may read it. */
#ifndef SWANS_FIELD_COURSE_H
#define SWANS_FIELD_COURSE_H

#include "field/field.h"

/* It ends where the next begins. */
typedef struct {
    jist_time start;
    swans_point from, velocity;
    double height, climb;
} ordered_leg;

typedef struct course {
    ordered_leg *legs;
    size_t count, capacity;
} course;

/* NULL if the node has never had an order. */
static inline const course *course_of(const swans_network *network, uint32_t number)
{
    const course *all = network->field->courses;
    return UNLIKELY(all) && all[number].count ? &all[number] : NULL;
}

/* Sets `motion` to the leg that holds `time`, which is not before the first. */
void swans_follow_course(const course *self, swans_motion *motion, jist_time time);

/* From lone code: as swans_move(), with a height that is a number. */
void swans_order_move(field *self, uint32_t number, swans_point to, double height, double speed);

#endif
