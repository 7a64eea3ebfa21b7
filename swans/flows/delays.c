#include "flows/delays.h"

#include <jist/event.h>
#include <math.h>

enum { BIN_BITS = 6, BINS_IN_COARSE = OCTAVE_BINS / 4 };

/* Octave 0 holds the delays under OCTAVE_BINS ticks, and octave k those from OCTAVE_BINS << (k - 1). */
void swans_add_delay(delay_record *self, jist_time delay)
{
    unsigned octave = delay < OCTAVE_BINS ? 0 : 64 - BIN_BITS - (unsigned)__builtin_clzll((uint64_t)delay);
    if (!self->octaves[octave])
        self->octaves[octave] = jist_alloc_zeroed(OCTAVE_BINS * sizeof(uint64_t));
    self->octaves[octave][(octave ? delay >> (octave - 1) : delay) % OCTAVE_BINS]++;
    self->jitter_seconds += self->count ? fabs(swans_seconds(delay - self->last)) : 0;
    self->last = delay;
    self->count++;
    self->seconds += swans_seconds(delay);
    self->longest = delay > self->longest ? delay : self->longest;
}

void swans_free_delays(delay_record *self)
{
    for (size_t octave = 0; octave < DELAY_OCTAVES; octave++)
        jist_free(self->octaves[octave], OCTAVE_BINS * sizeof(uint64_t));
}

void swans_summarize_delays(delay_summary *self, const delay_record *added)
{
    self->count += added->count;
    self->seconds += added->seconds;
    self->pairs += added->count ? added->count - 1 : 0;
    self->jitter_seconds += added->jitter_seconds;
    self->longest = added->longest > self->longest ? added->longest : self->longest;
    for (size_t octave = 0; octave < DELAY_OCTAVES; octave++)
        for (size_t bin = 0; added->octaves[octave] && bin < OCTAVE_BINS; bin++)
            self->bins[octave * OCTAVE_BINS + bin] += added->octaves[octave][bin];
}

double swans_delay_percentile(const delay_summary *self, double share)
{
    uint64_t rank = (uint64_t)ceil(share * (double)self->count);
    size_t index = 0;
    for (uint64_t below = self->bins[0]; below < rank; below += self->bins[index])
        index++;
    size_t octave = index / OCTAVE_BINS;
    double middle = octave ? ldexp((double)(OCTAVE_BINS + index % OCTAVE_BINS) + 0.5, (int)octave - 1) : (double)index;
    return fmin(middle, (double)self->longest) / 1e9;
}

uint64_t swans_delays_in(const delay_summary *self, size_t bin)
{
    uint64_t count = 0;
    for (size_t i = 0; i < BINS_IN_COARSE; i++)
        count += self->bins[bin * BINS_IN_COARSE + i];
    return count;
}

double swans_delay_edge(size_t bin)
{
    size_t octave = bin * BINS_IN_COARSE / OCTAVE_BINS;
    double within = (double)(bin * BINS_IN_COARSE % OCTAVE_BINS);
    return (octave ? ldexp(OCTAVE_BINS + within, (int)octave - 1) : within) / 1e9;
}
