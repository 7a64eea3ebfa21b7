/* The routing model "kernel": a table that a node's programs keep. */
#ifndef SWANS_EXEC_ROUTES_H
#define SWANS_EXEC_ROUTES_H

#include "node/network.h"

typedef struct {
    /* A gateway of 0 means that the destination is a neighbour. */
    swans_address prefix, gateway;
    uint32_t metric;
    /* The last two are as netlink numbers them. */
    uint8_t prefix_bits, type, origin;
} table_route;

typedef struct {
    swans_layer layer;
    table_route *routes;
    size_t count, capacity;
} route_table;

/* That of the node of any layer, or NULL if it has another routing model. */
route_table *swans_route_table(const swans_layer *any);

/* Both return 0 or a negative errno value. A removal need not give the metric, gateway or origin. */
int swans_add_route(route_table *self, table_route added, bool replaces);
int swans_remove_route(route_table *self, table_route removed);

#endif
