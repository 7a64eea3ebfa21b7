#include "field/bins.h"

#include <jist/jist.h>

enum {
    /* Up to this many radios, bins cost more than they save. */
    LINEAR_LIMIT = 64,
    LEAF_SIZE = 48,
    DEEPEST_QUAD = 24,
    CELLS_PER_RADIUS = 2,
    ENTRIES_PER_LINE = 16,
};

static size_t padded(const bins *self)
{
    return (size_t)self->count + BINS_OVERRUN;
}

static size_t size_of_marks(const bins *self)
{
    return (self->count / 64 + 1) * sizeof *self->marks;
}

static size_t cell_count(const bins *self)
{
    return (size_t)self->columns * self->rows;
}

void swans_bins_free(bins *self)
{
    jist_free(self->x, padded(self) * sizeof *self->x);
    jist_free(self->y, padded(self) * sizeof *self->y);
    jist_free(self->radios, padded(self) * sizeof *self->radios);
    jist_free(self->marks, size_of_marks(self));
    jist_free(self->cell_starts, (cell_count(self) + 2) * sizeof *self->cell_starts);
    jist_free(self->quads, self->quad_capacity * sizeof *self->quads);
    *self = (bins){0};
}

static void store(bins *self, uint32_t entry, uint32_t radio, swans_point position)
{
    self->x[entry] = (float)(position.x - self->origin.x);
    self->y[entry] = (float)(position.y - self->origin.y);
    self->radios[entry] = radio;
}

static size_t cell_of(const bins *self, swans_point point)
{
    return (size_t)clamped_cell((point.y - self->origin.y) * self->cells_per_metre, self->rows) * self->columns +
           clamped_cell((point.x - self->origin.x) * self->cells_per_metre, self->columns);
}

static void build_grid(bins *self, const swans_point *positions, swans_point extent, double side)
{
    self->cells_per_metre = 1 / side;
    self->columns = (uint32_t)(extent.x / side) + 1;
    self->rows = (uint32_t)(extent.y / side) + 1;
    uint32_t *starts = self->cell_starts = jist_alloc_zeroed((cell_count(self) + 2) * sizeof *starts);
    for (uint32_t i = 0; i < self->count; i++)
        starts[cell_of(self, positions[self->members[i]]) + 2]++;
    for (size_t cell = 0; cell < cell_count(self); cell++)
        starts[cell + 2] += starts[cell + 1];
    for (const uint32_t *radio = self->members; radio < self->members + self->count; radio++)
        store(self, starts[cell_of(self, positions[*radio]) + 1]++, *radio, positions[*radio]);
}

/* Moves the entries whose coordinate is under `middle` to the front, and returns where the rest begin. */
static uint32_t split(bins *self, const float *coordinates, float middle, uint32_t begin, uint32_t end)
{
    for (uint32_t i = begin; i < end; i++) {
        if (coordinates[i] >= middle)
            continue;
        float x = self->x[i];
        float y = self->y[i];
        uint32_t radio = self->radios[i];
        self->x[i] = self->x[begin];
        self->y[i] = self->y[begin];
        self->radios[i] = self->radios[begin];
        self->x[begin] = x;
        self->y[begin] = y;
        self->radios[begin++] = radio;
    }
    return begin;
}

