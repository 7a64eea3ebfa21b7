/* Each vector filter that this processor can run, against the definition. */
#include "medium/filter.h"

#include <criterion/criterion.h>
#include <jist/random.h>
#include <stdlib.h>

enum { LONGEST_RUN = 70, ROOM = LONGEST_RUN + FILTER_OVERRUN };

/* Near the centre, at the far side of the modulus, or anywhere. */
static uint16_t random_coordinate(uint64_t *stream, uint16_t centre)
{
    uint64_t bits = jist_stream_next(stream);
    unsigned offset = bits % 4 == 0 ? 0x8000 : bits % 4 == 1 ? (unsigned)(bits >> 32) : (unsigned)(bits >> 32) % 11 - 5;
    return (uint16_t)(centre + offset);
}

static int64_t way_around(uint16_t from, uint16_t to)
{
    int64_t way = llabs((int64_t)to - from);
    return way < 0x10000 - way ? way : 0x10000 - way;
}

static void try_filter(filter *tested, uint64_t seed)
{
    static const uint32_t squared_radii[] = {0, 25, 26, 1U << 30, (1U << 31) - 1, 1U << 31, UINT32_MAX};
    uint64_t stream = seed;
    disc area = {{(uint16_t)jist_stream_next(&stream), (uint16_t)(seed % 3)}, squared_radii[seed % 7]};
    size_t count = seed % (LONGEST_RUN + 1);
    bin_entry entries[ROOM];
    uint32_t expected[ROOM];
    size_t inside = 0;
    for (size_t i = 0; i < ROOM; i++) {
        entries[i].place.x = random_coordinate(&stream, area.centre.x);
        entries[i].place.y = random_coordinate(&stream, area.centre.y);
        entries[i].radio = (uint32_t)jist_stream_next(&stream);
        int64_t dx = way_around(area.centre.x, entries[i].place.x);
        int64_t dy = way_around(area.centre.y, entries[i].place.y);
        if (i < count && dx * dx + dy * dy <= area.squared_radius)
            expected[inside++] = entries[i].radio;
    }
    uint32_t found[ROOM];
    cr_assert_eq(tested(entries, entries + count, area, found), found + inside, "seed %d", (int)seed);
    for (size_t i = 0; i < inside; i++)
        cr_assert_eq(found[i], expected[i], "seed %d", (int)seed);
}

Test(filter, every_kind_finds_just_the_entries_in_the_disc)
{
    for (filter_kind kind = FILTER_PLAIN; kind < FILTER_KINDS; kind++)
        for (uint64_t seed = 0; swans_filter_of_kind(kind) && seed < 3000; seed++)
            try_filter(swans_filter_of_kind(kind), seed);
}

static rough_place random_place(uint64_t bits)
{
    return (rough_place){(uint16_t)(bits % 200 - 100), (uint16_t)((bits >> 16) % 200 - 100)};
}

/* The two runs overlap, and their box lies across the end of the coordinates. */
static void try_box_filter(box_filter *tested, uint64_t seed)
{
    bin_entry entries[ROOM];
    uint32_t begin = (uint32_t)(seed % 20);
    uint32_t end = begin + (uint32_t)(seed % 47);
    for (uint32_t i = 0; i < ROOM; i++)
        entries[i] = (bin_entry){.place = random_place(jist_stream_next(&seed)), .radio = i};
    box_run runs[2] = {{.begin = begin, .end = end, .corner = {(uint16_t)-50, (uint16_t)-70}, .size = {90, 120}}};
    runs[1] = runs[0];
    runs[1].begin = (begin + end) / 2;
    uint64_t is_found[2] = {0};
    uint32_t found[ROOM];
    const uint32_t *last = tested(entries, runs, 2, is_found, found);
    const uint32_t *next = found;
    for (uint32_t i = begin; i < end; i++) {
        int x = (int16_t)entries[i].place.x;
        int y = (int16_t)entries[i].place.y;
        if (x >= -50 && x <= 40 && y >= -70 && y <= 50) {
            cr_assert(next < last && *next == i);
            next++;
        }
    }
    cr_assert_eq(next, last);
}

