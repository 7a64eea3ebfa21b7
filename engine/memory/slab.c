#include "memory/slab.h"

/* A run has many pages, since processors prefetch within a page; fewer if that would leave too much unused. */
enum { RUN_SLOTS = 4096, SHORT_RUN_SLOTS = 512, FEW_WORKERS = 16 };

void jist_slab_init(slab *self, unsigned workers)
{
    pthread_mutex_init(&self->lock, NULL);
    self->run_slots = workers <= FEW_WORKERS ? RUN_SLOTS : SHORT_RUN_SLOTS;
}

void jist_slab_finish(slab *self)
{
    for (uint32_t first = 0; first < self->claimed; first += SLAB_PAGE_SLOTS)
        jist_pool_give_back(self->pages[first >> SLAB_PAGE_BITS]);
    pthread_mutex_destroy(&self->lock);
}

static bool claim_run(slab *self, slab_share *share, pool *memory, size_t slot_size)
{
    pthread_mutex_lock(&self->lock);
    uint32_t first = self->claimed;
    if (first >> SLAB_INDEX_BITS) {
        pthread_mutex_unlock(&self->lock);
        return false;
    }
    char **page = &self->pages[first >> SLAB_PAGE_BITS];
    if (!*page)
        *page = jist_pool_take_zeroed(memory, SLAB_PAGE_SLOTS * slot_size);
    bool backed = *page;
    if (backed)
        self->claimed += self->run_slots;
    pthread_mutex_unlock(&self->lock);
    if (!backed)
        jist_out_of_memory();
    share->next = first ? first : 1;
    share->end = first + self->run_slots;
    return true;
}

uint32_t jist_slab_claim(slab *self, slab_share *share, pool *memory, size_t slot_size)
{
    if (share->next == share->end && !claim_run(self, share, memory, slot_size))
        return 0;
    return share->next++;
}

uint32_t jist_slab_claim_many(slab *self, size_t count, pool *memory, size_t slot_size)
{
    uint32_t first = self->claimed;
    while (self->claimed - first < count)
        if (!claim_run(self, &(slab_share){0}, memory, slot_size))
            return 0;
    return first;
}
