#include "medium/rough_distances.h"

enum {
    MOST_PARTS_PER_STEP = 64,
    /* Rough places repeat after twice as many steps. */
    FARTHEST_STEPS = 32000,
    MOST_BINS = 255,
    MOST_ROWS = 2 * 64 + 8,
    /* A table is meant to serve one search for every so many entries. The shorter it lasts, the fewer legs end in it.
     */
    ENTRIES_PER_SEARCH = 3,
    FEWEST_SEARCHES = 64,
    FILLED_AHEAD = 8,
};

/* The places of an index's entries, from `begin` until just before `end`. */
typedef struct place_table {
    jist_time begin, end;
    /* The greatest radius of a search that it serves, or 0 if it has not been filled. */
    double radius;
    /* No antenna comes west or south of the origin. */
    swans_point origin;
    double steps_per_metre, parts_per_step;
    uint64_t search_count;
    moving_place places[];
} place_table;

static size_t size_of_table(const spatial_index *index)
{
    return sizeof(place_table) + ((size_t)index->settled.count + FILTER_OVERRUN) * sizeof(moving_place);
}

void swans_free_place_table(spatial_index *index)
{
    jist_free(index->place_table, size_of_table(index));
    index->place_table = NULL;
}

void swans_make_place_table(const medium *self, spatial_index *index)
{
    const motion *all = self->motion;
    if (all->histories && !all->heights && !all->field.wraps && index->settled.kind == BINNING_GRID)
        index->place_table = jist_alloc_zeroed(size_of_table(index));
}

static moving_place moving_place_of(const medium *self, const place_table *table, uint32_t radio)
{
    const moving_place unknown = {.drift_x = UNKNOWN_DRIFT};
    const motion *all = self->motion;
    if (antenna_at(self, radio)->flags & ANTENNA_OFF || (all->moves && all->legs[radio].end < table->end))
        return unknown;
    swans_point place = position_on_leg(all, radio, table->begin);
    swans_point velocity = all->moves ? all->legs[radio].velocity : (swans_point){0};
    double parts_per_speed = swans_seconds(table->end - table->begin) * table->steps_per_metre * table->parts_per_step;
    swans_point drift = {velocity.x * parts_per_speed, velocity.y * parts_per_speed};
    if (!(fabs(drift.x) < INT16_MAX && fabs(drift.y) < INT16_MAX))
        return unknown;
    return (moving_place){.place = {(uint16_t)(int64_t)((place.x - table->origin.x) * table->steps_per_metre),
                                    (uint16_t)(int64_t)((place.y - table->origin.y) * table->steps_per_metre)},
                          .drift_x = (int16_t)drift.x,
                          .drift_y = (int16_t)drift.y};
}

static uint64_t searches_per_table(const spatial_index *index)
{
    return index->settled.count / ENTRIES_PER_SEARCH + FEWEST_SEARCHES;
}

/* A little further ahead than its searches would take at the last table's pace, but never past the last instant of the
 * period at which pairs can be counted. */
static jist_time end_of_next_table(const medium *self, const spatial_index *index)
{
    const place_table *last = index->place_table;
    jist_time now = jist_now();
    jist_time end = self->network->settings.duration + SWANS_TURNAROUND + 1;
    end = self->period.end < end ? self->period.end : end;
    if (!last->search_count || !self->motion->moves)
        return end;
    double lifetime =
        1.25 * (double)(now - last->begin + 1) * (double)searches_per_table(index) / (double)last->search_count;
    return lifetime < (double)(end - now) ? now + 1 + (jist_time)lifetime : end;
}

static void fill_table(const medium *self, const spatial_index *index, double radius)
{
    const bins *sorted = &index->settled;
    place_table *table = index->place_table;
    table->end = end_of_next_table(self, index);
    table->begin = jist_now();
    table->search_count = 0;
    if (table->radius == 0) {
        for (uint32_t entry = 0; entry < sorted->count; entry++)
            tell_antenna_its_entry(self, sorted, entry, jist_own_worker_());
    }
    table->radius = fmax(table->radius, radius);
    double margin = 2 * self->slack + 1 / sorted->cells_per_metre;
    table->origin = (swans_point){sorted->origin.x - margin, sorted->origin.y - margin};
    table->steps_per_metre = FARTHEST_STEPS / (table->radius + 2 * margin);
    table->parts_per_step = fmin(MOST_PARTS_PER_STEP, FARTHEST_STEPS / (margin * table->steps_per_metre));
    for (uint32_t entry = 0; entry < sorted->count; entry++) {
        if (entry + FILLED_AHEAD < sorted->count)
            prefetch_antenna(self, sorted->entries[entry + FILLED_AHEAD].radio);
        table->places[entry] = moving_place_of(self, table, sorted->entries[entry].radio);
    }
}

static bool is_outdated(const medium *self, const spatial_index *index, double radius)
{
    const place_table *table = index->place_table;
    bool has_served = self->motion->moves && table->search_count >= searches_per_table(index);
    return radius > table->radius || jist_now() >= table->end || has_served;
}

void swans_distrust_place(const medium *self, uint32_t radio)
{
    const antenna *own = antenna_at(self, radio);
    const spatial_index *index = &self->regions[own->region].indexes[own_index_number(self, own)];
    if (index->place_table && own->entry < index->settled.count && index->settled.entries[own->entry].radio == radio)
        index->place_table->places[own->entry].drift_x = UNKNOWN_DRIFT;
}

