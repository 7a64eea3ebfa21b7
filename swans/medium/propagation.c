/* Each step is a loop of its own over all candidates, which keeps branches out of the loops and lets their cache misses
 * overlap. */
#include "medium/propagation.h"

#include "medium/named_cells.h"
#include "medium/prefetch.h"

enum { PATHS_AT_ONCE = 1024 };
/* About as many cache lines as a processor can fetch at once. */
enum { PORTION = 20 };

static size_t size_of_bits(size_t count)
{
    return (count / 64 + 1) * sizeof(uint64_t);
}

/* A multiple of the alignment, and never 0. */
static size_t size_of_notes(const medium *shared)
{
    return (shared->channel.notes_size / CACHE_LINE + 1) * CACHE_LINE;
}

void swans_free_space(const medium *shared, search_space *self)
{
    jist_free(self->is_found, size_of_bits(self->room));
    jist_free(self->notes, size_of_notes(shared));
    jist_free(self->candidates, self->room * sizeof *self->candidates);
    jist_free(self->counts_to_raise, self->room * sizeof *self->counts_to_raise);
    jist_free(self->shares, self->room * sizeof *self->shares);
    jist_free(self->heights, self->room * sizeof *self->heights);
    jist_free(self->arrivals, self->room * sizeof *self->arrivals);
    *self = (search_space){0};
}

/* Only the part that searches use is ever touched. */
void swans_grow_space(const medium *shared, search_space *self, size_t room)
{
    swans_free_space(shared, self);
    self->is_found = jist_alloc_zeroed(size_of_bits(room));
    self->notes = jist_alloc_zeroed(size_of_notes(shared));
    self->room = room;
    self->candidates = jist_alloc(room * sizeof *self->candidates);
    self->counts_to_raise = jist_alloc(room * sizeof *self->counts_to_raise);
    self->shares = jist_alloc(room * sizeof *self->shares);
    self->heights = jist_alloc(room * sizeof *self->heights);
    self->arrivals = jist_alloc(room * sizeof *self->arrivals);
}

__attribute__((noinline)) static size_t search_wrapped(const motion *all, const bins *sorted, swans_point origin,
                                                       double radius, uint32_t *found)
{
    swans_point size = all->field.size;
    /* If the images of the disc overlap, an antenna could be found twice. */
    if (sorted->kind == BINNING_LINEAR || 2.01 * (radius + sorted->tolerance) >= fmin(size.x, size.y)) {
        bins linear = {.kind = BINNING_LINEAR, .members = sorted->members, .count = sorted->count};
        return swans_bins_search(&linear, origin, radius, found);
    }
    origin = swans_wrapped(all, origin);
    size_t count = 0;
    for (int row = -1; row <= 1; row++) {
        for (int column = -1; column <= 1; column++) {
            swans_point image = {origin.x + column * size.x, origin.y + row * size.y};
            if (image.x >= -radius && image.x <= size.x + radius && image.y >= -radius && image.y <= size.y + radius)
                count += swans_bins_search(sorted, image, radius, found + count);
        }
    }
    return count;
}

static inline size_t search_bins(const medium *self, const bins *sorted, swans_point origin, double radius,
                                 uint32_t *found)
{
    if (UNLIKELY(self->motion->field.wraps))
        return search_wrapped(self->motion, sorted, origin, radius, found);
    return swans_bins_search(sorted, origin, radius, found);
}

/* An antenna has one stay at a time, and so is found at most once. */
__attribute__((noinline)) static size_t find_roaming(const medium *self, const spatial_index *index, swans_point origin,
                                                     double radius, jist_time now, uint32_t *found)
{
    size_t stay_count = search_bins(self, &index->roaming, origin, radius, found);
    size_t count = 0;
    for (size_t i = 0; i < stay_count; i++) {
        const stay *each = &self->period.stays[found[i]];
        if (each->begin <= now && now < each->end)
            found[count++] = each->radio;
    }
    return count;
}

static inline size_t find_within(const medium *self, const spatial_index *index, swans_point origin, double radius,
                                 jist_time now, uint32_t *found)
{
    size_t count = search_bins(self, &index->settled, origin, radius + self->slack, found);
    if (UNLIKELY(index->roaming.count))
        count += find_roaming(self, index, origin, radius + self->slack, now, found + count);
    return count;
}

