#include "app/delays.h"

#include <jist/event.h>
#include <math.h>

enum { BIN_BITS = 6 };

/* Octave 0 holds the delays under OCTAVE_BINS ticks, and octave k those from OCTAVE_BINS << (k - 1). */
void swans_add_delay(delay_record *self, jist_time delay)
{
    unsigned octave = delay < OCTAVE_BINS ? 0 : 64 - BIN_BITS - (unsigned)__builtin_clzll((uint64_t)delay);
    if (!self->octaves[octave])
        self->octaves[octave] = jist_alloc_zeroed(OCTAVE_BINS * sizeof(uint64_t));
    self->octaves[octave][(octave ? delay >> (octave - 1) : delay) % OCTAVE_BINS]++;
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
