/* IPv4: making packets, and deciding where each goes. There is no ARP. */
#include "ip/ip.h"

#include "ip/fragments.h"
#include "ip/icmp.h"
#include "ip/reassembly.h"
#include "medium/ages.h"
#include "packet/wire.h"
#include "phy/phy.h"
#include "record/recorder.h"
#include "registry/registry.h"

#define LOOPBACK_DELAY SWANS_MICROSECOND

typedef struct {
    swans_layer layer;
    reassembly_buffer *reassembly;
    uint16_t next_id;
} ip_layer;

#define LINK_PARAMETER(...) SWANS_PARAMETER(link_config, __VA_ARGS__)
#define PARAMETER(...) SWANS_PARAMETER(ip_config, __VA_ARGS__)
static const swans_parameter parameters[] = {
    LINK_PARAMETER(queue, SWANS_INTEGER, "50", 1, 1e6, "packets", "that can wait at an interface"),
    LINK_PARAMETER(discipline, SWANS_CHOICE, "priority", 0, 0, "priority|red",
                   "red also drops early, but never control packets"),
    LINK_PARAMETER(loss, SWANS_REAL, "0", 0, 1, "", "the chance that a packet is lost as it comes in"),
    LINK_PARAMETER(output_loss, SWANS_REAL, "0", 0, 1, "", "the chance that a packet is lost as it goes out"),
    PARAMETER(ttl, SWANS_INTEGER, "64", 1, 255, "hops", "of a new packet"),
    PARAMETER(mtu, SWANS_INTEGER, "auto", 68, UINT16_MAX, "bytes",
              "sockets fit their packets to it; by default 1500 or less under a standard radio, and otherwise never"),
    PARAMETER(icmp_errors, SWANS_FLAG, "false", 0, 0, "",
              "sends them about all packets, and not only those of ping and traceroute"),
    LINK_PARAMETER(red_weight, SWANS_REAL, "0.002", 1e-9, 1, "", "of each sample in the mean queue length"),
    LINK_PARAMETER(red_min, SWANS_REAL, "5", 0, 1e6, "packets", "the mean length at which early drops begin"),
    LINK_PARAMETER(red_max, SWANS_REAL, "15", 0, 1e6, "packets", "the mean length at which all are dropped"),
    LINK_PARAMETER(red_probability, SWANS_REAL, "0.1", 0, 1, "", "of an early drop just under red_max"),
    {0},
};

static const swans_counter counters[] = {
    [IP_ROUTING_TRANSMISSIONS] = {"routing.transmissions", "routing packets handed to a MAC, hop by hop"},
    [IP_ROUTING_BYTES] = {"routing.bytes", "their size, from the IP header on"},
    [IP_FORWARDED] = {"net.forwarded", "packets passed on for others"},
    [IP_DROP_QUEUE_FULL] = {"drops.queue_full", "the interface's queue had no room"},
    [IP_DROP_RED] = {"drops.red", "dropped early by RED"},
    [IP_DROP_LOSS] = {"drops.loss", "taken by the loss model"},
    [IP_DROP_TTL] = {"drops.ttl", "no hops left"},
    [IP_DROP_NO_PROTOCOL] = {"drops.no_protocol", "the destination has no layer for its protocol"},
    [IP_DROP_RETRY_LIMIT] = {"drops.retry_limit", "the next hop did not answer"},
    [IP_DROP_UNEXPLAINED] = {"drops.unexplained", "a model let go of a flow's datagram without swans_drop()"},
    [IP_DROP_ABSENT] = {"drops.off_road", "the vehicle that held it had left the road"},
    [IP_DROP_TOO_LARGE] = {"drops.too_large", "it does not fit a frame of the link"},
    [IP_DROP_INCOMPLETE] = {"drops.incomplete", "the other fragments of its datagram did not come"},
    [IP_DROP_DEPLETED] = {"drops.battery", "the node that held it had run out of energy"},
    [IP_DROP_SWITCHED_OFF] = {"drops.switched_off", "the node that held it was switched off"},
    [IP_DROP_NOT_ASSOCIATED] = {"drops.not_associated", "no access point has the station that it is for"},
    {0},
};

static const char *configure(void *config)
{
    const link_config *link = config;
    return link->red_min < link->red_max ? NULL : "red_min must be less than red_max";
}

static void stop(swans_layer *self)
{
    swans_close_interfaces(node_of(self));
    swans_forget_neighbours(node_of(self));
    swans_free_reassembly_buffer(((ip_layer *)self)->reassembly);
}

static const swans_model ipv4 = {
    .kind = SWANS_NETWORK,
    .name = "ipv4",
    .help = "queues, loss and forwarding",
    .parameters = parameters,
    .counters = counters,
    .config_size = sizeof(ip_config),
    .layer_size = sizeof(ip_layer),
    .configure = configure,
    .stop = stop,
    .self_contained = true,
};

__attribute__((constructor)) static void register_ip(void)
{
    swans_register_unchecked(&ipv4, true);
}

__attribute__((noinline)) static void note_own_power(const swans_layer *self, double power)
{
    JIST_REQUIRE(power >= -100, "a packet cannot have a power of %g dBm", power);
    if (!has_own_powers(phy_of(self)))
        atomic_store_explicit(&phy_of(self)->has_own_powers, true, memory_order_relaxed);
}

