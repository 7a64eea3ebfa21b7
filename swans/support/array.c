#include "support/array.h"

#include <stdlib.h>
#include <string.h>

bool swans_reserve(void *items_pointer, size_t count, size_t *capacity, size_t item_size)
{
    if (count < *capacity)
        return true;
    size_t grown = count + count / 2 + 4;
    void *items = NULL;
    memcpy((void *)&items, items_pointer, sizeof items);
    items = reallocarray(items, grown, item_size);
    if (!items)
        return false;
    memcpy(items_pointer, (void *)&items, sizeof items);
    *capacity = grown;
    return true;
}
