/* An interface's queue: three strict priorities that share one limit, with optional random early
 * detection (Floyd and Jacobson, 1993). */
#include "ip/interface.h"

#include "ip/ip.h"
#include <swans/swans.h>

#include <math.h>

enum { PRIORITIES = SWANS_PRIORITY_CONTROL + 1 };

typedef struct priority_queues {
    swans_queue lists[PRIORITIES];
    uint32_t length;
    uint32_t accepted_since_drop;
    double average;
    jist_time empty_since;
} priority_queues;

static interface_state *interface_of(const swans_layer *mac)
{
    return (interface_state *)(void *)((char *)node_of(mac) + mac->info_->interface_offset);
}

static swans_layer *mac_of(const node *host, unsigned interface)
{
    JIST_REQUIRE(interface < host->stack->interface_count, "the node has no interface %u", interface);
    return layer_in(host, &host->stack->layers[interface]);
}

static void hand_to_mac(swans_layer *mac, interface_state *out, const swans_ip *packet, swans_address to)
{
    out->in_hand = packet;
    out->next_hop = to;
    if (packet->is_routing) {
        const swans_layer *ip = ip_layer_of(node_of(mac));
        swans_count(ip, IP_ROUTING_TRANSMISSIONS, 1);
        swans_count(ip, IP_ROUTING_BYTES, packet->packet.size);
    }
    ((const swans_mac_model *)mac->info_->model)->send(mac, packet, to);
}

static void pump(swans_layer *mac, interface_state *out)
{
    out->pumping = true;
    while (!out->in_hand && out->queue && out->queue->length) {
        swans_queue *list = &out->queue->lists[PRIORITIES - 1];
        while (!list->first)
            list--;
        swans_queued next = swans_queue_take_first(list);
        if (!--out->queue->length)
            out->queue->empty_since = jist_now();
        hand_to_mac(mac, out, next.packet, next.next_hop);
    }
    out->pumping = false;
}

static bool red_drops(priority_queues *queue, const ip_config *config, const swans_layer *mac, const swans_ip *packet)
{
    if (queue->length) {
        queue->average += config->red_weight * (queue->length - queue->average);
    } else {
        double packets =
            swans_seconds(jist_now() - queue->empty_since) * swans_radio_rate(mac) / (8.0 * packet->packet.size);
        queue->average *= pow(1 - config->red_weight, packets);
        queue->empty_since = jist_now();
    }
    bool drops = queue->average >= config->red_max;
    if (!drops && queue->average >= config->red_min) {
        double base =
            config->red_probability * (queue->average - config->red_min) / (config->red_max - config->red_min);
        double rest = 1 - queue->accepted_since_drop++ * base;
        drops = rest <= base || jist_bernoulli(base / rest);
        if (!drops)
            return false;
    }
    queue->accepted_since_drop = 0;
    return drops;
}

/* A full queue makes room for a packet by dropping the newest of a lower priority. */
static bool push_out(priority_queues *queue, const swans_layer *ip, unsigned priority)
{
    for (swans_queue *list = queue->lists; list < queue->lists + priority; list++) {
        if (!list->first)
            continue;
        const swans_packet *victim = &swans_queue_take_last(list).packet->packet;
        queue->length--;
        swans_drop(ip, IP_DROP_QUEUE_FULL, victim);
        swans_release(victim);
        return true;
    }
    return false;
}

static void enqueue(swans_layer *mac, interface_state *out, const swans_ip *packet, swans_address to)
{
    const swans_layer *ip = ip_layer_of(node_of(mac));
    const ip_config *config = swans_config(ip);
    if (!out->queue)
        out->queue = jist_alloc_zeroed(sizeof *out->queue);
    priority_queues *queue = out->queue;
    if (config->discipline == DISCIPLINE_RED && packet->priority != SWANS_PRIORITY_CONTROL &&
        red_drops(queue, config, mac, packet)) {
        swans_drop(ip, IP_DROP_RED, &packet->packet);
    } else if (queue->length >= config->queue && !push_out(queue, ip, packet->priority)) {
        swans_drop(ip, IP_DROP_QUEUE_FULL, &packet->packet);
    } else {
        swans_queue_append(&queue->lists[packet->priority], packet)->next_hop = to;
        queue->length++;
    }
}

