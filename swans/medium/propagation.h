/* The power that a signal has at each antenna. */
#ifndef SWANS_MEDIUM_PROPAGATION_H
#define SWANS_MEDIUM_PROPAGATION_H

#include "medium/medium.h"

/* All that a search must know of a signal's source. */
typedef struct {
    swans_point origin;
    double height, wavelength;
    /* Of the power that the radio is configured for. */
    float power_share;
    uint32_t sender;
    /* The index of those who can hear it. */
    uint32_t audience;
    uint16_t kind;
    /* For a question about the links, which leaves out the models that fade. */
    bool is_ideal;
} emission;

/* At full power, from where the antenna is. Only its worker, or serial code, may ask. */
static inline emission emission_of(medium *self, uint32_t index, jist_time now)
{
    const antenna *own = antenna_at(self, index);
    bring_leg_up_to_date(self, index, now);
    return (emission){.origin = position_on_leg(self->motion, index, now),
                      .height = radio_height(self->motion, index, now),
                      .wavelength = self->kinds[own->kind].wavelength,
                      .power_share = 1,
                      .sender = index,
                      .audience = (uint32_t)audience_index_number(self, own),
                      .kind = own->kind};
}

void swans_grow_space(const medium *shared, search_space *self, size_t room);
void swans_free_space(const medium *shared, search_space *self);

/* The running thread's, with room for a search of this region. */
static inline search_space *space_for(medium *self, const region *part)
{
    search_space *own = &self->spaces[jist_own_thread_()];
    size_t needed = (size_t)part->member_count + part->stay_count + 2 * FILTER_OVERRUN;
    if (UNLIKELY(own->room < needed))
        swans_grow_space(self, own, needed + needed / 8);
    return own;
}

/* Finds the antennas of an index that a signal starting now reaches, and leaves them in the space's `arrivals`. */
size_t swans_find_arrivals(medium *self, const spatial_index *index, const search_space *space, const emission *source,
                           jist_time now);

/* For a lazy index: stores the untracked antennas that might lock on the signal, and all others in its reach. */
size_t swans_find_lazy_candidates(const medium *self, const spatial_index *index, const emission *source, jist_time now,
                                  uint32_t *found);

/* As swans_find_arrivals(), among the first `count` of the space's `candidates`, for a signal that started at `start`.
 * None of them may have been moved on past that time. */
size_t swans_arrivals_among(medium *self, const search_space *space, size_t count, const emission *source,
                            jist_time start);

/* Leaves at least the antennas within `radius` in the space's `candidates`, and their squared distances in `shares`. */
size_t swans_measure_distances(medium *self, const spatial_index *index, const search_space *space,
                               const emission *source, double radius, jist_time now);

/* The same for the first `count` of those candidates. */
void swans_measure_candidates(medium *self, const search_space *space, size_t count, const emission *source,
                              jist_time now);

/* With a receiver's index added and mixed, random bits that depend on the seed, the signal and that receiver alone. */
static inline uint64_t reception_salt(const medium *self, uint32_t sender, jist_time time)
{
    return jist_mix(self->network->settings.seed ^ jist_mix((uint64_t)time)) + ((uint64_t)sender << 32);
}

#endif
