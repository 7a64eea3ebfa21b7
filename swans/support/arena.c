#include "support/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

typedef struct arena_block {
    struct arena_block *older;
    max_align_t data[];
} arena_block;

/* An array for a million nodes is filled by one thread, which would otherwise stop for thousands of page faults. */
static void advise_huge_pages(char *block, size_t size)
{
    enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };
    size_t into_page = (uintptr_t)block % PAGE;
    if (size >= 2 * (size_t)HUGE_PAGE)
        (void)madvise(block - into_page, size + into_page, MADV_HUGEPAGE); /* only advice */
}

void *swans_arena_alloc(arena *self, size_t count, size_t size)
{
    if (size && count > (SIZE_MAX - sizeof(arena_block)) / size)
        return NULL;
    arena_block *block = calloc(1, sizeof *block + count * size);
    if (!block)
        return NULL;
    advise_huge_pages((char *)block, count * size);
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