const swans_ip *swans_ip_create(swans_layer *self, swans_ip header, const swans_packet *payload)
{
    JIST_REQUIRE(header.priority <= SWANS_PRIORITY_VOICE, "there is no priority %u", header.priority);
    if (UNLIKELY(header.has_power))
        note_own_power(self, header.power);
    swans_ip *made =
        swans_packet_create(&swans_ip_type, sizeof *made, header.is_bare ? 0 : SWANS_IP_HEADER_SIZE, payload);
    memcpy(&made->packet + 1, &header.packet + 1, sizeof header - sizeof header.packet);
    if (!header.source) {
        const node *host = node_of(self);
        made->source = host->address;
        made->id = ((ip_layer *)ip_layer_of(host))->next_id++;
        made->ttl = header.ttl ? header.ttl : (uint8_t)((const ip_config *)host->stack->ip->config)->ttl;
    }
    return made;
}

const swans_ip *swans_ip_forwarded(swans_layer *self, const swans_ip *packet)
{
    swans_layer *ip = ip_layer_of(node_of(self));
    if (packet->ttl <= 1) {
        swans_drop(ip, IP_DROP_TTL, &packet->packet);
        swans_icmp_complain(node_of(self), packet, ICMP_EXPIRED, 0);
        return NULL;
    }
    swans_count(ip, IP_FORWARDED, 1);
    swans_ip header = *packet;
    header.ttl--;
    header.forwards++;
    return swans_ip_create(ip, header, packet->packet.payload);
}

static void broadcast(swans_layer *self, const swans_ip *packet)
{
    const stack *layers = self->info_->stack;
    if (layers->radio_count)
        swans_link_send(self, packet, (swans_hop){.address = SWANS_BROADCAST}, 0);
    if (layers->radio_count && packet->is_bare)
        return;
    for (uint8_t port = (uint8_t)layers->radio_count; port < layers->interface_count; port++)
        swans_link_send(self, packet, (swans_hop){.address = SWANS_BROADCAST, .interface = port}, 0);
}

void swans_ip_send(swans_layer *self, const swans_ip *packet)
{
    node *host = node_of(self);
    swans_network *network = self->info_->network;
    if (UNLIKELY(network->recorder))
        swans_record_packet(network, host, "send", packet);
    if (is_for_all(packet->destination))
        broadcast(self, packet);
    else if (packet->is_bare)
        swans_link_send(self, packet, (swans_hop){.address = packet->destination}, 0);
    else if (packet->destination == host->address || is_loopback(packet->destination))
        swans_deliver_later(host, packet, LOOPBACK_DELAY);
    else
        routing_model_of(host)->route(routing_layer_of(host), packet, NULL);
}

void swans_send(swans_layer *self, swans_ip header, const swans_packet *payload)
{
    const swans_ip *packet = swans_ip_create(self, header, payload);
    swans_ip_send(self, packet);
    swans_release(&packet->packet);
}

static void receive_fragment(swans_layer *ip, const swans_ip *fragment, swans_hop from)
{
    const swans_ip *datagram = swans_reassemble(ip, &((ip_layer *)ip)->reassembly, fragment);
    if (!datagram)
        return;
    swans_ip_deliver(ip, datagram, from);
    swans_release(&datagram->packet);
}

void swans_ip_deliver(swans_layer *self, const swans_ip *packet, swans_hop from)
{
    const node *host = node_of(self);
    const layer_info *handler = &host->stack->layers[host->stack->protocols[packet->protocol]];
    if (UNLIKELY(handler->network->recorder))
        swans_record_packet(handler->network, host, "deliver", packet);
    if (LIKELY(handler->index && !packet->fragment_)) {
        handler->model->receive(layer_in(host, handler), packet, from);
        return;
    }
    if (swans_whole_payload(packet)) {
        receive_fragment(ip_layer_of(host), packet, from);
        return;
    }
    bool is_icmp = packet->protocol == PROTOCOL_ICMP && !packet->fragment_ && swans_icmp_bytes(packet);
    if (packet->is_bare && is_for_all(packet->destination) && packet->protocol != PROTOCOL_OF_SCRIPTS)
        return;
    if ((is_icmp && !swans_icmp_receive(host, packet)) || handler->network->offer_to_sockets(self, packet, from) ||
        is_icmp || is_for_all(packet->destination))
        return;
    swans_drop(ip_layer_of(host), IP_DROP_NO_PROTOCOL, &packet->packet);
    swans_icmp_complain(host, packet, ICMP_UNREACHABLE, UNREACHABLE_PROTOCOL);
}

static bool concerns_routing(const swans_ip *packet)
{
    return !packet->is_bare && (packet->destination == SWANS_BROADCAST || !is_for_all(packet->destination));
}

void swans_ip_input(swans_layer *mac, const swans_ip *packet, swans_hop from)
{
    const node *host = node_of(mac);
    const swans_routing_model *routing = routing_model_of(host);
    if (routing->inspect && concerns_routing(packet) && routing->inspect(routing_layer_of(host), packet, from))
        return;
    if (is_for_all(packet->destination) || packet->destination == host->address) {
        swans_ip_deliver(mac, packet, from);
        return;
    }
    const swans_ip *forwarded = swans_ip_forwarded(mac, packet);
    if (forwarded) {
        routing->route(routing_layer_of(host), forwarded, &from);
        swans_release(&forwarded->packet);
    }
}
