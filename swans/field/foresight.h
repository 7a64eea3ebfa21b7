/* Fetching memory ahead of its use, in a network that outgrows the caches. Nothing here changes a result.
 *
 * A processor drops prefetches beyond some 20 that are under way. So they are asked for a few at a time, with other
 * work between. Functions that only prefetch are always inline, since a compiler may drop calls to them. */
#ifndef SWANS_FIELD_FORESIGHT_H
#define SWANS_FIELD_FORESIGHT_H

#include "field/field.h"

/* The nodes of a frame's receivers are fetched this many ahead of the one that decodes it. */
enum { RECEIVERS_AHEAD = 3, MOST_PREFETCHED_LINES = 6 };

/* From lone code, once the nodes are built. */
void swans_start_foresight(field *self);

/* As a signal starts, and before its search: fetches the radios around a node that may transmit soon. */
void swans_foresee_receivers(const field *self, const region *part, const search_space *space);

static inline __attribute__((always_inline)) void prefetch_node(const field *self, const void *host)
{
    size_t lines = self->prefetched_lines;
#pragma GCC unroll 8
    for (size_t line = 0; line < MOST_PREFETCHED_LINES; line++)
        if (line < lines)
            __builtin_prefetch((const char *)host + line * CACHE_LINE, 1);
}

static inline __attribute__((always_inline)) void prefetch_if_locked(const field *self, uint32_t index, uint32_t sender)
{
    if (self->radios[index].locked == sender + 1)
        prefetch_node(self, (const char *)self->details[index].mac - self->bytes_before_mac);
}

#endif
