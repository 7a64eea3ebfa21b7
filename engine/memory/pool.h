/* A worker's memory: short free lists in front of a jemalloc arena, which it shares only with the workers of
 * nearby threads. */
#ifndef JIST_MEMORY_POOL_H
#define JIST_MEMORY_POOL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    POOL_GRAIN = 16,
    POOL_LARGEST = 1024,
    /* Each costs a huge page or two. */
    MOST_ARENAS = 8,
/* A list is bounded because blocks are freed where they end up: a worker that only receives would
 * otherwise hoard what another allocates. Sanitizers must see every free. */
#ifdef JIST_PLAIN_ALLOCATOR
    POOL_LIST_LIMIT = 0,
#else
    POOL_LIST_LIMIT = 128,
#endif
};

/* Given up when memory first runs out, so that the running event can end and leave nothing half made. */
typedef void *_Atomic pool_reserve;

typedef struct pool_block {
    struct pool_block *next;
} pool_block;

typedef struct {
    struct {
        pool_block *first;
        size_t room;
    } lists[POOL_LARGEST / POOL_GRAIN + 1];
    int arena_flags;
    /* Without jemalloc: the bytes taken since the last block that was noted, and the last few of those. */
    size_t unnoted_bytes;
    char *noted[3];
    pool_reserve *reserve;
} pool;

/* Pools of one arena share a reserve, which starts as NULL. The more `pools` there are, the shorter their lists of
 * large blocks. False if there is no memory. */
bool jist_pool_init(pool *self, unsigned arena, pool_reserve *reserve, unsigned pools);
/* Empties the lists. */
void jist_pool_drain(pool *self);

/* These bypass the lists. The first two return NULL when memory has run out. */
void *jist_pool_take(pool *self, size_t size);
void *jist_pool_take_zeroed(pool *self, size_t size);
/* Also bypasses the calling thread's cache, which would mix the blocks of several workers. */
void *jist_pool_take_apart(pool *self, size_t size);
void jist_pool_give_back(void *memory);

/* Fails the running simulation once the running event has ended. */
void jist_running_out_of_memory(void);

/* Fails it at once. */
__attribute__((noreturn, cold)) void jist_out_of_memory(void);

static inline size_t rounded_up(size_t size, size_t multiple)
{
    return (size + multiple - 1) / multiple * multiple;
}

static inline size_t pool_class(size_t size)
{
    return (size + POOL_GRAIN - 1) / POOL_GRAIN;
}

/* Fails the run rather than return NULL. */
static inline __attribute__((always_inline)) void *pool_alloc(pool *self, size_t size)
{
    if (size <= POOL_LARGEST) {
        size_t rank = pool_class(size);
        pool_block *block = self->lists[rank].first;
        if (block) {
            self->lists[rank].first = block->next;
            self->lists[rank].room++;
            return block;
        }
    }
    void *memory = jist_pool_take(self, size);
    if (!memory)
        jist_out_of_memory();
    return memory;
}

static inline __attribute__((always_inline)) void pool_free(pool *self, void *memory, size_t size)
{
    size_t rank = pool_class(size);
    if (size > POOL_LARGEST || !self->lists[rank].room) {
        jist_pool_give_back(memory);
        return;
    }
    pool_block *block = memory;
    block->next = self->lists[rank].first;
    self->lists[rank].first = block;
    self->lists[rank].room--;
}

/* Makes room for `needed` items in an array that only grows, and returns it. */
void *jist_pool_grow(pool *self, void *items, size_t *capacity, size_t needed, size_t item_size);

#endif
