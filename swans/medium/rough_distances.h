/* Sorting the antennas around a place by distance, without looking at them. A *place table* has eight bytes for each
 * entry of an index, which give its place within a step. That decides its bin unless it is near the edge of one. */
#ifndef SWANS_MEDIUM_ROUGH_DISTANCES_H
#define SWANS_MEDIUM_ROUGH_DISTANCES_H

#include "medium/propagation.h"

/* For an index that has just been built, if pairs are counted; and before its bins are freed. */
void swans_make_place_table(const medium *self, spatial_index *index);
void swans_free_place_table(spatial_index *index);

/* From the antenna's worker, or serial code: its pairs need the exact test until the table is filled again. */
void swans_distrust_place(const medium *self, uint32_t radio);

typedef struct {
    double width;
    unsigned count;
    uint64_t *pairs;
} distance_bins;

/* From the sender's event, shortly before such a count. */
void swans_prefetch_rough_distances(const medium *self, const emission *source, double radius);

/* Counts each settled antenna whose bin is certain, which is then on and not the sender. Leaves the others that may
 * have a bin in the space's `candidates`. Returns false, and does nothing, if the index cannot tell.
 * `is_sender_here` says whether the running worker has the sender. */
bool swans_count_by_rough_distance(const medium *self, const spatial_index *index, const search_space *space,
                                   const emission *source, bool is_sender_here, distance_bins into,
                                   size_t *uncertain_count);

#endif
