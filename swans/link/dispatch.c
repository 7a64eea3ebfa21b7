/* The way up: from a MAC to routing that overhears, to the layer of a bare packet, or to IP. */
#include "link/link.h"
#include "record/recorder.h"

static bool is_lost_on_input(const node *host)
{
    double loss = link_config_of(host)->loss;
    return loss > 0 && jist_bernoulli(loss);
}

static void overhear(const node *host, const swans_ip *packet, swans_hop from, swans_address to)
{
    const swans_routing_model *routing = routing_model_of(host);
    if (routing->overhear && !packet->is_bare && !is_lost_on_input(host))
        routing->overhear(routing_layer_of(host), packet, from, to);
}

/* NULL unless the packet is bare, is for this node or for all, and has a layer here. */
static const layer_info *bare_handler_of(const node *host, const swans_ip *packet)
{
    if (!packet->is_bare || (packet->destination != SWANS_BROADCAST && packet->destination != host->address))
        return NULL;
    uint8_t layer = host->stack->protocols[packet->protocol];
    return layer ? &host->stack->layers[layer] : NULL;
}

__attribute__((noinline)) static void dispatch(swans_layer *mac, const swans_ip *packet, swans_address sender,
                                               swans_address to)
{
    swans_network *network = mac->info_->network;
    const node *host = node_of(mac);
    swans_hop from = {.address = sender, .interface = mac->info_->interface};
    if (to != SWANS_BROADCAST && to != host->address) {
        overhear(host, packet, from, to);
        return;
    }
    if (UNLIKELY(network->recorder) && to == host->address && !packet->is_routing)
        swans_record_hop(network, host, sender);
    if (is_lost_on_input(host)) {
        swans_drop(ip_layer_of(host), IP_DROP_LOSS, &packet->packet);
        return;
    }
    const layer_info *handler = bare_handler_of(host, packet);
    if (!handler) {
        network->upcalls.ip_input(mac, packet, from);
        return;
    }
    if (UNLIKELY(network->recorder))
        swans_record_packet(network, host, "deliver", packet);
    handler->model->receive(layer_in(host, handler), packet, from);
}

/* Whether a packet is a whole broadcast that nothing records, loses or inspects on its way to its protocol's layer. */
static inline bool goes_straight_up(const layer_info *mac, const swans_ip *packet, swans_address to)
{
    if ((to & packet->destination) != SWANS_BROADCAST || packet->fragment_ || mac->network->recorder)
        return false;
    return mac->stack->admits_unseen[packet->is_bare];
}

/* Most packets that arrive anywhere are for another node, or are beacons. Those need no registers saved. */
INLINED_INTO_MODELS void swans_mac_deliver(swans_layer *mac, const swans_ip *packet, swans_address sender,
                                           swans_address to)
{
    const node *host = node_of(mac);
    if (to != SWANS_BROADCAST && to != host->address && !routing_model_of(host)->overhear)
        return;
    uint8_t layer = host->stack->protocols[packet->protocol];
    if (layer && goes_straight_up(mac->info_, packet, to)) {
        const layer_info *handler = &host->stack->layers[layer];
        swans_hop from = {.address = sender, .interface = mac->info_->interface};
        handler->model->receive(layer_in(host, handler), packet, from);
        return;
    }
    dispatch(mac, packet, sender, to);
}
