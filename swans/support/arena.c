#include "support/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct arena_block {
    struct arena_block *older;
    max_align_t data[];
} arena_block;

void *swans_arena_alloc(arena *self, size_t count, size_t size)
{
    if (size && count > (SIZE_MAX - sizeof(arena_block)) / size)
        return NULL;
    arena_block *block = calloc(1, sizeof *block + count * size);
    if (!block)
        return NULL;
    block->older = self->newest;
    self->newest = block;
    return block->data;
}

char *swans_arena_copy(arena *self, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = swans_arena_alloc(self, size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}

void swans_arena_free(arena *self)
{
    while (self->newest) {
        arena_block *block = self->newest;
        self->newest = block->older;
        free(block);
    }
}
