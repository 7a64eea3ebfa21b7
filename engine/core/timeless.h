/* The table behind jist_intern(). It holds one reference to each of its objects. */
#ifndef JIST_CORE_TIMELESS_H
#define JIST_CORE_TIMELESS_H

#include <jist/base.h>
#include <pthread.h>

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
