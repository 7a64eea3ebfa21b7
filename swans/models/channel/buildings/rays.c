/* The exact loss along one ray, by walking through the cells that it crosses. */
#include "city.h"

#include <math.h>

static double left_of(const ray *path, swans_point place)
{
    return path->way.x * (place.y - path->from.y) - path->way.y * (place.x - path->from.x);
}

static bool misses_bounds(const building *house, const ray *path)
{
    double half_width = (house->high.x - house->low.x) / 2;
    double half_depth = (house->high.y - house->low.y) / 2;
    double off = left_of(path, (swans_point){house->low.x + half_width, house->low.y + half_depth});
    return fabs(off) > 1.000001 * (fabs(path->way.y) * half_width + fabs(path->way.x) * half_depth);
}

/* The ray's whole line enters and leaves a polygon by turns, so the length inside is the sum of the exits less that of
 * the entries, in any order, once each is held to the ray. A corner on the line counts as to its right. */
static double loss_in(const city *self, const building *house, const ray *path)
{
    if (misses_bounds(house, path))
        return 0;
    double inside = 0;
    unsigned walls = 0;
    int under_begin = 0;
    int under_end = 0;
    swans_point last = house->corners[house->corner_count - 1];
    double last_side = left_of(path, last);
    for (const swans_point *corner = house->corners; corner < house->corners + house->corner_count; last = *corner++) {
        double side = left_of(path, *corner);
        if ((side > 0) != (last_side > 0)) {
            double share =
                ((last.x - path->from.x) * (corner->y - last.y) - (last.y - path->from.y) * (corner->x - last.x)) /
                (side - last_side);
            double held = share < path->begin ? path->begin : share > path->end ? path->end : share;
            inside += side > 0 ? held : -held;
            walls += share > path->begin && share < path->end;
            under_begin ^= share <= path->begin;
            under_end ^= share < path->end;
        }
        last_side = side;
    }
    /* A roof counts as a wall. */
    walls += (under_begin && path->begin > 0) + (under_end && path->end < 1);
    return walls * self->wall + fabs(inside) * path->length * self->metre;
}

/* How a walk goes along one axis. Places along the ray are shares of its length. */
typedef struct {
    int cell, last_cell, step;
    double next_edge, per_cell;
} stride;

/* The cells at the rim stand for all that lies beyond them, where there are no buildings. */
static stride begin_stride(double from, double to, int count)
{
    stride made = {cell_along(from, count), cell_along(to, count), to > from ? 1 : -1, INFINITY};
    if (made.cell != made.last_cell) {
        made.per_cell = 1 / fabs(to - from);
        made.next_edge = fabs(made.cell + (made.step > 0) - from) * made.per_cell;
    }
    return made;
}

static void advance(stride *axis)
{
    axis->cell += axis->step;
    axis->next_edge = axis->cell == axis->last_cell ? INFINITY : axis->next_edge + axis->per_cell;
}

static double walk(const city *self, const ray *path, double enough)
{
    swans_point from = in_cells(self, path->from);
    swans_point to = in_cells(self, (swans_point){path->from.x + path->way.x, path->from.y + path->way.y});
    stride across = begin_stride(from.x, to.x, self->columns);
    stride up = begin_stride(from.y, to.y, self->rows);
    double loss = 0;
    for (int last_column = -1, last_row = -1;; advance(across.next_edge < up.next_edge ? &across : &up)) {
        const uint32_t *starts = self->cell_starts + (size_t)up.cell * (size_t)self->columns + across.cell;
        for (const uint32_t *member = self->members + starts[0]; member < self->members + starts[1]; member++) {
            const building *house = &self->buildings[*member];
            /* A walk meets a building's cells in one run. */
            bool is_new = last_column < house->left || last_column > house->right || last_row < house->bottom ||
                          last_row > house->top;
            loss += is_new ? loss_in(self, house, path) : 0;
        }
        if (loss > enough || (across.cell == across.last_cell && up.cell == up.last_cell))
            return loss;
        last_column = across.cell;
        last_row = up.cell;
    }
}

double swans_loss_along(const city *self, const ray *path, double enough)
{
    if (!self->exhaustive)
        return walk(self, path, enough);
    double loss = 0;
    for (size_t i = 0; i < self->file.count; i++)
        loss += loss_in(self, &self->buildings[i], path);
    return loss;
}
