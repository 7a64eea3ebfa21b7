/* A hash table from words that are not zero to words. It starts as zero. */
#ifndef JIST_CHECK_WORD_MAP_H
#define JIST_CHECK_WORD_MAP_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key, value;
} word_pair;

typedef struct {
    word_pair *slots;
    size_t count, capacity;
} word_map;

/* 0 if there is no such key. */
uint64_t jist_map_get(const word_map *self, uint64_t key);
/* A value of 0 removes the key. Fails the run if memory runs out. */
void jist_map_set(word_map *self, uint64_t key, uint64_t value);
void jist_map_free(word_map *self);

#endif
