/* Buildings that weaken a signal by each wall that it crosses, and each metre inside (Sommer and others, 2011). */
#ifndef SWANS_MODELS_CHANNEL_BUILDINGS_CITY_H
#define SWANS_MODELS_CHANNEL_BUILDINGS_CITY_H

#include <swans/swans.h>

typedef struct {
    swans_point low, high;
    const swans_point *corners;
    uint32_t corner_count;
    /* The cells that its bounds touch. */
    uint16_t left, right, bottom, top;
} building;

typedef struct {
    swans_polygons file;
    double wall, metre, height;
    bool exhaustive;

    building *buildings;
    /* A grid whose cells list the buildings that touch them. */
    swans_point origin;
    double cells_per_metre;
    int columns, rows;
    uint32_t *cell_starts, *members;
} city;

/* Does nothing more once memory has run out. */
void swans_lay_out_city(city *self);

/* In cells. Those outside the grid go to the nearest. */
static inline int cell_along(double cells, int count)
{
    return cells <= 0 ? 0 : cells >= count ? count - 1 : (int)cells;
}

static inline swans_point in_cells(const city *self, swans_point place)
{
    return (swans_point){(place.x - self->origin.x) * self->cells_per_metre,
                         (place.y - self->origin.y) * self->cells_per_metre};
}

typedef struct {
    swans_point from, way;
    double length;
    /* The part that is under the roofs, as shares of the whole. */
    double begin, end;
} ray;

/* In dB. It may stop as soon as the loss is over `enough`. */
double swans_loss_along(const city *self, const ray *path, double enough);

/* For each direction from a sender: the squared distances beyond which a ray has passed through one building, and
 * through two. */
enum { SECTORS = 256 };

typedef struct {
    float one[SECTORS], two[SECTORS];
} skyline;

/* From the nearest buildings only, so a ray that it does not rule out may still be blocked. */
void swans_draw_skyline(const city *self, swans_point sender, skyline *drawn);

/* Like an angle, but cheaper: it grows from 0 to 4 in a turn. */
static inline double turn_of(double x, double y)
{
    double sum = __builtin_fabs(x) + __builtin_fabs(y);
    double cosine = sum > 0 ? x / sum : 1;
    return y >= 0 ? 1 - cosine : 3 + cosine;
}

#endif
