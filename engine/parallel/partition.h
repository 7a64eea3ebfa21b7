/* The partition of a placed model's plane into *regions*, by recursive coordinate bisection. A *fine* partition has a
 * region for each worker. A *coarse* one has a region for each thread, and leaves the other workers empty. */
#ifndef JIST_PARALLEL_PARTITION_H
#define JIST_PARALLEL_PARTITION_H

#include "parallel/space.h"

/* A line across the plane, at one coordinate of one axis. */
typedef struct {
    int32_t at;
    uint8_t axis;
} cut;

/* A sample of the groups stands for all, and the calls that a group has made stand for its work. */
typedef struct {
    /* The count of calls that each sampled group had made at the last partitioning. */
    uint64_t *calls;
    size_t capacity;
    /* One group in this many slots is sampled. */
    size_t stride;
} load_sample;

typedef struct {
    /* Whether `cuts` is valid, and whether the load has since proved so uneven that the plane must be cut anew. */
    bool exists, is_unbalanced;
    /* While only one thread is active, worker 0 has the whole plane, and the cuts are not used. */
    bool is_merged;
    /* The count of regions, which divides that of the workers; and the count that a coarse partition has. */
    unsigned regions, coarse_regions;
    load_sample sample;
    /* Each worker's count of events when the balance was last checked, and how many must pass before the next check. */
    uint64_t events_at_check[MOST_WORKERS], check_interval;
    /* Bisection halves a range of regions. Cut m parts the range whose upper half begins with region m. */
    cut cuts[MOST_WORKERS];
} partition;

/* Once the counts of threads and workers are known. Only if the engine has chosen the workers may it leave any empty.
 */
void jist_init_partition(jist_sim *sim, bool chose_workers);

/* Cuts the plane so that each region gets an equal share of the recent work. */
void jist_partition_plane(struct worker *leader);

/* The worker whose region holds the point. */
unsigned jist_region_of(const jist_sim *sim, position point);

/* During a phase, from one thread: whether the load has just proved so uneven that the phase should end for a new
 * partition. */
bool jist_detect_imbalance(jist_sim *sim);

#endif
