/* Leaving idle radios alone. Most radios that sense a signal can neither lock on it nor are asked about it before it
 * ends, so adding its power there is wasted.
 *
 * A radio either *keeps its sum*, and gets every signal that reaches it, or is *left alone*, and gets none. A signal's
 * start looks only at the radios that are near enough to lock on it, and at those that keep their sums, which are
 * marked in the bins. A radio that is left alone *catches up* before anything depends on its sum, or changes what it
 * would have heard: it works out the signals in the air as they were at their starts, and joins their receivers. It is
 * left alone again when its sum is zero and it waits for nothing. Sums are integers, so no result can tell the two ways
 * apart.
 *
 * Only a radio's worker, or lone code, may call these. */
#ifndef SWANS_FIELD_IDLE_H
#define SWANS_FIELD_IDLE_H

#include "field/field.h"

/* The first is for lone code, before a period ends: it gives all radios their sums, and no event may follow until each
 * worker has built its bins and called the second. */
void swans_catch_up_all(field *self);
void swans_leave_idle_alone(field *self, region *part);

/* For a signal from `origin` that starts now: those of the space's `arrivals` that are left alone catch up if they
 * could lock on it, and are dropped if not. Returns how many are left. */
size_t swans_admit_arrivals(field *self, region *part, const search_space *space, size_t count, swans_point origin);

void swans_catch_up(field *self, uint32_t index);

/* Call it before reading a radio's sum, or changing its flags or its motion. */
static inline void keep_sum(field *self, uint32_t index)
{
    if (self->radios[index].is_left_alone)
        swans_catch_up(self, index);
}

static inline bool is_idle(const radio *own)
{
    return !(own->power | own->locked | (own->flags & RADIO_ATTENTIVE));
}

/* Leaving these two out costs only time. The first is for a region that leaves idle radios alone. */
static inline void leave_idle_alone_in(region *part, radio *own, radio_detail *detail)
{
    if (own->is_left_alone || !is_idle(own))
        return;
    own->is_left_alone = true;
    detail->last_serial = part->signals.last_serial;
    bins_unmark(&part->index, detail->entry);
}

static inline void leave_alone_if_idle(field *self, uint32_t index)
{
    radio_detail *detail = &self->details[index];
    if (self->radios[index].may_be_left_alone && self->regions[detail->region].leaves_idle_alone)
        leave_idle_alone_in(&self->regions[detail->region], &self->radios[index], detail);
}

#endif
