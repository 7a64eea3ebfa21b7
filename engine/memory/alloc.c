/* A model's own memory. */
#include "core/kernel.h"

static size_t at_least_one(size_t size)
{
    return size ? size : 1;
}

void *jist_alloc(size_t size)
{
    return pool_alloc(&running_worker()->memory, at_least_one(size));
}

void *jist_alloc_zeroed(size_t size)
{
    if (size <= POOL_LARGEST)
        return memset(jist_alloc(size), 0, size);
    void *memory = jist_pool_take_zeroed(&running_worker()->memory, size);
    if (!memory)
        jist_out_of_memory();
    return memory;
}

void *jist_resize(void *memory, size_t old_size, size_t new_size)
{
    void *moved = jist_alloc(new_size);
    if (memory)
        memcpy(moved, memory, old_size < new_size ? old_size : new_size);
    jist_free(memory, old_size);
    return moved;
}

void jist_free(void *memory, size_t size)
{
    if (memory && jist_running_worker)
        pool_free(&jist_running_worker->memory, memory, at_least_one(size));
    else
        jist_pool_give_back(memory);
}
