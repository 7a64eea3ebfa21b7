/* What precedes a timeless object, and the table behind jist_intern(), which holds a reference to each of its own. */
#ifndef JIST_CORE_TIMELESS_H
#define JIST_CORE_TIMELESS_H

#include <jist/base.h>
#include <pthread.h>

typedef struct {
    _Atomic uint32_t references;
    uint32_t size;
    void (*finalize)(void *object);
} timeless_header;

uint64_t jist_hash_bytes(const void *data, size_t size);

typedef struct {
    uint64_t hash;
    jist_timeless object;
} intern_slot;

typedef struct {
    pthread_mutex_t lock;
    intern_slot *slots;
    size_t count, capacity;
} intern_table;

void jist_intern_init(intern_table *self);
void jist_intern_finish(intern_table *self);

#endif
