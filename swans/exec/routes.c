#include "exec/routes.h"

#include "ip/icmp.h"
#include "ip/ip.h"

#include <errno.h>
#include <linux/rtnetlink.h>

enum { DROP_NO_ROUTE, COUNT_CHANGES };

static const swans_counter counters[] = {
    [DROP_NO_ROUTE] = {"drops.no_route", "no route to the destination"},
    [COUNT_CHANGES] = {"routing.kernel.changes", "routes that programs added, replaced or removed"},
    {0},
};

static bool covers(const table_route *route, swans_address address)
{
    return !((uint64_t)(address ^ route->prefix) >> (32 - route->prefix_bits));
}

static void forward(swans_layer *layer, const swans_ip *packet, const swans_hop *from)
{
    (void)from;
    static const table_route on_link = {SWANS_FIRST_ADDRESS, .prefix_bits = NETWORK_PREFIX_BITS, .type = RTN_UNICAST};
    const route_table *self = (route_table *)layer;
    const table_route *best = covers(&on_link, packet->destination) ? &on_link : NULL;
    for (size_t i = 0; i < self->count; i++) {
        const table_route *each = &self->routes[i];
        if (covers(each, packet->destination) &&
            (!best || each->prefix_bits > best->prefix_bits ||
             (each->prefix_bits == best->prefix_bits && each->metric < best->metric)))
            best = each;
    }
    if (best && best->type == RTN_UNICAST) {
        swans_link_send(layer, packet, (swans_hop){best->gateway ? best->gateway : packet->destination}, 0);
        return;
    }
    swans_drop(layer, DROP_NO_ROUTE, &packet->packet);
    if (!best || best->type != RTN_BLACKHOLE)
        swans_icmp_complain(node_of(layer), packet, ICMP_UNREACHABLE, best ? UNREACHABLE_HOST : UNREACHABLE_NETWORK);
}

static void stop(swans_layer *layer)
{
    route_table *self = (route_table *)layer;
    jist_free(self->routes, self->capacity * sizeof *self->routes);
}

static const swans_routing_model model = {
    {SWANS_ROUTING, "kernel", "the routes that real programs set, and otherwise one hop", .counters = counters,
     .layer_size = sizeof(route_table), .stop = stop, .self_contained = true},
    .route = forward,
};
SWANS_REGISTER(model);

route_table *swans_route_table(const swans_layer *any)
{
    return routing_model_of(node_of(any)) == &model ? (route_table *)routing_layer_of(node_of(any)) : NULL;
}

static bool has_same_prefix(const table_route *one, const table_route *other)
{
    return one->prefix == other->prefix && one->prefix_bits == other->prefix_bits;
}

int swans_add_route(route_table *self, table_route added, bool replaces)
{
    size_t at = 0;
    while (at < self->count && !(has_same_prefix(&self->routes[at], &added) && self->routes[at].metric == added.metric))
        at++;
    if (at < self->count && !replaces)
        return -EEXIST;
    if (at == self->capacity) {
        self->routes =
            jist_resize(self->routes, self->capacity * sizeof added, (2 * self->capacity + 8) * sizeof added);
        self->capacity = 2 * self->capacity + 8;
    }
    self->count += at == self->count;
    self->routes[at] = added;
    swans_count(&self->layer, COUNT_CHANGES, 1);
    return 0;
}

int swans_remove_route(route_table *self, table_route removed)
{
    for (size_t i = 0; i < self->count; i++) {
        const table_route *each = &self->routes[i];
        if (has_same_prefix(each, &removed) && (!removed.metric || each->metric == removed.metric) &&
            (!removed.gateway || each->gateway == removed.gateway) &&
            (!removed.origin || each->origin == removed.origin)) {
            memmove(&self->routes[i], each + 1, (--self->count - i) * sizeof removed);
            swans_count(&self->layer, COUNT_CHANGES, 1);
            return 0;
        }
    }
    return -ESRCH;
}
