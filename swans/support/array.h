/* Arrays from malloc() that grow. */
#ifndef SWANS_SUPPORT_ARRAY_H
#define SWANS_SUPPORT_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

/* Makes room for one more item. False, with nothing lost, if memory has run out. */
bool swans_reserve(void *items_pointer, size_t count, size_t *capacity, size_t item_size);

#endif
