/* Receiving and passing on requests (RFC 3561, 6.5). */
#include "routing/aodv/aodv.h"

enum { FIRST_CAPACITY = 2 };

static void forget_expired(aodv *self)
{
    uint32_t expired = 0;
    while (expired < self->seen_count && self->seen[expired].expires <= jist_now())
        expired++;
    self->seen_count -= expired;
    if (expired)
        memmove(self->seen, self->seen + expired, self->seen_count * sizeof *self->seen);
}

void swans_aodv_sweep_requests(aodv *self)
{
    forget_expired(self);
    if (self->seen_count)
        return;
    jist_free(self->seen, self->seen_capacity * sizeof *self->seen);
    self->seen = NULL;
    self->seen_capacity = 0;
}

/* Copies follow the first closely, so the search starts at the newest. */
static bool was_seen(const aodv *self, const aodv_request *request)
{
    for (uint32_t i = self->seen_count; i--;)
        if (self->seen[i].originator == request->originator && self->seen[i].id == request->id)
            return self->seen[i].expires > jist_now();
    return false;
}

static void remember(aodv *self, const aodv_request *request)
{
    forget_expired(self);
    if (self->seen_count == self->seen_capacity) {
        size_t size = self->seen_capacity * sizeof *self->seen;
        self->seen_capacity = self->seen_capacity ? 2 * self->seen_capacity : FIRST_CAPACITY;
        self->seen = jist_resize(self->seen, size, self->seen_capacity * sizeof *self->seen);
    }
    self->seen[self->seen_count++] =
        (aodv_seen_request){request->originator, request->id, jist_now() + self->config->path_discovery_time};
    swans_aodv_sweep_later(self);
}

static bool learn_reverse_route(aodv *self, const aodv_request *request, swans_hop from)
{
    const aodv_config *config = self->config;
    /* The formula reaches zero far from the originator if net_traversal_time is set short. */
    jist_time lifetime = 2 * config->net_traversal_time - 2 * config->node_traversal_time * request->hops;
    return swans_aodv_learn(self, (aodv_offer){request->originator, request->originator_sequence, request->hops, from,
                                               aodv_later(lifetime, config->node_traversal_time)});
}

static void pass_on(aodv *self, aodv_request request, uint8_t ttl)
{
    const aodv_route *known = swans_aodv_entry(self, request.destination);
    if (known && known->sequence_state != SEQUENCE_UNKNOWN &&
        (request.unknown_sequence || aodv_is_newer(known->sequence, request.destination_sequence))) {
        request.destination_sequence = known->sequence;
        request.unknown_sequence = false;
    }
    swans_aodv_broadcast(self, swans_aodv_request_message(request), ttl);
}

void swans_aodv_receive_request(aodv *self, aodv_request request, uint8_t ttl, swans_hop from)
{
    if (swans_aodv_is_blacklisted(self, from.address)) {
        swans_count(self->layer, AODV_BLACKLISTED, 1);
        return;
    }
    swans_aodv_learn_neighbour(self, from, self->lifetimes->active_route_timeout);
    if (request.originator == self->address || request.hops == AODV_MOST_HOPS || was_seen(self, &request))
        return;
    remember(self, &request);
    request.hops++;
    /* With no way back, no reply could pass through here. */
    if (!learn_reverse_route(self, &request, from))
        return;
    if (request.destination == self->address)
        swans_aodv_reply_as_destination(self, &request);
    else if (!swans_aodv_reply_from_table(self, &request, from) && ttl > 1)
        pass_on(self, request, ttl - 1);
    swans_aodv_check_discovery(self, request.originator);
}
