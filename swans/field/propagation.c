/* The power that a signal has at each radio. Each step is a loop of its own over all candidates, which
 * keeps branches out of them and lets their cache misses overlap. */
#include "field/field.h"

enum { PATHS_AT_ONCE = 1024 };

void swans_free_space(search_space *self)
{
    jist_free(self->candidates, self->room * sizeof *self->candidates);
    jist_free(self->shares, self->room * sizeof *self->shares);
    jist_free(self->heights, self->room * sizeof *self->heights);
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
    self->heights = jist_alloc(room * sizeof *self->heights);
    self->arrivals = jist_alloc(room * sizeof *self->arrivals);
}

static size_t find_candidates(const field *self, const bins *index, swans_point origin, double radius,
                              uint32_t *candidates)
{
    if (LIKELY(!self->config.wrap))
        return swans_bins_search(index, origin, radius, candidates);
    /* If the images of the disc overlap, a radio could be found twice. */
    if (index->kind == BINNING_LINEAR || 2.01 * (radius + index->tolerance) >= fmin(self->size.x, self->size.y))
        return swans_bins_search(&(bins){.kind = BINNING_LINEAR, .members = index->members, .count = index->count},
                                 origin, radius, candidates);
    origin = swans_wrapped(self, origin);
    size_t count = 0;
    for (int row = -1; row <= 1; row++) {
        for (int column = -1; column <= 1; column++) {
            swans_point image = {origin.x + column * self->size.x, origin.y + row * self->size.y};
            if (image.x >= -radius && image.x <= self->size.x + radius && image.y >= -radius &&
                image.y <= self->size.y + radius)
                count += swans_bins_search(index, image, radius, candidates + count);
        }
    }
    return count;
}

/* The two coordinates of a point, which go through the same arithmetic in one instruction. */
typedef double coordinates __attribute__((vector_size(sizeof(swans_point))));

static inline coordinates coordinates_of(const swans_point *point)
{
    coordinates both;
    memcpy(&both, point, sizeof both);
    return both;
}

static inline double squared_length(coordinates way)
{
    way *= way;
    return way[0] + way[1];
}

static void measure_standing(const field *self, const search_space *space, size_t count, swans_point origin)
{
    const radio *radios = self->radios;
    for (size_t i = 0; i < count; i++)
        space->shares[i] =
            squared_length(coordinates_of(&radios[space->candidates[i]].position) - coordinates_of(&origin));
}

/* It has the arithmetic of swans_leg_position(). */
static inline coordinates coordinates_on_leg(const radio *own, const radio_leg *leg, jist_time now)
{
    return coordinates_of(&own->position) + coordinates_of(&leg->velocity) * ((double)(now - leg->start) * 1e-9);
}

/* Returns false if some radio's leg has ended. */
static bool measure_on_legs(const field *self, const search_space *space, size_t count, swans_point origin,
                            jist_time now)
{
    const radio *radios = self->radios;
    const radio_leg *legs = self->legs;
    const uint32_t *candidates = space->candidates;
    double *shares = space->shares;
    for (size_t i = 0; i < count; i++) {
        const radio_leg *leg = &legs[candidates[i]];
        if (UNLIKELY(now >= leg->end))
            return false;
        shares[i] = squared_length(coordinates_on_leg(&radios[candidates[i]], leg, now) - coordinates_of(&origin));
    }
    return true;
}

__attribute__((noinline)) static void measure_anyhow(field *self, const search_space *space, size_t count,
                                                     swans_point origin, jist_time now)
{
    for (size_t i = 0; i < count; i++) {
        swans_point place = radio_position(self, space->candidates[i], now);
        coordinates way = {place.x - origin.x, place.y - origin.y};
        if (self->config.wrap)
            way = (coordinates){remainder(way[0], self->size.x), remainder(way[1], self->size.y)};
        space->shares[i] = squared_length(way);
    }
}

