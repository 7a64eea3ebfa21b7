/* The steps of making groups, for making many at once. Only code that runs alone may take the first and last. */
#ifndef JIST_CORE_GROUP_H
#define JIST_CORE_GROUP_H

#include "core/kernel.h"

/* Adds at least `count` slots, and returns the first. All up to `group_slots` must then be cleared. */
uint32_t jist_add_group_slots(worker *self, size_t count);
void jist_clear_group_slots(jist_sim *sim, size_t first, size_t end, unsigned owner);

/* Returns the first of `count` new numbers. */
uint32_t jist_number_groups(jist_sim *sim, uint32_t count);

static inline uint64_t first_counter(uint32_t number)
{
    return ORDER_ORDINARY | (uint64_t)number << ORDER_COUNTER_BITS;
}

#endif
