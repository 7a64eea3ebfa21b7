/* A table of fixed-size slots that all workers share and that never moves. A slot starts as zero.
 * Workers claim slots in runs, so that neighbours in memory belong to one worker. */
#ifndef JIST_MEMORY_SLAB_H
#define JIST_MEMORY_SLAB_H

#include "memory/pool.h"

#include <pthread.h>
#include <stdbool.h>

enum {
    SLAB_INDEX_BITS = 28,
    SLAB_PAGE_BITS = 16,
    SLAB_PAGE_SLOTS = 1 << SLAB_PAGE_BITS,
};

typedef struct {
    char *pages[1 << (SLAB_INDEX_BITS - SLAB_PAGE_BITS)];
    pthread_mutex_t lock;
    uint32_t claimed, run_slots;
} slab;

/* One worker's share: unused slots from `next` to `end`, and a list of freed ones that their users
 * link themselves. Slot 0 is never handed out, and ends the list. */
typedef struct {
    uint32_t next, end, freed;
} slab_share;

void jist_slab_init(slab *self, unsigned workers);
void jist_slab_finish(slab *self);

/* A slot that was never used, or 0 if the table is full. */
uint32_t jist_slab_claim(slab *self, slab_share *share, pool *memory, size_t slot_size);

/* The first of `count` such slots in a row, or 0. It must not be the first claim, and no other may go on meanwhile. */
uint32_t jist_slab_claim_many(slab *self, size_t count, pool *memory, size_t slot_size);

static inline void *slab_slot(const slab *self, uint32_t index, size_t slot_size)
{
    return self->pages[index >> SLAB_PAGE_BITS] + (index & (SLAB_PAGE_SLOTS - 1)) * slot_size;
}

#endif