/* Leaves each candidate's squared distance in `shares`. */
static inline void measure(field *self, const search_space *space, size_t count, swans_point origin, jist_time now)
{
    if (!self->config.wrap && !self->moves)
        measure_standing(self, space, count, origin);
    else if (self->config.wrap || !measure_on_legs(self, space, count, origin, now))
        measure_anyhow(self, space, count, origin, now);
}

/* Bins are flat, and a height only adds to a distance, so they miss nothing. */
__attribute__((noinline)) static void add_heights(const field *self, const search_space *space, size_t count,
                                                  const emission *signal, jist_time now)
{
    for (size_t i = 0; i < count; i++) {
        double height = radio_height(self, space->candidates[i], now);
        space->shares[i] += (height - signal->height) * (height - signal->height);
        space->heights[i] = over_ground(self, height);
    }
}

static inline __attribute__((always_inline)) void
measure_with_heights(field *self, const search_space *space, size_t count, const emission *signal, jist_time now)
{
    measure(self, space, count, signal->origin, now);
    if (UNLIKELY(self->rises))
        add_heights(self, space, count, signal, now);
}

static size_t find_within(const field *self, const region *part, const search_space *space, const emission *signal,
                          double radius)
{
    return find_candidates(self, signal->is_for_stations ? &part->stations : &part->index, signal->origin,
                           radius + self->slack, space->candidates);
}

size_t swans_measure_distances(field *self, const region *part, const search_space *space, const emission *signal,
                               double radius, jist_time now)
{
    size_t count = find_within(self, part, space, signal, radius);
    measure_with_heights(self, space, count, signal, now);
    return count;
}

static void attenuate(const field *self, const search_space *space, size_t count, const emission *signal)
{
    const swans_path_loss_model *model = path_loss_of(self);
    double wavelength = self->kinds[signal->kind].wavelength;
    if (self->rises && model->attenuate_raised)
        model->attenuate_raised(self->path_loss.config, wavelength, space->shares, count,
                                over_ground(self, signal->height), space->heights);
    else
        model->attenuate(self->path_loss.config, wavelength, space->shares, count);
}

/* Drops the candidates under `least`, and returns how many are left. */
static size_t keep_above(const search_space *space, size_t count, double least)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        double share = space->shares[i];
        space->candidates[kept] = space->candidates[i];
        space->shares[kept] = share;
        kept += share >= least;
    }
    return kept;
}

/* Of radios that have been moved on to `now`. In a field that wraps, each is at its image nearest to `origin`. */
static void locate_receivers(const field *self, const uint32_t *radios, size_t count, swans_point origin, jist_time now,
                             swans_point *places)
{
    for (size_t i = 0; !self->moves && i < count; i++)
        places[i] = self->radios[radios[i]].position;
    for (size_t i = 0; self->moves && i < count; i++) {
        coordinates place = coordinates_on_leg(&self->radios[radios[i]], &self->legs[radios[i]], now);
        places[i] = (swans_point){place[0], place[1]};
    }
    for (size_t i = 0; self->config.wrap && i < count; i++)
        places[i] = (swans_point){origin.x + remainder(places[i].x - origin.x, self->size.x),
                                  origin.y + remainder(places[i].y - origin.y, self->size.y)};
}

__attribute__((noinline)) static void apply_checked(const channel_effect *effect, const swans_paths *paths,
                                                    double *shares)
{
    double before[PATHS_AT_ONCE];
    memcpy(before, shares, paths->count * sizeof *shares);
    effect->model->apply(effect->config, paths, shares);
    for (size_t i = 0; i < paths->count; i++)
        JIST_REQUIRE(shares[i] >= 0 && shares[i] <= before[i] * effect->greatest_gain * (1 + 1e-9),
                     "channel model %s has a gain of %g, which is not from 0 to its greatest_gain of %g",
                     effect->model->model.name, shares[i] / before[i], effect->greatest_gain);
}