size_t swans_find_lazy_candidates(const medium *self, const spatial_index *index, const emission *source, jist_time now,
                                  uint32_t *found)
{
    const antenna_kind *sent = &self->kinds[source->kind];
    size_t near = swans_find_near_sender(self, index, source, found);
    size_t count = 0;
    for (size_t i = 0; i < near; i++) {
        found[count] = found[i];
        count += (antenna_at(self, found[i])->flags & ANTENNA_UNTRACKED) != 0;
    }
    count += swans_bins_search_marked(&index->settled, source->origin, sent->reach + self->slack, found + count);
    if (UNLIKELY(index->roaming.count))
        count += find_roaming(self, index, source->origin, sent->reach + self->slack, now, found + count);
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

/* It has the arithmetic of swans_leg_position(). */
static inline coordinates coordinates_on_leg(const present_leg *leg, jist_time now)
{
    return coordinates_of(&leg->from) + coordinates_of(&leg->velocity) * ((double)(now - leg->start) * 1e-9);
}

static void measure_standing(const swans_point *places, const search_space *space, size_t count, swans_point origin)
{
    const uint32_t *candidates = space->candidates;
    double *shares = space->shares;
    for (size_t i = 0; i < count; i++)
        shares[i] = squared_length(coordinates_of(&places[candidates[i]]) - coordinates_of(&origin));
}

/* Returns false if some antenna's leg has ended. */
static bool measure_on_legs(const present_leg *legs, const search_space *space, size_t count, swans_point origin,
                            jist_time now)
{
    const uint32_t *candidates = space->candidates;
    double *shares = space->shares;
    for (size_t i = 0; i < count; i++) {
        const present_leg *leg = &legs[candidates[i]];
        if (UNLIKELY(now >= leg->end))
            return false;
        shares[i] = squared_length(coordinates_on_leg(leg, now) - coordinates_of(&origin));
    }
    return true;
}

__attribute__((noinline)) static void measure_anyhow(medium *self, const search_space *space, size_t count,
                                                     swans_point origin, jist_time now)
{
    const field_shape *field = &self->motion->field;
    for (size_t i = 0; i < count; i++) {
        bring_leg_up_to_date(self, space->candidates[i], now);
        swans_point place = position_on_leg(self->motion, space->candidates[i], now);
        coordinates way = {place.x - origin.x, place.y - origin.y};
        if (field->wraps)
            way = (coordinates){remainder(way[0], field->size.x), remainder(way[1], field->size.y)};
        space->shares[i] = squared_length(way);
    }
}

/* Bins are flat, and a height only adds to a distance, so they miss nothing. */
__attribute__((noinline)) static void add_heights(const motion *all, const search_space *space, size_t count,
                                                  const emission *source, jist_time now)
{
    for (size_t i = 0; i < count; i++) {
        double height = radio_height(all, space->candidates[i], now);
        space->shares[i] += (height - source->height) * (height - source->height);
        space->heights[i] = over_ground(all, height);
    }
}

/* Leaves each candidate's squared distance in `shares`. */
static inline __attribute__((always_inline)) void measure(medium *self, const search_space *space, size_t count,
                                                          const emission *source, jist_time now)
{
    const motion *all = self->motion;
    if (!all->field.wraps && !all->moves)
        measure_standing(all->places, space, count, source->origin);
    else if (all->field.wraps || !measure_on_legs(all->legs, space, count, source->origin, now))
        measure_anyhow(self, space, count, source->origin, now);
    if (UNLIKELY(all->heights))
        add_heights(all, space, count, source, now);
}

void swans_measure_candidates(medium *self, const search_space *space, size_t count, const emission *source,
                              jist_time now)
{
    measure(self, space, count, source, now);
}

size_t swans_measure_distances(medium *self, const spatial_index *index, const search_space *space,
                               const emission *source, double radius, jist_time now)
{
    size_t count = find_within(self, index, source->origin, radius, now, space->candidates);
    measure(self, space, count, source, now);
    return count;
}

/* Turns the squared distances into shares of the power. */
static void apply_path_loss(const medium *self, const search_space *space, size_t count, const emission *source)
{
    const swans_path_loss_model *model = path_loss_of(self);
    const void *config = self->channel.path_loss.config;
    if (self->motion->heights && model->attenuate_raised)
        model->attenuate_raised(config, source->wavelength, space->shares, count,
                                over_ground(self->motion, source->height), space->heights);
    else
        model->attenuate(config, source->wavelength, space->shares, count);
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

/* For antennas that have been moved on to the paths' time. In a field that wraps, each is at its image nearest to the
 * sender. */
static void locate_receivers(const motion *all, const swans_paths *paths, swans_point *places, double *heights)
{
    for (size_t i = 0; i < paths->count; i++)
        places[i] = position_on_leg(all, paths->radios_[i], paths->time);
    if (all->heights) {
        for (size_t i = 0; i < paths->count; i++)
            heights[i] = over_ground(all, radio_height(all, paths->radios_[i], paths->time));
    }
    if (!all->field.wraps)
        return;
    swans_point origin = paths->sender;
    for (size_t i = 0; i < paths->count; i++)
        places[i] = (swans_point){origin.x + remainder(places[i].x - origin.x, all->field.size.x),
                                  origin.y + remainder(places[i].y - origin.y, all->field.size.y)};
}

__attribute__((noinline)) static void apply_checked(const channel_stage *stage, const swans_paths *paths,
                                                    double *shares)
{
    double before[PATHS_AT_ONCE];
    memcpy(before, shares, paths->count * sizeof *shares);
    stage->model->apply(stage->config, paths, shares);
    for (size_t i = 0; i < paths->count; i++)
        JIST_REQUIRE(shares[i] >= 0 && shares[i] <= before[i] * stage->greatest_gain * (1 + 1e-9),
                     "channel model %s has a gain of %g, which is not from 0 to its greatest_gain of %g",
                     stage->model->model.name, shares[i] / before[i], stage->greatest_gain);
}

/* Returns how many candidates are left. `notes` are those of the stage that names cells, or NULL. */
static size_t apply_channel(medium *self, const search_space *space, size_t count, const emission *source,
                            jist_time now, const void *notes)
{
    const antenna_kind *sent = &self->kinds[source->kind];
    double least_share = self->groups[sent->group].faintest_heard / sent->radiated;
    if (UNLIKELY(source->power_share > 1))
        least_share /= source->power_share;
    swans_point receivers[PATHS_AT_ONCE];
    swans_paths paths = {.sender = source->origin,
                         .receivers = receivers,
                         .wavelength = source->wavelength,
                         .time = now,
                         .seed = self->network->settings.seed,
                         .sender_height = over_ground(self->motion, source->height),
                         .receiver_heights = self->motion->heights ? space->heights : NULL,
                         .sender_ = source->sender};
    const channel_chain *chain = &self->channel;
    for (const channel_stage *stage = chain->stages; stage < chain->stages + chain->stage_count; stage++) {
        if (source->is_ideal && stage->model->fades)
            continue;
        paths.least_share = least_share / stage->later_gain * (1 - 1e-9);
        paths.notes = stage == chain->naming_stage ? notes : NULL;
        paths.salt_ = reception_salt(self, source->sender, now) + stage->salt;
        for (size_t first = 0; first < count; first += PATHS_AT_ONCE) {
            paths.count = count - first < PATHS_AT_ONCE ? count - first : PATHS_AT_ONCE;
            paths.radios_ = space->candidates + first;
            if (stage->model->needs_positions)
                locate_receivers(self->motion, &paths, receivers, space->heights);
            if (UNLIKELY(self->is_checked))
                apply_checked(stage, &paths, space->shares + first);
            else
                stage->model->apply(stage->config, &paths, space->shares + first);
        }
        count = keep_above(space, count, paths.least_share);
    }
    return count;
}

/* Turns the shares into arrivals. If `is_one_kind`, all candidates are of the sender's kind. */
static inline __attribute__((always_inline)) size_t keep_audible(const medium *self, const search_space *space,
                                                                 size_t count, const emission *source, bool is_one_kind)
{
    const antenna_kind sent = self->kinds[source->kind];
    double radiated = sent.radiated * source->power_share;
    const char *antennas = self->antennas;
    const uint32_t *candidates = space->candidates;
    const double *shares = space->shares;
    uint32_t sender = source->sender;
    float ceiling = self->overload;
    arrival *kept = space->arrivals;
    for (size_t i = 0; i < count; i++) {
        uint32_t index = candidates[i];
        const antenna *own = (const antenna *)(const void *)(antennas + (size_t)index * CACHE_LINE);
        const antenna_kind *heard = is_one_kind ? &sent : &self->kinds[own->kind];
        double power = radiated * heard->gain * shares[i];
        float rounded = (float)power;
        *kept = (arrival){.radio = index, .power = rounded < ceiling ? rounded : ceiling};
        kept += (power >= heard->cutoff) & (index != sender) & !(own->flags & ANTENNA_OFF);
    }
    return (size_t)(kept - space->arrivals);
}

static inline size_t list_arrivals(const medium *self, const search_space *space, size_t count, const emission *source)
{
    if (self->groups[self->kinds[source->kind].group].kind_count == 1)
        return keep_audible(self, space, count, source, true);
    return keep_audible(self, space, count, source, false);
}

static size_t propagate(medium *self, const search_space *space, size_t count, const emission *source, jist_time start,
                        const void *notes)
{
    measure(self, space, count, source, start);
    apply_path_loss(self, space, count, source);
    if (self->channel.stage_count)
        count = apply_channel(self, space, count, source, start, notes);
    return list_arrivals(self, space, count, source);
}

static inline size_t size_of_portion(size_t left)
{
    return left < PORTION ? left : PORTION;
}

static inline __attribute__((always_inline)) void prefetch_places(const motion *all, const uint32_t *radios,
                                                                  size_t count)
{
    for (size_t i = 0; i < count; i++)
        prefetch_place(all, radios[i]);
}

/* As propagate(), for candidates from named cells that are not in the cache. While the channel models work on one
 * portion, the processor fetches the places of the next portion, and the antennas that are left of the last. */
static size_t propagate_in_portions(medium *self, const search_space *space, size_t count, const emission *source,
                                    jist_time start)
{
    prefetch_places(self->motion, space->candidates, size_of_portion(count));
    size_t kept = 0;
    for (size_t first = 0; first < count; first += PORTION) {
        size_t size = size_of_portion(count - first);
        const search_space portion = {
            .candidates = space->candidates + first, .shares = space->shares + first, .heights = space->heights};
        measure(self, &portion, size, source, start);
        apply_path_loss(self, &portion, size, source);
        prefetch_places(self->motion, portion.candidates + size, size_of_portion(count - first - size));
        size_t left = apply_channel(self, &portion, size, source, start, space->notes);
        for (size_t i = 0; i < left; i++, kept++) {
            __builtin_prefetch(antenna_at(self, portion.candidates[i]), 1);
            space->candidates[kept] = portion.candidates[i];
            space->shares[kept] = portion.shares[i];
        }
    }
    return list_arrivals(self, space, kept, source);
}

static size_t propagate_by_notes(medium *self, const search_space *space, size_t count, const emission *source,
                                 jist_time start)
{
    if (self->prefetch.is_large)
        return propagate_in_portions(self, space, count, source, start);
    for (size_t i = 0; i < count; i++)
        prefetch_antenna(self, space->candidates[i]);
    return propagate(self, space, count, source, start, space->notes);
}

size_t swans_arrivals_among(medium *self, const search_space *space, size_t count, const emission *source,
                            jist_time start)
{
    return propagate(self, space, count, source, start, NULL);
}

static size_t find_in_reach(medium *self, const spatial_index *index, const search_space *space, const emission *source,
                            jist_time now)
{
    size_t count = find_within(self, index, source->origin, self->kinds[source->kind].reach, now, space->candidates);
    return propagate(self, space, count, source, now, NULL);
}

size_t swans_find_arrivals(medium *self, const spatial_index *index, const search_space *space, const emission *source,
                           jist_time now)
{
    size_t count = 0;
    if (!index->has_cells_named || !swans_find_in_named_cells(self, index, space, source, now, &count))
        return find_in_reach(self, index, space, source, now);
    if (UNLIKELY(index->roaming.count))
        count += find_roaming(self, index, source->origin, self->kinds[source->kind].reach + self->slack, now,
                              space->candidates + count);
    count = propagate_by_notes(self, space, count, source, now);
    if (UNLIKELY(self->is_checked)) {
        size_t in_reach = find_in_reach(self, index, space, source, now);
        JIST_REQUIRE(count == in_reach, "channel model %s names cells with %zu receivers, but there are %zu",
                     self->channel.naming_stage->model->model.name, count, in_reach);
    }
    return count;
}
