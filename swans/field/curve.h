/* Hilbert's curve through a box. Any stretch of it is a compact region. */
#ifndef SWANS_FIELD_CURVE_H
#define SWANS_FIELD_CURVE_H

#include "field/box.h"

enum { CURVE_BITS = 16 };

typedef struct {
    swans_point origin;
    double cells_per_metre;
} curve;

static inline curve curve_through(const swans_point *points, size_t count)
{
    box bounds = empty_box();
    for (size_t i = 0; i < count; i++)
        extend_box(&bounds, points[i]);
    double side = fmax(fmax(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y), 1);
    return (curve){bounds.low, ((1 << CURVE_BITS) - 1) / side};
}

static inline uint32_t place_along(const curve *path, swans_point point)
{
    uint32_t x = (uint32_t)((point.x - path->origin.x) * path->cells_per_metre);
    uint32_t y = (uint32_t)((point.y - path->origin.y) * path->cells_per_metre);
    uint32_t place = 0;
    for (uint32_t bit = 1U << (CURVE_BITS - 1); bit; bit >>= 1) {
        uint32_t right = (x & bit) != 0;
        uint32_t upper = (y & bit) != 0;
        place = place << 2 | (3 * right ^ upper);
        uint32_t mirrored = -(right & ~upper);
        uint32_t swapped = (x ^ y) & (upper - 1);
        x ^= mirrored ^ swapped;
        y ^= mirrored ^ swapped;
    }
    return place;
}

/* For qsort() of uint64_t. */
static inline int by_value(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

#endif
