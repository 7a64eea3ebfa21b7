/* A hash table of entries that begin with a swans_address, which is their key and is not zero. It starts
 * as zero and grows and shrinks with its contents, so adding or removing moves entries. Its order
 * follows from the keys and their history alone, and so is the same at every thread count. */
#ifndef SWANS_CORE_TABLE_H
#define SWANS_CORE_TABLE_H

#include <swans/base.h>

typedef struct {
    char *slots;
    uint32_t count, capacity;
} address_table;

/* NULL if there is none. */
void *swans_table_find(const address_table *self, swans_address key, size_t entry_size);
/* The entry for this key. A new one is zero past its key. */
void *swans_table_add(address_table *self, swans_address key, size_t entry_size);
void swans_table_remove(address_table *self, swans_address key, size_t entry_size);
/* Removes the entries for which `keep` is false. It may change an entry, but not the table. */
void swans_table_sweep(address_table *self, size_t entry_size, bool (*keep)(void *entry, void *context), void *context);
/* The entry after `previous`, the first if that is NULL, or NULL after the last. */
void *swans_table_next(const address_table *self, const void *previous, size_t entry_size);
void swans_table_free(address_table *self, size_t entry_size);

#endif
