#include "node/node_names.h"

#include "node/network.h"
#include "support/array.h"

#include <jansson.h>
#include <stdlib.h>

bool swans_add_name(node_names *self, const char *name)
{
    self->numbers = self->numbers ? self->numbers : json_object();
    char *copy = strdup(name);
    if (!copy || !swans_reserve((void *)&self->items, self->count, &self->capacity, sizeof copy) ||
        json_object_set_new_nocheck(self->numbers, name, json_integer((json_int_t)self->count))) {
        free(copy);
        return false;
    }
    self->items[self->count++] = copy;
    return true;
}

bool swans_find_name(const node_names *self, const char *name, uint32_t *number)
{
    const json_t *found = json_object_get(self->numbers, name);
    *number = (uint32_t)json_integer_value(found);
    return found;
}

void swans_free_names(node_names *self)
{
    for (size_t i = 0; i < self->count; i++)
        free(self->items[i]);
    free((void *)self->items);
    json_decref(self->numbers);
}

const char *swans_name_of(const swans_network *network, uint32_t number, char buffer[16])
{
    if (network->nodes.names.count)
        return network->nodes.names.items[number];
    (void)snprintf(buffer, 16, "%" PRIu32, number);
    return buffer;
}

bool swans_find_node(const swans_network *network, const char *name, uint32_t *number)
{
    if (network->nodes.names.count)
        return swans_find_name(&network->nodes.names, name, number);
    char *end = NULL;
    unsigned long long value = strtoull(name, &end, 10);
    *number = (uint32_t)value;
    return *name >= '0' && *name <= '9' && !*end && value < network->nodes.count;
}
