/* What the yardsticks without an engine share: a textbook binary heap, random numbers and a clock. */
#ifndef BENCH_PEERS_PLAIN_H
#define BENCH_PEERS_PLAIN_H

#include <jist/detail/clock.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    double time;
    uint32_t subject, kind;
} entry;

typedef struct {
    entry *entries;
    size_t count;
} heap;

static inline void *zeroed(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory)
        abort();
    return memory;
}

static inline void heap_add(heap *self, entry added)
{
    size_t hole = self->count++;
    for (; hole && added.time < self->entries[(hole - 1) / 2].time; hole = (hole - 1) / 2)
        self->entries[hole] = self->entries[(hole - 1) / 2];
    self->entries[hole] = added;
}

static inline void heap_replace_first(heap *self, entry added)
{
    size_t hole = 0;
    for (size_t child = 1; child < self->count; child = 2 * hole + 1) {
        child += child + 1 < self->count && self->entries[child + 1].time < self->entries[child].time;
        if (added.time <= self->entries[child].time)
            break;
        self->entries[hole] = self->entries[child];
        hole = child;
    }
    self->entries[hole] = added;
}

/* From 0 to under 1, by Knuth's 64-bit linear congruential generator. */
static inline double draw(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

static inline void print_timing(uint64_t operations, double began)
{
    printf("{\"operations\": %llu, \"wall_seconds\": %f}\n", (unsigned long long)operations,
           jist_wall_seconds_() - began);
}

#endif
