/** @file
 * Statistics for a model's results. Keep each in the state of one entity or group, and merge
 *  them in a fixed order at the end, and they are the same at every thread count. */
#ifndef JIST_STATS_H
#define JIST_STATS_H

#include <jist/base.h>

JIST_BEGIN_C_

/** Observations, such as waiting times. Start from zero, and read the first four fields directly. */
typedef struct {
    uint64_t count;
    double mean, min, max;
    double squares_; /* private */
} jist_tally;

JIST_API void jist_tally_add(jist_tally *tally, double value);
JIST_API void jist_tally_merge(jist_tally *tally, const jist_tally *other);
/** The sample variance, or 0 for fewer than two observations. */
JIST_API double jist_tally_variance(const jist_tally *tally);

/** A value that holds over time, such as a queue's length. Start from zero. Its time begins when it
 *  is first set. */
typedef struct {
    double value, min, max;
    /* private */
    double area_;
    jist_time first_, last_;
    bool started_;
} jist_level;

/** Both work at the caller's local time. */
JIST_API void jist_level_set(jist_level *level, double value);
JIST_API double jist_level_mean(const jist_level *level);

/** Counts in bins of equal width. Values outside the range count below or above it. */
typedef struct jist_histogram jist_histogram;

/** Call it inside a simulation. The result may be read and freed outside. */
JIST_API jist_histogram *jist_histogram_create(double low, double high, size_t bins);
JIST_API void jist_histogram_destroy(jist_histogram *histogram);
JIST_API void jist_histogram_add(jist_histogram *histogram, double value);
/** Both must have the same bins. */
JIST_API void jist_histogram_merge(jist_histogram *histogram, const jist_histogram *other);
/** Bin -1 is all below the range, and bin `bins` all from its end on. */
JIST_API uint64_t jist_histogram_count(const jist_histogram *histogram, ptrdiff_t bin);
/** The value below which this share lies, interpolated in its bin and kept within the range. NaN if
 *  the histogram is empty. */
JIST_API double jist_histogram_quantile(const jist_histogram *histogram, double share);

JIST_END_C_

#endif
