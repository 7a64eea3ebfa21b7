/* Looking up a table of pairs. */
#ifndef SWANS_CORE_INTERPOLATE_H
#define SWANS_CORE_INTERPOLATE_H

#include <math.h>
#include <swans/model.h>

/* Linear between pairs, the first value before them, and `beyond` after them. */
static inline double interpolate(const swans_pairs *table, double x, double beyond)
{
    const swans_point *items = table->items;
    if (x <= items->x)
        return items->y;
    if (x > items[table->count - 1].x)
        return beyond;
    size_t low = 0;
    for (size_t high = table->count - 1; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(items[middle].x < x ? &low : &high) = middle;
    }
    return items[low].y + (items[low + 1].y - items[low].y) * (x - items[low].x) / (items[low + 1].x - items[low].x);
}

#endif
