/* Memory that is freed all at once. */
#ifndef SWANS_SUPPORT_ARENA_H
#define SWANS_SUPPORT_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    struct arena_block *newest;
} arena;

/* Zeroed, and NULL if memory has run out. */
void *swans_arena_alloc(arena *self, size_t count, size_t size);
char *swans_arena_copy(arena *self, const char *text);
void swans_arena_free(arena *self);

#endif
