/* The innermost loops of a search for radios, in plain C and for each kind of vector instructions. All kinds find
 * exactly the same. */
#ifndef SWANS_MEDIUM_FILTER_H
#define SWANS_MEDIUM_FILTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A filter may read this many entries past its run, and write as many past those that it finds. */
enum { FILTER_OVERRUN = 16, ENTRIES_PER_LINE = 8 };

/* Coordinates are in steps, modulo 2^16. So a far place may be taken for a near one, but never the other way round. */
typedef struct {
    uint16_t x, y;
} rough_place;

typedef struct {
    rough_place place;
    uint32_t radio;
} bin_entry;

typedef struct {
    rough_place centre;
    uint32_t squared_radius;
} disc;

static inline bool is_in_disc(disc area, rough_place place)
{
    int32_t dx = (int16_t)(place.x - area.centre.x);
    int32_t dy = (int16_t)(place.y - area.centre.y);
    return (uint32_t)(dx * dx) + (uint32_t)(dy * dy) <= area.squared_radius;
}

/* Appends the radios of those entries that lie in the disc, in their order, and returns the new end of `found`. */
typedef uint32_t *filter(const bin_entry *begin, const bin_entry *end, disc area, uint32_t *found);

/* Some entries, and the box that they are to be tested against, with its edges. */
typedef struct {
    uint32_t begin, end;
    rough_place corner, size;
} box_run;

/* Appends the numbers of the entries that lie in their run's box, unless their bit in `is_found` is set, and sets that
 * bit. Returns the new end of `found`. */
typedef uint32_t *box_filter(const bin_entry *entries, const box_run *runs, size_t count, uint64_t *is_found,
                             uint32_t *found);

typedef struct {
    uint32_t begin, end;
} entry_run;

/* Where an entry was at some time, and its *drift*: how far it moves from then until a later time, in parts of a step.
 */
typedef struct {
    rough_place place;
    int16_t drift_x, drift_y;
} moving_place;

/* The `drift_x` of an entry whose place says nothing. */
enum { UNKNOWN_DRIFT = INT16_MIN };

/* Bins of distance around a place. */
typedef struct {
    rough_place centre;
    /* In steps, from the middle of the centre's step to the centre; and for each part of a drift. */
    float offset_x, offset_y, steps_per_part;
    /* A distance within `error` bins of a bin's edge is uncertain. */
    float bins_per_step, error;
    int32_t bin_count;
} rings;

/* A bin's count is the sum of this many, so that neighbours in one bin do not wait for each other's addition. */
enum { COUNTS_PER_BIN = 4 };

/* What a distance filter writes. Both lists need room for FILTER_OVERRUN more than there are entries. */
typedef struct {
    /* For each entry of the runs, one of the counts of its bin: the bin times COUNTS_PER_BIN, plus less than that. An
     * entry that is uncertain or too far has the bin `bin_count`. */
    uint32_t *counts_to_raise;
    /* The numbers of the entries whose bin is uncertain. */
    uint32_t *uncertain;
} sorted_by_distance;

/* Appends to both lists, and returns their new ends. */
typedef sorted_by_distance distance_filter(const moving_place *places, const entry_run *runs, size_t run_count,
                                           const rings *around, sorted_by_distance ends);

typedef enum { FILTER_PLAIN, FILTER_NEON, FILTER_AVX2, FILTER_AVX512, FILTER_KINDS } filter_kind;

/* NULL if this processor cannot run it. */
filter *swans_filter_of_kind(filter_kind kind);
/* The widest that it can, or the plain one if the environment variable SWANS_SCALAR is set. */
filter *swans_best_filter(void);
/* These have fewer kinds, and give the widest that is no wider than `chosen`. */
box_filter *swans_box_filter_like(filter *chosen);
distance_filter *swans_distance_filter_like(filter *chosen);

#endif
