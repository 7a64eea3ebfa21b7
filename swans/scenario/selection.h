/* Choosing nodes: by a name, by a pattern such as "bus*", by { kind = "bus" }, or by a list of these. */
#ifndef SWANS_SCENARIO_SELECTION_H
#define SWANS_SCENARIO_SELECTION_H

#include "scenario/values.h"

typedef struct {
    uint32_t *items;
    size_t count, capacity;
} node_list;

/* Appends the nodes' numbers, in the order given, and the caller frees the items. A node may come twice. A pattern or
 * kind that fits no node is refused. */
bool swans_read_nodes(reader *in, const char *key, json_t *spec, node_list *into);

/* For a model's parameter. */
bool swans_read_addresses(reader *in, const char *key, json_t *spec, swans_nodes *into);

/* Puts them in ascending order, each once. */
void swans_sort_nodes(node_list *self);

#endif