/* Returns how many candidates are left. */
static size_t apply_channel(field *self, const search_space *space, size_t count, const emission *signal, jist_time now)
{
    const radio_kind *sent = &self->kinds[signal->kind];
    swans_point receivers[PATHS_AT_ONCE];
    swans_paths paths = {.sender = signal->origin,
                         .receivers = receivers,
                         .wavelength = sent->wavelength,
                         .time = now,
                         .seed = self->network->settings.seed,
                         .sender_height = over_ground(self, signal->height),
                         .receiver_heights = self->rises ? space->heights : NULL};
    for (const channel_effect *effect = self->effects; effect < self->effects + self->effect_count; effect++) {
        if (signal->ideal && effect->model->fades)
            continue;
        paths.least_share = self->faintest_heard / sent->radiated / effect->later_gain * (1 - 1e-9);
        paths.salt_ = reception_salt(self, signal->sender, now) + effect->salt;
        for (size_t first = 0; first < count; first += PATHS_AT_ONCE) {
            paths.count = count - first < PATHS_AT_ONCE ? count - first : PATHS_AT_ONCE;
            paths.radios_ = space->candidates + first;
            if (effect->model->needs_positions)
                locate_receivers(self, paths.radios_, paths.count, signal->origin, now, receivers);
            for (size_t i = 0; effect->model->needs_positions && self->rises && i < paths.count; i++)
                space->heights[i] = over_ground(self, radio_height(self, paths.radios_[i], now));
            if (UNLIKELY(self->is_checked))
                apply_checked(effect, &paths, space->shares + first);
            else
                effect->model->apply(effect->config, &paths, space->shares + first);
        }
        count = keep_above(space, count, paths.least_share);
    }
    return count;
}

static inline __attribute__((always_inline)) size_t keep_audible(const field *self, const search_space *space,
                                                                 size_t count, const emission *signal, bool uniform)
{
    const radio_kind *sent = &self->kinds[signal->kind];
    const radio_kind heard_alike = *sent;
    double radiated = sent->radiated * signal->power_share;
    const radio *radios = self->radios;
    uint32_t sender = signal->sender;
    float ceiling = self->overload;
    arrival *kept = space->arrivals;
    for (size_t i = 0; i < count; i++) {
        uint32_t index = space->candidates[i];
        const radio_kind *heard = uniform ? &heard_alike : &self->kinds[radios[index].kind];
        double power = radiated * heard->gain * space->shares[i];
        float rounded = (float)power;
        *kept = (arrival){index, rounded < ceiling ? rounded : ceiling};
        kept += (power >= heard->cutoff) & (index != sender) & !(radios[index].flags & RADIO_SILENT) &
                (uniform || heard->wavelength == sent->wavelength);
    }
    return (size_t)(kept - space->arrivals);
}

size_t swans_arrivals_among(field *self, const search_space *space, size_t count, const emission *signal,
                            jist_time start)
{
    measure_with_heights(self, space, count, signal, start);
    attenuate(self, space, count, signal);
    if (self->effect_count)
        count = apply_channel(self, space, count, signal, start);
    return self->kind_count == 1 ? keep_audible(self, space, count, signal, true)
                                 : keep_audible(self, space, count, signal, false);
}

/* The radios that might lock on it, and those in its reach that keep their sums. */
static size_t find_concerned(const field *self, const region *part, const search_space *space, const emission *signal)
{
    const radio_kind *sent = &self->kinds[signal->kind];
    uint32_t *candidates = space->candidates;
    size_t near = swans_bins_search(&part->index, signal->origin, sent->lock_reach + self->slack, candidates);
    size_t left_alone = 0;
    for (size_t i = 0; i < near; i++) {
        candidates[left_alone] = candidates[i];
        left_alone += self->radios[candidates[i]].is_left_alone;
    }
    return left_alone +
           swans_bins_search_marked(&part->index, signal->origin, sent->reach + self->slack, candidates + left_alone);
}

size_t swans_find_arrivals(field *self, const region *part, const search_space *space, const emission *signal,
                           jist_time now)
{
    size_t count = part->leaves_idle_alone && !signal->is_for_stations
                       ? find_concerned(self, part, space, signal)
                       : find_within(self, part, space, signal, self->kinds[signal->kind].reach);
    return swans_arrivals_among(self, space, count, signal, now);
}
