/* Finding the *pairs* of a message and each listener around its sender. They are looked at one turnaround after the
 * message is made, by a batch for each worker in reach, which only observes. */
#ifndef SWANS_MEDIUM_PAIRS_H
#define SWANS_MEDIUM_PAIRS_H

#include "medium/propagation.h"

/* What a swans_pair_tag holds. */
typedef struct {
    /* When the pairs were counted, or 0 if they were not. */
    jist_time time;
    swans_point origin;
    double height;
    uint32_t sender, sender_kind;
} pair_tag;

_Static_assert(sizeof(pair_tag) <= sizeof(swans_pair_tag), "the public tag holds the private one");

typedef struct pair_search {
    /* Looks at the pairs with the antennas of one index. */
    void (*look)(const struct pair_search *search, const spatial_index *index, const search_space *space);
    medium *medium;
    const counter_block *block;
    /* The statistic's place in its model's table, and where a worker's words of it are. */
    unsigned statistic;
    size_t first_word;
    emission source;
    swans_stamp stamp;
    /* For an age: when the pairs of the sender's last message were looked at, or 0. */
    jist_time last_search;
    /* The worker whose copy is passed on if the regions change. */
    unsigned home;
} pair_search;

/* Fills in all of a search but `look`, `first_word` and `last_search`, and sends it. Returns false, and sends nothing,
 * if the node is not on. */
bool swans_search_for_pairs(const swans_layer *sender, unsigned statistic, pair_search *search);

/* As swans_find_statistic(), but fails the run unless the statistic is a ratio by distance. */
const swans_statistic *swans_find_ratio(const swans_layer *layer, unsigned index, size_t *first_word);

/* The layer that makes a pair with the message at an antenna, or NULL. */
const swans_layer *swans_paired_layer(const pair_search *search, uint32_t radio);

#endif
