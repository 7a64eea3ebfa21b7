/* Levels, from a grid in which a signal of this period can only pass between radios that began it at most
 * `cells_per_reach` cells apart. */
#include "field/field.h"

enum { FINEST_CELLS_PER_REACH = 6 };

static size_t cell_count(const reach_map *map)
{
    return (size_t)map->columns * map->rows;
}

static size_t cell_of(const reach_map *map, swans_point point)
{
    return (size_t)clamped_cell((point.y - map->origin.y) * map->cells_per_metre.y, map->rows) * map->columns +
           clamped_cell((point.x - map->origin.x) * map->cells_per_metre.x, map->columns);
}

static reach_map lay_out(const field *self, const swans_point *positions)
{
    box bounds = {{0, 0}, self->size};
    if (!self->config.wrap) {
        bounds = empty_box();
        for (uint32_t i = 0; i < self->radio_count; i++)
            extend_box(&bounds, positions[i]);
    }
    double width = fmax(bounds.high.x - bounds.low.x, 1e-3);
    double height = fmax(bounds.high.y - bounds.low.y, 1e-3);
    /* Finer cells put fewer radios at a lower level than they need be, as far as memory allows. */
    double side = (self->reach + 2 * self->slack) * (1 + 1e-6);
    double most_cells = 2.0 * self->radio_count + 1024;
    unsigned parts = FINEST_CELLS_PER_REACH;
    while (fmax(width * parts / side, 1) * fmax(height * parts / side, 1) > most_cells) {
        side *= parts == 1 ? 1.5 : 1;
        parts -= parts > 1;
    }
    reach_map map = {.origin = bounds.low,
                     .columns = (uint32_t)fmax(width * parts / side, 1),
                     .rows = (uint32_t)fmax(height * parts / side, 1),
                     .cells_per_reach = parts};
    map.cells_per_metre = (swans_point){map.columns / width, map.rows / height};
    return map;
}

static void add_bits(uint64_t *restrict to, const uint64_t *restrict from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] |= from[i];
}

/* Spreads each cell's bits by up to `steps` strides either way, along a line of `count` cells. A whole grid is such
 * a line, with a row as its stride. Each pass doubles the distance covered. */
static void spread_along(uint64_t *cells, uint64_t *before, size_t count, size_t stride, unsigned steps, bool wraps)
{
    for (unsigned covered = 0, step; covered < steps; covered += step) {
        step = covered + 1 < steps - covered ? covered + 1 : steps - covered;
        size_t shift = wraps ? step * stride % count : step * stride < count ? step * stride : count;
        memcpy(before, cells, count * sizeof *cells);
        add_bits(cells, before + shift, count - shift);
        add_bits(cells + shift, before, count - shift);
        if (wraps) {
            add_bits(cells + count - shift, before, shift);
            add_bits(cells, before + count - shift, shift);
        }
    }
}

static void spread(const reach_map *map, uint64_t *cells, uint64_t *scratch, bool wraps)
{
    for (size_t row = 0; row < map->rows; row++)
        spread_along(cells + row * map->columns, scratch, map->columns, 1, map->cells_per_reach, wraps);
    spread_along(cells, scratch, cell_count(map), map->columns, map->cells_per_reach, wraps);
}

void swans_survey_levels(field *self)
{
    const swans_point *positions = self->positions;
    reach_map *map = &self->map;
    jist_free(map->workers, cell_count(map) * sizeof *map->workers);
    *map = lay_out(self, positions);
    size_t cells = cell_count(map);
    map->workers = jist_alloc_zeroed(cells * sizeof *map->workers);
    for (uint32_t i = 0; i < self->radio_count; i++)
        map->workers[cell_of(map, positions[i])] |= UINT64_C(1) << self->details[i].worker;
    size_t scratch_bytes = cells * (2 * sizeof(uint64_t) + 1);
    uint64_t *scratch = jist_alloc(scratch_bytes);
    spread(map, map->workers, scratch, self->config.wrap);

    /* A cell that holds a radio has that radio's bit, so a second bit is another worker's. */
    uint64_t *within = memcpy(scratch + cells, map->workers, cells * sizeof *within);
    uint8_t *levels = memset(within + cells, 0, cells);
    for (unsigned level = 0; level < LEVEL_CAP; level++) {
        for (size_t cell = 0; cell < cells; cell++)
            levels[cell] += !(within[cell] & (within[cell] - 1));
        spread(map, within, scratch, self->config.wrap);
    }
    for (uint32_t i = 0; i < self->radio_count; i++) {
        self->radios[i].level = levels[cell_of(map, positions[i])];
        jist_group_set_distance(jist_group_of(self->details[i].entity), self->radios[i].level);
    }
    jist_free(scratch, scratch_bytes);
}

uint64_t swans_workers_in_reach(const field *self, swans_point origin)
{
    return self->map.workers[cell_of(&self->map, swans_wrapped(self, origin))];
}