static void send_on(const node *host, unsigned interface, const swans_ip *packet, swans_address to)
{
    const ip_config *config = host->stack->ip->config;
    if (is_absent(host->stack->ip->network, host)) {
        swans_drop(ip_layer_of(host), IP_DROP_ABSENT, &packet->packet);
        return;
    }
    if (config->output_loss > 0 && jist_bernoulli(config->output_loss)) {
        swans_drop(ip_layer_of(host), IP_DROP_LOSS, &packet->packet);
        return;
    }
    swans_layer *mac = mac_of(host, interface);
    interface_state *out = interface_of(mac);
    if (out->in_hand || out->pumping) {
        enqueue(mac, out, packet, to);
        return;
    }
    out->pumping = true;
    hand_to_mac(mac, out, (const swans_ip *)swans_retain(&packet->packet), to);
    pump(mac, out);
}

void swans_link_send(swans_layer *self, const swans_ip *packet, swans_hop to, jist_time delay)
{
    node *host = node_of(self);
    if (delay)
        swans_send_later(host, packet, to, delay);
    else if (to.interface != SWANS_EVERY_INTERFACE)
        send_on(host, to.interface, packet, to.address);
    else
        for (unsigned i = 0; i < host->stack->interface_count; i++)
            send_on(host, i, packet, to.address);
}

void swans_mac_done(swans_layer *mac, swans_mac_outcome outcome)
{
    interface_state *out = interface_of(mac);
    const swans_ip *packet = out->in_hand;
    JIST_REQUIRE(packet, "MAC %s reports on a packet that it does not have", mac->info_->model->name);
    const node *host = node_of(mac);
    const swans_routing_model *routing = routing_model_of(host);
    swans_hop to = {out->next_hop, mac->info_->interface};
    bool was_pumping = out->pumping;
    out->pumping = true;
    if (outcome == SWANS_CONFIRMED && routing->link_confirmed)
        routing->link_confirmed(routing_layer_of(host), packet, to);
    if (outcome == SWANS_UNREACHABLE &&
        !(routing->link_failed && routing->link_failed(routing_layer_of(host), packet, to)))
        swans_drop(ip_layer_of(host), IP_DROP_RETRY_LIMIT, &packet->packet);
    out->in_hand = NULL;
    swans_release(&packet->packet);
    if (!was_pumping)
        pump(mac, out);
}

static bool waits_for(const swans_queued *entry, void *neighbour)
{
    return entry->next_hop == *(swans_address *)neighbour;
}

void swans_link_recall(swans_layer *self, swans_hop neighbour,
                       void (*each)(swans_layer *self, const swans_ip *packet, swans_hop neighbour))
{
    priority_queues *queue = interface_of(mac_of(node_of(self), neighbour.interface))->queue;
    swans_queue recalled = {0};
    for (unsigned priority = PRIORITIES; queue && priority--;)
        swans_queue_extract(&queue->lists[priority], waits_for, &neighbour.address, &recalled);
    if (queue && recalled.count && !(queue->length -= recalled.count))
        queue->empty_since = jist_now();
    while (recalled.first) {
        const swans_ip *packet = swans_queue_take_first(&recalled).packet;
        each(self, packet, neighbour);
        swans_release(&packet->packet);
    }
}

bool swans_link_is_acknowledged(const swans_layer *self, unsigned interface)
{
    return ((const swans_mac_model *)mac_of(node_of(self), interface)->info_->model)->acknowledges;
}

void swans_close_interfaces(node *host)
{
    for (unsigned i = 0; i < host->stack->interface_count; i++) {
        interface_state *out = interface_of(mac_of(host, i));
        swans_release((const swans_packet *)out->in_hand);
        for (unsigned priority = 0; out->queue && priority < PRIORITIES; priority++)
            swans_queue_clear(&out->queue->lists[priority]);
        jist_free(out->queue, sizeof *out->queue);
    }
}
