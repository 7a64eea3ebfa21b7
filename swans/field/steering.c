/* Taking an order to move. */
#include "field/course.h"

static void append(course *self, ordered_leg leg)
{
    if (self->count == self->capacity) {
        size_t capacity = 2 * self->capacity + 2;
        self->legs = jist_resize(self->legs, self->capacity * sizeof leg, capacity * sizeof leg);
        self->capacity = capacity;
    }
    self->legs[self->count++] = leg;
}

/* A field in which nothing has moved has no legs. */
static void let_radios_move(field *self)
{
    self->legs = jist_alloc(self->radio_count * sizeof *self->legs);
    self->streams = jist_alloc_zeroed(self->radio_count * sizeof *self->streams);
    for (uint32_t i = 0; i < self->radio_count; i++)
        self->legs[i] = (radio_leg){.end = JIST_END};
    self->moves = true;
    swans_extend_reach(self, 1);
}

void swans_order_move(field *self, uint32_t number, swans_point to, double height, double speed)
{
    jist_time now = jist_now();
    swans_motion motion = swans_motion_at(self->network, number, now);
    ordered_leg way = {now, swans_leg_position(&motion.leg, now), .height = height_on_leg(&motion, now)};
    swans_point shift = {to.x - way.from.x, to.y - way.from.y};
    double rise = height - way.height;
    jist_time duration = swans_ticks(sqrt(shift.x * shift.x + shift.y * shift.y + rise * rise) / speed);
    if (!self->moves)
        let_radios_move(self);
    if (!self->courses)
        self->courses = jist_alloc_zeroed(self->network->nodes.count * sizeof *self->courses);
    course *own = &self->courses[number];
    while (own->count && own->legs[own->count - 1].start >= now)
        own->count--;
    if (duration) {
        double seconds = swans_seconds(duration);
        way.velocity = (swans_point){shift.x / seconds, shift.y / seconds};
        way.climb = rise / seconds;
        append(own, way);
    }
    append(own, (ordered_leg){now + duration, to, .height = height});
    const node *host = self->network->nodes.hosts[number];
    for (unsigned i = 0; i < host->stack->interface_count; i++)
        swans_advance_radio(self, host->first_radio + i, now);
    swans_end_period_now(self);
}