static rings rings_around(const place_table *table, swans_point centre, distance_bins into)
{
    double x = (centre.x - table->origin.x) * table->steps_per_metre;
    double y = (centre.y - table->origin.y) * table->steps_per_metre;
    double share_of_lifetime = (double)(jist_now() - table->begin) / (double)(table->end - table->begin);
    double bins_per_step = 1 / (into.width * table->steps_per_metre);
    /* In steps: half the diagonal of one, the rounding of single precision, and the diagonal of one part. */
    double error = 0.71 + 0.04 + 1.42 / table->parts_per_step;
    return (rings){.bin_count = (int32_t)into.count,
                   .centre = {(uint16_t)(int64_t)x, (uint16_t)(int64_t)y},
                   .offset_x = (float)(x - (double)(int64_t)x - 0.5),
                   .offset_y = (float)(y - (double)(int64_t)y - 0.5),
                   .steps_per_part = (float)(share_of_lifetime / table->parts_per_step),
                   .bins_per_step = (float)bins_per_step,
                   .error = (float)(error * bins_per_step)};
}

/* The sender is no pair of its own message. If its bin is uncertain, the exact test leaves it out. */
static void leave_sender_out(const medium *self, const bins *sorted, uint32_t sender, const entry_run *runs,
                             size_t run_count, uint32_t *counts_to_raise, uint32_t bin_count)
{
    uint32_t entry = antenna_at(self, sender)->entry;
    for (const entry_run *run = runs; run < runs + run_count; run++) {
        if (run->begin <= entry && entry < run->end && sorted->entries[entry].radio == sender)
            counts_to_raise[entry - run->begin] = bin_count * COUNTS_PER_BIN;
        counts_to_raise += run->end - run->begin;
    }
}

/* Eight numbers are loaded before any of their counts is stored. Some processors let no load pass a store whose address
 * is still unknown. */
static inline void raise_counts(uint32_t *counts, const uint32_t *numbers, size_t count)
{
    const uint32_t *end = numbers + count;
    for (; end - numbers >= 8; numbers += 8) {
        uint32_t some[8];
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++)
            some[i] = numbers[i];
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++)
            counts[some[i]]++;
    }
    for (; numbers < end; numbers++)
        counts[*numbers]++;
}

/* Raises the pairs of the certain entries, and turns the uncertain ones into their radios. The exact test of such a
 * radio needs a chain of two misses, and each is hidden behind a part of the counting. */
static void count_pairs(const medium *self, const bins *sorted, sorted_by_distance lists, sorted_by_distance ends,
                        distance_bins into)
{
    uint32_t counts[(MOST_BINS + 1) * COUNTS_PER_BIN];
    memset(counts, 0, (into.count + (size_t)1) * COUNTS_PER_BIN * sizeof *counts);
    size_t total = (size_t)(ends.counts_to_raise - lists.counts_to_raise);
    size_t first_part = total / 24 * 8;
    for (const uint32_t *entry = lists.uncertain; entry < ends.uncertain; entry++)
        __builtin_prefetch(&sorted->entries[*entry]);
    raise_counts(counts, lists.counts_to_raise, first_part);
    for (uint32_t *entry = lists.uncertain; entry < ends.uncertain; entry++) {
        *entry = sorted->entries[*entry].radio;
        prefetch_antenna(self, *entry);
    }
    raise_counts(counts, lists.counts_to_raise + first_part, total - first_part);
    for (size_t bin = 0; bin < into.count; bin++) {
        const uint32_t *parts = counts + bin * COUNTS_PER_BIN;
        into.pairs[bin] += parts[0] + parts[1] + parts[2] + parts[3];
    }
}

void swans_prefetch_rough_distances(const medium *self, const emission *source, double radius)
{
    const region *part = &self->regions[jist_own_worker_()];
    const spatial_index *index = part->indexes ? &part->indexes[source->audience] : NULL;
    if (!index || !index->place_table || 2 * radius * index->settled.cells_per_metre >= MOST_ROWS)
        return;
    swans_bins_prefetch_cells(&index->settled, source->origin, radius);
}

bool swans_count_by_rough_distance(const medium *self, const spatial_index *index, const search_space *space,
                                   const emission *source, bool is_sender_here, distance_bins into,
                                   size_t *uncertain_count)
{
    const bins *sorted = &index->settled;
    place_table *table = index->place_table;
    double radius = into.count * into.width + self->slack;
    if (!table || into.count > MOST_BINS || 2 * radius * sorted->cells_per_metre + 3 > MOST_ROWS)
        return false;
    if (is_outdated(self, index, radius))
        fill_table(self, index, radius);
    rings around = rings_around(table, source->origin, into);
    if (around.error > 0.125F)
        return false;
    table->search_count++;

    entry_run runs[MOST_ROWS];
    size_t run_count = swans_bins_cover_disc(sorted, source->origin, radius, runs);
    for (const entry_run *run = runs; run < runs + run_count; run++)
        for (size_t entry = run->begin; entry < run->end + ENTRIES_PER_LINE; entry += ENTRIES_PER_LINE)
            __builtin_prefetch(table->places + entry);
    sorted_by_distance lists = {.counts_to_raise = space->counts_to_raise, .uncertain = space->candidates};
    sorted_by_distance ends =
        swans_distance_filter_like(self->filter_run)(table->places, runs, run_count, &around, lists);
    if (is_sender_here)
        leave_sender_out(self, sorted, source->sender, runs, run_count, lists.counts_to_raise, into.count);
    count_pairs(self, sorted, lists, ends, into);
    *uncertain_count = (size_t)(ends.uncertain - lists.uncertain);
    return true;
}
