/* Finding the radios near a point. Bins only rule radios out, generously and in single precision; what
 * a radio hears is decided afterwards. So neither their kind nor the processor can change a result. */
#ifndef SWANS_FIELD_BINS_H
#define SWANS_FIELD_BINS_H

#include "field/box.h"

enum { BINNING_AUTO, BINNING_LINEAR, BINNING_GRID, BINNING_HIERARCHICAL };

/* A search may write this many entries past those that it returns. */
enum { BINS_OVERRUN = 8 };

/* A node of the quadtree: a run of entries, their bounds, and where its descendants end. */
typedef struct {
    float low_x, low_y, high_x, high_y;
    uint32_t begin, end, after;
} quad;

typedef struct {
    unsigned kind;
    const uint32_t *members;
    uint32_t count;
    /* The radios, ordered so that a row of cells or a quad is a run. Coordinates are from `origin`. */
    float *x, *y;
    uint32_t *radios;
    /* A bit for each entry, which the user may set. */
    uint64_t *marks;
    swans_point origin;
    /* More than single precision can be off by. */
    double tolerance;

    double cells_per_metre;
    uint32_t columns, rows;
    uint32_t *cell_starts;

    quad *quads;
    size_t quad_count, quad_capacity;
} bins;

/* Sorts `count` radios for searches of about this radius. `positions` goes by radio. The list must stay. */
void swans_bins_build(bins *self, unsigned kind, const swans_point *positions, const uint32_t *members, uint32_t count,
                      double radius);
void swans_bins_free(bins *self);

/* Stores a superset of the radios within `radius`, each once, and returns how many. */
size_t swans_bins_search(const bins *self, swans_point centre, double radius, uint32_t *found);

/* The same for the marked radios alone. Linear bins have no marks. */
size_t swans_bins_search_marked(const bins *self, swans_point centre, double radius, uint32_t *found);

static inline void bins_mark(bins *self, uint32_t entry)
{
    self->marks[entry / 64] |= UINT64_C(1) << entry % 64;
}

static inline void bins_unmark(bins *self, uint32_t entry)
{
    self->marks[entry / 64] &= ~(UINT64_C(1) << entry % 64);
}

/* For a grid: the two steps of asking the processor for what a search will read. The second reads what the first
 * asked for. */
void swans_bins_prefetch_cells(const bins *self, swans_point centre, double radius);
void swans_bins_prefetch_entries(const bins *self, swans_point centre, double radius);

typedef struct {
    float x, y, squared_radius;
} disc;

static inline bool is_in_disc(const disc *area, float x, float y)
{
    float dx = x - area->x;
    float dy = y - area->y;
    return dx * dx + dy * dy <= area->squared_radius;
}

/* Appends the entries from `begin` to `end` that lie in the disc, and returns the new end of `found`. */
uint32_t *swans_filter_run(const bins *self, const disc *area, uint32_t begin, uint32_t end, uint32_t *found);

#endif
