#include "core/table.h"

#include <jist/jist.h>

enum { LEAST_CAPACITY = 4 };

static swans_address *key_at(const address_table *self, uint32_t slot, size_t entry_size)
{
    return (swans_address *)(void *)(self->slots + slot * entry_size);
}

static uint32_t home_of(const address_table *self, swans_address key)
{
    return (uint32_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 32) & (self->capacity - 1);
}

/* The slot that holds the key, or the empty one where it belongs. */
static uint32_t probe(const address_table *self, swans_address key, size_t entry_size)
{
    uint32_t slot = home_of(self, key);
    while (*key_at(self, slot, entry_size) != key && *key_at(self, slot, entry_size))
        slot = (slot + 1) & (self->capacity - 1);
    return slot;
}

void *swans_table_find(const address_table *self, swans_address key, size_t entry_size)
{
    swans_address *entry = self->count ? key_at(self, probe(self, key, entry_size), entry_size) : NULL;
    return entry && *entry ? entry : NULL;
}

static bool has_room(uint32_t capacity, uint32_t count)
{
    return 4 * (uint64_t)count <= 3 * (uint64_t)capacity;
}

/* Moves the entries to the smallest table that has room for `count`. */
static void rebuild(address_table *self, uint32_t count, size_t entry_size)
{
    address_table rebuilt = {.count = self->count, .capacity = LEAST_CAPACITY};
    while (!has_room(rebuilt.capacity, count))
        rebuilt.capacity *= 2;
    rebuilt.slots = jist_alloc_zeroed(rebuilt.capacity * entry_size);
    for (swans_address *entry = NULL; (entry = swans_table_next(self, entry, entry_size));)
        memcpy(key_at(&rebuilt, probe(&rebuilt, *entry, entry_size), entry_size), entry, entry_size);
    swans_table_free(self, entry_size);
    *self = rebuilt;
}

void *swans_table_add(address_table *self, swans_address key, size_t entry_size)
{
    swans_address *entry = swans_table_find(self, key, entry_size);
    if (entry)
        return entry;
    if (!has_room(self->capacity, self->count + 1))
        rebuild(self, self->count + 1, entry_size);
    self->count++;
    entry = key_at(self, probe(self, key, entry_size), entry_size);
    *entry = key;
    return entry;
}

void swans_table_remove(address_table *self, swans_address key, size_t entry_size)
{
    if (!swans_table_find(self, key, entry_size))
        return;
    uint32_t mask = self->capacity - 1;
    uint32_t hole = probe(self, key, entry_size);
    /* Entries that had to pass the hole move back into it, so that no marker is needed. */
    for (uint32_t slot = (hole + 1) & mask; *key_at(self, slot, entry_size); slot = (slot + 1) & mask) {
        if (((slot - home_of(self, *key_at(self, slot, entry_size))) & mask) >= ((slot - hole) & mask)) {
            memcpy(key_at(self, hole, entry_size), key_at(self, slot, entry_size), entry_size);
            hole = slot;
        }
    }
    memset(key_at(self, hole, entry_size), 0, entry_size);
    if (!--self->count)
        swans_table_free(self, entry_size);
    else if (self->count < self->capacity / 8)
        rebuild(self, 2 * self->count, entry_size);
}

void swans_table_sweep(address_table *self, size_t entry_size, bool (*keep)(void *entry, void *context), void *context)
{
    uint32_t before = self->count;
    for (swans_address *entry = NULL; (entry = swans_table_next(self, entry, entry_size));) {
        if (!keep(entry, context)) {
            *entry = 0;
            self->count--;
        }
    }
    if (!self->count)
        swans_table_free(self, entry_size);
    else if (self->count != before)
        rebuild(self, self->count, entry_size);
}

void *swans_table_next(const address_table *self, const void *previous, size_t entry_size)
{
    size_t offset = previous ? (size_t)((const char *)previous - self->slots) + entry_size : 0;
    for (; offset < self->capacity * entry_size; offset += entry_size)
        if (*(swans_address *)(void *)(self->slots + offset))
            return self->slots + offset;
    return NULL;
}

void swans_table_free(address_table *self, size_t entry_size)
{
    jist_free(self->slots, self->capacity * entry_size);
    *self = (address_table){0};
}
