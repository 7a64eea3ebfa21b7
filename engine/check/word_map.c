#include "check/word_map.h"

#include "memory/pool.h"

#include <jist/random.h>
#include <stdlib.h>

static size_t home_of(const word_map *self, uint64_t key)
{
    return jist_mix(key) & (self->capacity - 1);
}

/* The slot that holds the key, or the empty one where it belongs. */
static size_t find(const word_map *self, uint64_t key)
{
    size_t slot = home_of(self, key);
    while (self->slots[slot].key && self->slots[slot].key != key)
        slot = (slot + 1) & (self->capacity - 1);
    return slot;
}

uint64_t jist_map_get(const word_map *self, uint64_t key)
{
    return self->count ? self->slots[find(self, key)].value : 0;
}

static void grow(word_map *self)
{
    word_map wider = {.count = self->count, .capacity = self->capacity ? 2 * self->capacity : 64};
    wider.slots = calloc(wider.capacity, sizeof *wider.slots);
    if (!wider.slots)
        jist_out_of_memory();
    for (size_t i = 0; i < self->capacity; i++)
        if (self->slots[i].key)
            wider.slots[find(&wider, self->slots[i].key)] = self->slots[i];
    free(self->slots);
    *self = wider;
}

/* Later entries move up, as far as that leaves none before its home. */
static void close_hole(word_map *self, size_t hole)
{
    size_t mask = self->capacity - 1;
    for (size_t slot = (hole + 1) & mask; self->slots[slot].key; slot = (slot + 1) & mask) {
        if (((slot - home_of(self, self->slots[slot].key)) & mask) >= ((slot - hole) & mask)) {
            self->slots[hole] = self->slots[slot];
            hole = slot;
        }
    }
    self->slots[hole] = (word_pair){0};
    self->count--;
}

void jist_map_set(word_map *self, uint64_t key, uint64_t value)
{
    if (!value) {
        if (jist_map_get(self, key))
            close_hole(self, find(self, key));
        return;
    }
    if (2 * self->count >= self->capacity)
        grow(self);
    word_pair *slot = &self->slots[find(self, key)];
    self->count += !slot->key;
    *slot = (word_pair){key, value};
}

void jist_map_free(word_map *self)
{
    free(self->slots);
}
