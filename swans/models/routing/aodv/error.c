/* Route errors (RFC 3561, 6.11). */
#include "aodv.h"

/* In bytes: the headers of IP, UDP and the error, and each destination. */
enum { ERROR_OVERHEAD = 20 + 8 + 4, UNREACHABLE_SIZE = 8 };

/* An error in the making. */
typedef struct {
    aodv_error error;
    /* As a route's precursor: nobody, one neighbour, or all. */
    swans_hop to;
    aodv_unreachable unreachable[AODV_MOST_UNREACHABLE];
} report;

/* Lists a route if anyone depends on it. Those who are told that it is gone no longer do. */
static void list(report *out, aodv_route *route)
{
    if (!route->precursor)
        return;
    bool is_for_one = !out->error.count || out->to.address == route->precursor;
    out->to = (swans_hop){is_for_one ? route->precursor : SWANS_BROADCAST, route->precursor_interface};
    out->unreachable[out->error.count++] = (aodv_unreachable){route->destination, route->sequence};
    if (!out->error.no_delete)
        route->precursor = 0;
}

/* An error over the limit is not kept: the next packet for a lost destination causes another. */
static void send(aodv *self, const report *out)
{
    if (!out->error.count || swans_aodv_claim_turn(self, &self->error_limit, self->config->rerr_ratelimit))
        return;
    const aodv_message *message = swans_aodv_error_message(out->error, out->unreachable);
    if (out->to.address == SWANS_BROADCAST)
        swans_aodv_broadcast(self, message, 1);
    else
        swans_aodv_unicast(self, message, out->to);
}

/* As many as fit a frame of each interface. */
static unsigned most_unreachable(const aodv *self)
{
    size_t most = AODV_MOST_UNREACHABLE;
    for (unsigned i = 0; i < swans_interface_count(self->layer); i++) {
        size_t fitting = (swans_link_largest_packet(self->layer, i) - ERROR_OVERHEAD) / UNREACHABLE_SIZE;
        most = fitting && fitting < most ? fitting : most;
    }
    return (unsigned)most;
}

/* True if the report filled up, so that routes may be left. */
static bool break_some_routes(aodv *self, swans_hop neighbour)
{
    report out = {0};
    aodv_route *route = NULL;
    unsigned most = most_unreachable(self);
    while (out.error.count < most && (route = swans_table_next(&self->routes, route, sizeof *route))) {
        if (route->precursor == neighbour.address)
            route->precursor = 0;
        if (route->next_hop == neighbour.address && route->interface == neighbour.interface &&
            swans_aodv_valid_route(self, route->destination)) {
            swans_aodv_invalidate(self, route);
            list(&out, route);
        }
    }
    send(self, &out);
    return out.error.count == most;
}

void swans_aodv_break_routes(aodv *self, swans_hop neighbour)
{
    while (break_some_routes(self, neighbour))
        ;
}

void swans_aodv_report_unreachable(aodv *self, swans_address destination, const swans_hop *sender)
{
    aodv_route unknown = {.destination = destination};
    aodv_route *route = swans_aodv_entry(self, destination);
    route = route ? route : &unknown;
    /* While others use the route, its number must not be forgotten. */
    route->expires = jist_now() + self->lifetimes->delete_period;
    if (sender)
        swans_aodv_add_precursor(route, *sender);
    report out = {0};
    list(&out, route);
    send(self, &out);
}

void swans_aodv_report_detour(aodv *self, aodv_route *route)
{
    report out = {.error.no_delete = true};
    list(&out, route);
    send(self, &out);
}

void swans_aodv_receive_error(aodv *self, const aodv_message *message, swans_hop from)
{
    report out = {.error.no_delete = message->error.no_delete};
    for (unsigned i = 0; i < message->error.count; i++) {
        aodv_unreachable lost = message->unreachable[i];
        aodv_route *route = swans_aodv_valid_route(self, lost.destination);
        if (!route || route->next_hop != from.address)
            continue;
        if (!message->error.no_delete) {
            swans_aodv_invalidate(self, route);
            /* 6.11 copies the number even if it is older, which can lead to loops. */
            if (aodv_is_newer(lost.sequence, route->sequence))
                route->sequence = lost.sequence;
        }
        list(&out, route);
    }
    send(self, &out);
}