static void build_quad(bins *self, uint32_t begin, uint32_t end, unsigned depth)
{
    if (begin == end)
        return;
    if (self->quad_count == self->quad_capacity) {
        size_t capacity = 2 * self->quad_capacity + 16;
        self->quads = jist_resize(self->quads, self->quad_capacity * sizeof(quad), capacity * sizeof(quad));
        self->quad_capacity = capacity;
    }
    box bounds = empty_box();
    for (uint32_t i = begin; i < end; i++)
        extend_box(&bounds, (swans_point){self->x[i], self->y[i]});
    size_t index = self->quad_count++;
    self->quads[index] =
        (quad){(float)bounds.low.x, (float)bounds.low.y, (float)bounds.high.x, (float)bounds.high.y, begin, end, 0};
    if (end - begin > LEAF_SIZE && depth < DEEPEST_QUAD) {
        float middle_x = (float)((bounds.low.x + bounds.high.x) / 2);
        uint32_t upper = split(self, self->y, (float)((bounds.low.y + bounds.high.y) / 2), begin, end);
        uint32_t cuts[] = {begin, split(self, self->x, middle_x, begin, upper), upper,
                           split(self, self->x, middle_x, upper, end), end};
        for (size_t i = 0; i < 4; i++)
            build_quad(self, cuts[i], cuts[i + 1], depth + 1);
    }
    self->quads[index].after = (uint32_t)self->quad_count;
}

void swans_bins_build(bins *self, unsigned kind, const swans_point *positions, const uint32_t *members, uint32_t count,
                      double radius)
{
    swans_bins_free(self);
    *self = (bins){.kind = BINNING_LINEAR, .members = members, .count = count};
    if (kind == BINNING_LINEAR || count <= (kind == BINNING_AUTO ? LINEAR_LIMIT : 0))
        return;
    box bounds = empty_box();
    for (uint32_t i = 0; i < count; i++)
        extend_box(&bounds, positions[members[i]]);
    swans_point extent = {bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y};
    self->origin = bounds.low;
    self->tolerance = 1e-6 * (extent.x + extent.y + radius);
    self->x = jist_alloc_zeroed(padded(self) * sizeof *self->x);
    self->y = jist_alloc_zeroed(padded(self) * sizeof *self->y);
    self->radios = jist_alloc_zeroed(padded(self) * sizeof *self->radios);
    self->marks = jist_alloc_zeroed(size_of_marks(self));

    /* A grid takes no more memory than its radios. If that makes its cells wide, they lie in clusters. */
    double side = radius / CELLS_PER_RADIUS;
    while ((extent.x / side + 1) * (extent.y / side + 1) > 4.0 * count + 1024)
        side *= 1.5;
    self->kind = kind != BINNING_AUTO ? kind : side > 2 * radius ? BINNING_HIERARCHICAL : BINNING_GRID;
    if (self->kind == BINNING_GRID) {
        build_grid(self, positions, extent, side);
        return;
    }
    for (uint32_t i = 0; i < count; i++)
        store(self, i, members[i], positions[members[i]]);
    build_quad(self, 0, count, 0);
}

/* The cells that cover a disc: some columns of the rows from `first` to `last`, which point into `cell_starts`. */
typedef struct {
    const uint32_t *first, *last;
    uint32_t left, right;
} cell_window;

static inline cell_window window_over(const bins *self, double x, double y, double radius)
{
    double scale = self->cells_per_metre;
    return (cell_window){self->cell_starts + (size_t)clamped_cell((y - radius) * scale, self->rows) * self->columns,
                         self->cell_starts + (size_t)clamped_cell((y + radius) * scale, self->rows) * self->columns,
                         clamped_cell((x - radius) * scale, self->columns),
                         clamped_cell((x + radius) * scale, self->columns)};
}

static inline __attribute__((always_inline)) void prefetch_entries(const bins *self, uint32_t begin, uint32_t end)
{
    for (uint32_t entry = begin; entry < end; entry += ENTRIES_PER_LINE) {
        __builtin_prefetch(self->x + entry);
        __builtin_prefetch(self->y + entry);
        __builtin_prefetch(self->radios + entry);
    }
}

static uint32_t *search_grid(const bins *self, const disc *area, double radius, uint32_t *found)
{
    cell_window cells = window_over(self, area->x, area->y, radius);
    /* The rows lie far apart in memory, so all are asked for before any is needed. */
    for (const uint32_t *row = cells.first; row <= cells.last; row += self->columns)
        prefetch_entries(self, row[cells.left], row[cells.left] + 3 * ENTRIES_PER_LINE);
    for (const uint32_t *row = cells.first; row <= cells.last; row += self->columns)
        found = swans_filter_run(self, area, row[cells.left], row[cells.right + 1], found);
    return found;
}

