#include <jist/event.h>
#include <jist/stats.h>
#include <math.h>

/* Welford's update, which does not cancel as a sum of squares does. */
void jist_tally_add(jist_tally *tally, double value)
{
    tally->min = tally->count && tally->min < value ? tally->min : value;
    tally->max = tally->count && tally->max > value ? tally->max : value;
    double step = value - tally->mean;
    tally->mean += step / (double)++tally->count;
    tally->squares_ += step * (value - tally->mean);
}

void jist_tally_merge(jist_tally *tally, const jist_tally *other)
{
    if (!tally->count || !other->count) {
        *tally = tally->count ? *tally : *other;
        return;
    }
    double share = (double)other->count / (double)(tally->count + other->count);
    double step = other->mean - tally->mean;
    tally->squares_ += other->squares_ + step * step * share * (double)tally->count;
    tally->mean += step * share;
    tally->count += other->count;
    tally->min = fmin(tally->min, other->min);
    tally->max = fmax(tally->max, other->max);
}

double jist_tally_variance(const jist_tally *tally)
{
    return tally->count > 1 ? tally->squares_ / (double)(tally->count - 1) : 0;
}

/* An earlier event may have slept past this one's time. Its change then counts from that time. */
static jist_time time_for(const jist_level *level)
{
    jist_time now = jist_now();
    return now > level->last_ ? now : level->last_;
}

void jist_level_set(jist_level *level, double value)
{
    jist_time now = time_for(level);
    if (!level->started_)
        *level = (jist_level){.min = value, .max = value, .first_ = now, .last_ = now, .started_ = true};
    level->area_ += level->value * (double)(now - level->last_);
    level->last_ = now;
    level->value = value;
    level->min = value < level->min ? value : level->min;
    level->max = value > level->max ? value : level->max;
}

double jist_level_mean(const jist_level *level)
{
    jist_time now = time_for(level);
    if (now == level->first_)
        return level->value;
    return (level->area_ + level->value * (double)(now - level->last_)) / (double)(now - level->first_);
}

struct jist_histogram {
    double low, high;
    size_t bins;
    uint64_t total;
    /* Below the range, the bins, and above it. */
    uint64_t counts[];
};

static size_t histogram_size(size_t bins)
{
    return sizeof(jist_histogram) + (bins + 2) * sizeof(uint64_t);
}

jist_histogram *jist_histogram_create(double low, double high, size_t bins)
{
    JIST_REQUIRE(low < high && isfinite(high - low) && bins && bins <= UINT32_MAX,
                 "a histogram cannot have %zu bins from %g to %g", bins, low, high);
    jist_histogram *made = jist_alloc_zeroed(histogram_size(bins));
    *made = (jist_histogram){.low = low, .high = high, .bins = bins};
    return made;
}

void jist_histogram_destroy(jist_histogram *histogram)
{
    if (histogram)
        jist_free(histogram, histogram_size(histogram->bins));
}

void jist_histogram_add(jist_histogram *histogram, double value)
{
    JIST_REQUIRE(!isnan(value), "a histogram cannot count NaN");
    size_t slot = value < histogram->low ? 0 : histogram->bins + 1;
    if (value >= histogram->low && value < histogram->high) {
        size_t bin = (size_t)((value - histogram->low) * (double)histogram->bins / (histogram->high - histogram->low));
        slot = bin < histogram->bins ? bin + 1 : histogram->bins;
    }
    histogram->counts[slot]++;
    histogram->total++;
}

void jist_histogram_merge(jist_histogram *histogram, const jist_histogram *other)
{
    JIST_REQUIRE(histogram->low == other->low && histogram->high == other->high && histogram->bins == other->bins,
                 "histograms with different bins cannot be merged");
    for (size_t slot = 0; slot < histogram->bins + 2; slot++)
        histogram->counts[slot] += other->counts[slot];
    histogram->total += other->total;
}

uint64_t jist_histogram_count(const jist_histogram *histogram, ptrdiff_t bin)
{
    return bin >= -1 && bin <= (ptrdiff_t)histogram->bins ? histogram->counts[bin + 1] : 0;
}

double jist_histogram_quantile(const jist_histogram *histogram, double share)
{
    if (!histogram->total)
        return NAN;
    double left = share * (double)histogram->total - (double)histogram->counts[0];
    if (left < 0 || (left == 0 && histogram->counts[0]))
        return histogram->low;
    double width = (histogram->high - histogram->low) / (double)histogram->bins;
    for (size_t bin = 0; bin < histogram->bins; bin++) {
        double count = (double)histogram->counts[bin + 1];
        if (count > 0 && left <= count)
            return histogram->low + ((double)bin + left / count) * width;
        left -= count;
    }
    return histogram->high;
}
