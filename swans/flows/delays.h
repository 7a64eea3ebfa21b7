/* The delays of a flow's packets: an exact mean and maximum, and percentiles to within 1%. */
#ifndef SWANS_FLOWS_DELAYS_H
#define SWANS_FLOWS_DELAYS_H

#include <swans/base.h>

/* Each doubling of the delay is cut into this many bins, which are made when first needed. */
enum { DELAY_OCTAVES = 58, OCTAVE_BINS = 64 };

typedef struct {
    uint64_t count;
    /* Only one node adds to it, so the order of the additions is fixed. */
    double seconds;
    /* The sum of the differences between the delays of packets that arrived one after the other. */
    double jitter_seconds;
    jist_time longest, last;
    uint64_t *octaves[DELAY_OCTAVES];
} delay_record;

/* From an event. */
void swans_add_delay(delay_record *self, jist_time delay);
void swans_free_delays(delay_record *self);

/* Many records as one. Start from zero. */
typedef struct {
    uint64_t count, pairs;
    double seconds, jitter_seconds;
    jist_time longest;
    uint64_t bins[DELAY_OCTAVES * OCTAVE_BINS];
} delay_summary;

void swans_summarize_delays(delay_summary *self, const delay_record *added);
/* In seconds: the delay that this share of the packets did not exceed, or 0 if there are none. */
double swans_delay_percentile(const delay_summary *self, double share);

/* A coarser histogram, with four bins to each doubling: the count in a bin, and where it begins, in seconds. */
uint64_t swans_delays_in(const delay_summary *self, size_t bin);
double swans_delay_edge(size_t bin);

#endif