Test(filter, every_kind_finds_each_entry_in_the_boxes_once)
{
    for (filter_kind kind = FILTER_PLAIN; kind < FILTER_KINDS; kind++)
        for (uint64_t seed = 0; swans_filter_of_kind(kind) && seed < 1000; seed++)
            try_box_filter(swans_box_filter_like(swans_filter_of_kind(kind)), seed);
}

static moving_place random_moving_place(uint64_t bits)
{
    moving_place made = {.place = random_place(bits),
                         .drift_x = (int16_t)(bits >> 32 & 255),
                         .drift_y = (int16_t)(-(int)(bits >> 40 & 255))};
    if (bits >> 60 == 0)
        made.drift_x = UNKNOWN_DRIFT;
    return made;
}

/* Some runs are empty. */
static void try_distance_filter(distance_filter *tested, uint64_t seed)
{
    enum { BINS = 5, WIDTH = 20, PLACES = 700 };
    uint32_t gap = (uint32_t)(9 + seed % 61);
    entry_run runs[] = {{.begin = (uint32_t)(seed % 10), .end = gap},
                        {.begin = gap + 3, .end = gap + 3 + (uint32_t)(seed % 600)}};
    moving_place places[PLACES];
    for (size_t i = 0; i < PLACES; i++)
        places[i] = random_moving_place(jist_stream_next(&seed));
    rings around = {.centre = {3, (uint16_t)-4},
                    .offset_x = 0.25F,
                    .steps_per_part = 0.0625F,
                    .bins_per_step = 1.0F / WIDTH,
                    .error = 0.04F,
                    .bin_count = BINS};
    uint32_t counts_to_raise[PLACES];
    uint32_t uncertain[PLACES];
    sorted_by_distance next = {.counts_to_raise = counts_to_raise, .uncertain = uncertain};
    sorted_by_distance ends = tested(places, runs, 2, &around, next);
    for (uint32_t i = runs[0].begin; i < runs[1].end; i++) {
        if (i >= runs[0].end && i < runs[1].begin)
            continue;
        double x = (int16_t)places[i].place.x - 3.25 + places[i].drift_x / 16.0;
        double y = (int16_t)places[i].place.y + 4 + places[i].drift_y / 16.0;
        double in_bins = __builtin_sqrt(x * x + y * y) / WIDTH;
        double off_edge = __builtin_fabs(in_bins - (int)(in_bins + 0.5));
        bool is_unknown = places[i].drift_x == UNKNOWN_DRIFT;
        bool is_listed = next.uncertain < ends.uncertain && *next.uncertain == i;
        bool must_be_listed = is_unknown || (off_edge <= 0.039 && in_bins >= 0.5 && in_bins <= BINS + 0.4);
        if (is_listed ? !is_unknown && off_edge >= 0.041 : must_be_listed)
            cr_assert(false, "entry %u lies at %g bins", i, in_bins);
        next.uncertain += is_listed;
        uint32_t expected = in_bins < BINS && !is_listed ? (uint32_t)in_bins : BINS;
        if (*next.counts_to_raise++ / COUNTS_PER_BIN != expected)
            cr_assert(false, "entry %u is not counted under bin %u", i, expected);
    }
    cr_assert_eq(next.uncertain, ends.uncertain);
    cr_assert_eq(next.counts_to_raise, ends.counts_to_raise);
}

Test(filter, every_kind_counts_distances_unless_they_are_near_an_edge)
{
    for (filter_kind kind = FILTER_PLAIN; kind < FILTER_KINDS; kind++)
        for (uint64_t seed = 0; swans_filter_of_kind(kind) && seed < 1000; seed++)
            try_distance_filter(swans_distance_filter_like(swans_filter_of_kind(kind)), seed);
}

Test(filter, the_widest_is_chosen_unless_the_environment_forbids_it)
{
    filter *widest = NULL;
    for (filter_kind kind = FILTER_PLAIN; kind < FILTER_KINDS; kind++)
        widest = swans_filter_of_kind(kind) ? swans_filter_of_kind(kind) : widest;
    unsetenv("SWANS_SCALAR");
    cr_assert_eq(swans_best_filter(), widest);
    setenv("SWANS_SCALAR", "1", true);
    cr_assert_eq(swans_best_filter(), swans_filter_of_kind(FILTER_PLAIN));
#ifdef __aarch64__
    cr_assert_eq(widest, swans_filter_of_kind(FILTER_NEON));
#endif
}
