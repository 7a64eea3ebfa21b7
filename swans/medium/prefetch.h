/* Fetching memory ahead of its use, in a network that outgrows the caches. Nothing here changes a result: an early
 * search finds all that a later one would.
 *
 * A processor drops prefetches beyond some 20 that are under way. So they are asked for a few at a time, with other
 * work between. Functions that only prefetch are always inline, since a compiler may drop calls to them. */
#ifndef SWANS_MEDIUM_PREFETCH_H
#define SWANS_MEDIUM_PREFETCH_H

#include "medium/propagation.h"

/* The nodes of a frame's receivers are fetched this many ahead of the one that decodes it. */
enum { RECEIVERS_AHEAD = 3, COMING_NODES = 8 };
/* With lazy sums, the radios of the signals in the air are listed, and fetched this many places ahead in that list. */
enum { LISTED_RADIOS = 4096, LISTED_AHEAD = 12 };
enum { EARLY_SEARCHES = 8, MOST_FOUND_AHEAD = 27 };
/* The lines at the start of a node that are fetched for an event of its own, and the bytes of a layer for a frame. */
enum { LINES_OF_NODE = 6, BYTES_OF_USER = 80 };

/* The antennas near a radio that may transmit soon. Its signal's start need not search for them again. */
typedef struct {
    swans_point centre;
    uint32_t count;
    uint32_t radios[MOST_FOUND_AHEAD];
} early_search;

/* The last nodes whose events the engine has announced to one worker. It is cleared with each period, so it never holds
 * a node that has gone to another worker. */
typedef struct prefetch_pipeline {
    const node *nodes[COMING_NODES];
    /* How many there have been, and up to which of them the receivers have been fetched. */
    unsigned count, searched;
    /* A ring of the last searches, and for which radio each was, counted from 1. */
    early_search searches[EARLY_SEARCHES];
    uint32_t searched_for[EARLY_SEARCHES];
    unsigned search_count;
    /* A ring of the receivers and senders of signals, in the order of their starts, which is mostly that of their ends.
     * The ring is not cleared, since its entries are only fetched. */
    uint32_t listed_count, next_fetched;
    uint32_t listed_radios[LISTED_RADIOS];
    const swans_layer *listed_macs[LISTED_RADIOS];
} prefetch_pipeline;

/* From serial code, once the nodes are built. */
void swans_start_prefetching(medium *self);

/* As a signal starts, and before its search: fetches the antennas around a node that may transmit soon. */
void swans_prefetch_coming_receivers(const medium *self, const region *part, const search_space *space);

/* Stores a superset of the settled antennas of a lazy index that could lock on a signal, and returns how many. */
size_t swans_find_near_sender(const medium *self, const spatial_index *index, const emission *source, uint32_t *found);

static inline prefetch_pipeline *own_pipeline(const medium *self)
{
    return self->regions[jist_own_worker_()].pipeline;
}

/* A frame that it receives touches the node's head, the start of its MAC, and the layer that the frame is for. */
static inline __attribute__((always_inline)) void prefetch_receiver(const medium *self, const swans_layer *mac)
{
    const char *first = (const char *)mac - self->prefetch.mac_offset;
    __builtin_prefetch(first, 1);
    __builtin_prefetch(first + CACHE_LINE - 1, 1);
    __builtin_prefetch(first + self->prefetch.user_offset, 1);
    __builtin_prefetch(first + self->prefetch.user_offset + BYTES_OF_USER - 1, 1);
    if (!self->prefetch.is_routed)
        return;
    __builtin_prefetch(first + 2 * (size_t)CACHE_LINE - 1, 1);
    __builtin_prefetch(first + self->prefetch.user_offset + BYTES_OF_USER - 1 + CACHE_LINE, 1);
}

/* For its MAC, which is told of a signal's end after the receivers. */
static inline __attribute__((always_inline)) void prefetch_sender(const medium *self, uint32_t sender)
{
    const char *mac = (const char *)antenna_at(self, sender)->mac;
    __builtin_prefetch(mac - self->prefetch.mac_offset, 1);
    __builtin_prefetch(mac + CACHE_LINE / 2, 1);
    __builtin_prefetch(mac + CACHE_LINE / 2 + CACHE_LINE, 1);
}

static inline void list_radio(const medium *self, prefetch_pipeline *pipeline, uint32_t number)
{
    uint32_t place = pipeline->listed_count++ % LISTED_RADIOS;
    pipeline->listed_radios[place] = number;
    pipeline->listed_macs[place] = antenna_at(self, number)->mac;
}

/* Whether the ends of earlier signals have yet to fetch some of the listed radios. */
static inline bool has_unfetched_radios(const prefetch_pipeline *pipeline)
{
    return pipeline->listed_count - pipeline->next_fetched - 1 < LISTED_RADIOS;
}

/* Each radio that a signal's end visits fetches one more. */
static inline __attribute__((always_inline)) void prefetch_listed_radio(const medium *self, prefetch_pipeline *pipeline)
{
    if (!has_unfetched_radios(pipeline))
        return;
    uint32_t place = pipeline->next_fetched++ % LISTED_RADIOS;
    __builtin_prefetch(antenna_at(self, pipeline->listed_radios[place]), 1);
    prefetch_receiver(self, pipeline->listed_macs[place]);
}

#endif
