/* The power that a signal has at each radio. Each step is a loop of its own over all candidates, which
 * keeps branches out of them and lets their cache misses overlap. */
#include "field/field.h"

void swans_free_space(search_space *self)
{
    jist_free(self->candidates, self->room * sizeof *self->candidates);
    jist_free(self->shares, self->room * sizeof *self->shares);
    jist_free(self->arrivals, self->room * sizeof *self->arrivals);
    *self = (search_space){0};
}

/* Only the part that searches use is ever touched. */
void swans_grow_space(search_space *self, size_t room)
{
    swans_free_space(self);
    self->room = room;
    self->candidates = jist_alloc(room * sizeof *self->candidates);
    self->shares = jist_alloc(room * sizeof *self->shares);
    self->arrivals = jist_alloc(room * sizeof *self->arrivals);
}

static size_t find_candidates(const field *self, const region *part, swans_point origin, double radius,
                              uint32_t *candidates)
{
    if (LIKELY(!self->config.wrap))
        return swans_bins_search(&part->index, origin, radius, candidates);
    /* If the images of the disc overlap, a radio could be found twice. */
    if (part->index.kind == BINNING_LINEAR ||
        2.01 * (radius + part->index.tolerance) >= fmin(self->size.x, self->size.y))
        return swans_bins_search(&(bins){.kind = BINNING_LINEAR, .members = part->members, .count = part->count},
                                 origin, radius, candidates);
    origin = swans_wrapped(self, origin);
    size_t count = 0;
    for (int row = -1; row <= 1; row++) {
        for (int column = -1; column <= 1; column++) {
            swans_point image = {origin.x + column * self->size.x, origin.y + row * self->size.y};
            if (image.x >= -radius && image.x <= self->size.x + radius && image.y >= -radius &&
                image.y <= self->size.y + radius)
                count += swans_bins_search(&part->index, image, radius, candidates + count);
        }
    }
    return count;
}

static inline __attribute__((always_inline)) void measure_as(field *self, const search_space *space, size_t count,
                                                             swans_point origin, jist_time now, bool moves, bool wraps)
{
    const radio *radios = self->radios;
    for (size_t i = 0; i < count; i++) {
        uint32_t index = space->candidates[i];
        swans_point place = moves ? radio_position(self, index, now) : radios[index].position;
        double dx = place.x - origin.x;
        double dy = place.y - origin.y;
        if (wraps) {
            dx = remainder(dx, self->size.x);
            dy = remainder(dy, self->size.y);
        }
        space->shares[i] = dx * dx + dy * dy;
    }
}

/* Leaves each candidate's squared distance in `shares`. */
static void measure(field *self, const search_space *space, size_t count, swans_point origin, jist_time now)
{
    if (self->config.wrap)
        measure_as(self, space, count, origin, now, true, true);
    else if (self->moves)
        measure_as(self, space, count, origin, now, true, false);
    else
        measure_as(self, space, count, origin, now, false, false);
}

/* The power of a scattered wave of mean 1, with a direct one of `k` times that added if k > 0. */
static double fade(uint64_t bits, double k)
{
    double scattered = -log(1 - jist_unit_interval(bits));
    if (k > 0) {
        double phase = 2 * M_PI * jist_unit_interval(jist_mix(bits));
        scattered = (k + scattered + 2 * sqrt(k * scattered) * cos(phase)) / (k + 1);
    }
    return scattered < GREATEST_FADE ? scattered : GREATEST_FADE;
}

static double direct_power(const field *self)
{
    return self->config.fading == FADING_RICIAN ? self->config.rician_k : 0;
}

void swans_bound_fades(field *self)
{
    double k = direct_power(self);
    for (int ones = 0; ones < FADE_BOUNDS; ones++) {
        double amplitude = sqrt(k) + sqrt((ones + 1) * M_LN2);
        self->fade_bounds[ones] =
            ones + 1 < FADE_BOUNDS ? 1.001 * amplitude * amplitude / (k + 1) : GREATEST_FADE * 1.001;
    }
}

/* Most candidates are so far away that only a rare fade could reach them, and are dropped before any logarithm.
 * Returns how many are left. */
static size_t apply_fading(const field *self, const search_space *space, size_t count, const emission *signal,
                           jist_time now)
{
    double faintest = self->faintest_heard / self->kinds[signal->kind].radiated;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = reception_bits(self, signal->sender, now, space->candidates[i]);
        int ones = __builtin_clzll(~bits | UINT64_C(1) << (64 - FADE_BOUNDS));
        space->candidates[kept] = space->candidates[i];
        space->shares[kept] = space->shares[i];
        kept += space->shares[kept] * self->fade_bounds[ones] >= faintest;
    }
    for (size_t i = 0; i < kept; i++)
        space->shares[i] *= fade(reception_bits(self, signal->sender, now, space->candidates[i]), direct_power(self));
    return kept;
}

static inline __attribute__((always_inline)) size_t keep_audible(const field *self, const search_space *space,
                                                                 size_t count, const emission *signal, bool uniform)
{
    const radio_kind *sent = &self->kinds[signal->kind];
    const radio_kind heard_alike = *sent;
    const radio *radios = self->radios;
    uint32_t sender = signal->sender;
    arrival *kept = space->arrivals;
    for (size_t i = 0; i < count; i++) {
        uint32_t index = space->candidates[i];
        const radio_kind *heard = uniform ? &heard_alike : &self->kinds[radios[index].kind];
        double power = heard_alike.radiated * heard->gain * space->shares[i];
        *kept = (arrival){index, (float)(power < (double)OVERLOAD ? power : (double)OVERLOAD)};
        kept += (power >= heard->cutoff) & (index != sender) & !(radios[index].flags & RADIO_SILENT) &
                (uniform || heard->wavelength == sent->wavelength);
    }
    return (size_t)(kept - space->arrivals);
}

size_t swans_find_arrivals(field *self, const region *part, const search_space *space, const emission *signal,
                           jist_time now)
{

    const radio_kind *sent = &self->kinds[signal->kind];
    size_t count = find_candidates(self, part, signal->origin, sent->reach + self->slack, space->candidates);
    measure(self, space, count, signal->origin, now);
    ((const swans_path_loss_model *)self->path_loss.model)
        ->attenuate(self->path_loss.config, sent->wavelength, space->shares, count);
    if (self->config.fading && !signal->ideal)
        count = apply_fading(self, space, count, signal, now);
    return self->kind_count == 1 ? keep_audible(self, space, count, signal, true)
                                 : keep_audible(self, space, count, signal, false);
}