void swans_bins_prefetch_cells(const bins *self, swans_point centre, double radius)
{
    cell_window cells = window_over(self, centre.x - self->origin.x, centre.y - self->origin.y, radius);
    for (const uint32_t *row = cells.first; row <= cells.last; row += self->columns) {
        __builtin_prefetch(row + cells.left);
        __builtin_prefetch(row + cells.right + 1);
    }
}

void swans_bins_prefetch_entries(const bins *self, swans_point centre, double radius)
{
    cell_window cells = window_over(self, centre.x - self->origin.x, centre.y - self->origin.y, radius);
    for (const uint32_t *row = cells.first; row <= cells.last; row += self->columns)
        prefetch_entries(self, row[cells.left] / ENTRIES_PER_LINE * ENTRIES_PER_LINE, row[cells.right + 1]);
}

static float gap(float value, float low, float high)
{
    return value < low ? low - value : value > high ? value - high : 0;
}

/* As swans_filter_run(). Marks are few. */
static inline uint32_t *filter_marked(const bins *self, const disc *area, uint32_t begin, uint32_t end, uint32_t *found)
{
    uint64_t from_begin = UINT64_MAX << begin % 64;
    for (uint32_t word = begin / 64; word <= end / 64; word++, from_begin = UINT64_MAX) {
        uint64_t before_end = word < end / 64 ? UINT64_MAX : ~(UINT64_MAX << end % 64);
        for (uint64_t marks = self->marks[word] & from_begin & before_end; marks; marks &= marks - 1) {
            uint32_t entry = 64 * word + (uint32_t)__builtin_ctzll(marks);
            *found = self->radios[entry];
            found += is_in_disc(area, self->x[entry], self->y[entry]);
        }
    }
    return found;
}

static uint32_t *search_grid_marked(const bins *self, const disc *area, double radius, uint32_t *found)
{
    cell_window cells = window_over(self, area->x, area->y, radius);
    for (const uint32_t *row = cells.first; row <= cells.last; row += self->columns)
        found = filter_marked(self, area, row[cells.left], row[cells.right + 1], found);
    return found;
}

static uint32_t *search_quads(const bins *self, const disc *area, bool only_marked, uint32_t *found)
{
    for (size_t index = 0; index < self->quad_count;) {
        const quad *each = &self->quads[index++];
        float dx = gap(area->x, each->low_x, each->high_x);
        float dy = gap(area->y, each->low_y, each->high_y);
        if (dx * dx + dy * dy > area->squared_radius)
            index = each->after;
        else if (index == each->after)
            found = (only_marked ? filter_marked : swans_filter_run)(self, area, each->begin, each->end, found);
    }
    return found;
}

static disc disc_around(const bins *self, swans_point centre, double radius)
{
    return (disc){(float)(centre.x - self->origin.x), (float)(centre.y - self->origin.y), (float)(radius * radius)};
}

size_t swans_bins_search(const bins *self, swans_point centre, double radius, uint32_t *found)
{
    if (self->kind == BINNING_LINEAR) {
        memcpy(found, self->members, self->count * sizeof *found);
        return self->count;
    }
    radius += self->tolerance;
    disc area = disc_around(self, centre, radius);
    return (size_t)((self->kind == BINNING_GRID ? search_grid(self, &area, radius, found)
                                                : search_quads(self, &area, false, found)) -
                    found);
}

size_t swans_bins_search_marked(const bins *self, swans_point centre, double radius, uint32_t *found)
{
    radius += self->tolerance;
    disc area = disc_around(self, centre, radius);
    return (size_t)((self->kind == BINNING_GRID ? search_grid_marked(self, &area, radius, found)
                                                : search_quads(self, &area, true, found)) -
                    found);
}
