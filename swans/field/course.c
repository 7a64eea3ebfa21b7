#include "field/course.h"

void swans_follow_course(const course *self, swans_motion *motion, jist_time time)
{
    size_t after = 1;
    for (size_t end = self->count; after < end;) {
        size_t middle = (after + end) / 2;
        if (self->legs[middle].start <= time)
            after = middle + 1;
        else
            end = middle;
    }
    const ordered_leg *leg = &self->legs[after - 1];
    motion->leg =
        (swans_leg){leg->start, after < self->count ? self->legs[after].start : JIST_END, leg->from, leg->velocity};
    motion->height = leg->height;
    motion->climb = leg->climb;
}
