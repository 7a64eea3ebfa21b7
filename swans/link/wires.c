/* Ports, and the switch between them. */
#include "link/wires.h"

#include "link/bridge.h"
#include "link/queue.h"
#include "record/recorder.h"

#include <math.h>

/* IEEE 802.3, 3.1.1 and 4.4.2. Beside its header, a frame has a preamble of 8 bytes, a check sequence of 4, and a gap
 * of 12 before the next. */
enum { HEADER_SIZE = 14, FRAMING_SIZE = 8 + 4 + 12, LEAST_PAYLOAD = 46 };

/* What a wire_header announces. */
enum {
    /* At a member: a frame that has reached the switch's output, and one that has waited there. */
    FRAME_AT_OUTPUT,
    FRAME_FROM_QUEUE,
    /* At a station's entry: a frame for the station, and word that it is now behind the sender. */
    FRAME_AT_ENTRY,
    STATION_ARRIVED,
    /* At a member: word that the station which is the source has arrived at another member. */
    STATION_LEFT,
};

enum { SENT, RECEIVED, BYTES, DROP_LOSS, DROP_SWITCH_QUEUE, DROP_NOT_ON_WIRE };

static const swans_counter counters[] = {
    [SENT] = {"wire.sent", "frames put on a wire"},
    [RECEIVED] = {"wire.received", "frames that came off a wire"},
    [BYTES] = {"wire.bytes", "of the frames that were sent, from the IP header on"},
    [DROP_LOSS] = {"drops.wire_loss", "taken by the loss of a wire"},
    [DROP_SWITCH_QUEUE] = {"drops.switch_queue_full", "the switch's queue for the receiver had no room"},
    [DROP_NOT_ON_WIRE] = {"drops.not_on_wire", "the next hop is not on the wire"},
    {0},
};

typedef struct {
    /* The wire's number plus one. */
    uint32_t key;
    swans_address access_point;
} switch_entry;

typedef struct {
    swans_packet packet;
    swans_address source, destination;
} ethernet_frame;

static void write_frame(const swans_packet *header, const swans_ip *ip, uint8_t *bytes)
{
    (void)ip;
    const ethernet_frame *frame = (const ethernet_frame *)header;
    bytes = swans_put_link_address(bytes, frame->destination);
    bytes = swans_put_link_address(bytes, frame->source);
    swans_put16(bytes, swans_ethertype((const swans_ip *)header->payload));
}

static const swans_packet_type frame_type = {.name = "ethernet", .write = write_frame};

/* A frame's header exists only for captures and logs. */
static void record_frame(const swans_layer *port, const swans_ip *packet, wire_header header)
{
    ethernet_frame *frame = swans_packet_create(&frame_type, sizeof *frame, HEADER_SIZE, &packet->packet);
    frame->source = header.source;
    frame->destination = header.destination;
    swans_transmission transmission = {.frame = &frame->packet, .rate = wire_of(port)->rate};
    frame_record seen = {.host = node_of(port),
                         .sender = header.sender - SWANS_FIRST_ADDRESS,
                         .transmission = &transmission,
                         .dbm = NAN,
                         .sinr = NAN};
    swans_record_frame(port->info_->network, &seen);
    swans_release(&frame->packet);
}

jist_time swans_time_on_wire(const wire *self, size_t packet_size)
{
    size_t bytes = HEADER_SIZE + FRAMING_SIZE + (packet_size > LEAST_PAYLOAD ? packet_size : LEAST_PAYLOAD);
    return swans_ticks(8.0 * (double)bytes / self->rate);
}

/* From the first bit of a frame at its sender to the last at its receiver. Word of a station is the smallest frame. */
static jist_time latency_of(const wire *self, const swans_ip *packet)
{
    return swans_time_on_wire(self, packet ? packet->packet.size : 0) + self->delay;
}

static jist_time first_leg(jist_time latency)
{
    return latency / 2;
}

static jist_time second_leg(jist_time latency)
{
    return latency - first_leg(latency);
}

static bool is_member(const swans_network *network, const wire *joining, swans_address address)
{
    uint32_t number = address - SWANS_FIRST_ADDRESS;
    for (unsigned place = 0; place < wire_count_of(network->wiring, number); place++)
        if (nth_wire(network->wiring, number, place) == joining)
            return true;
    return false;
}

/* NULL if there is no such node, or it has left the run. */
static const node *host_at(const swans_network *network, swans_address address)
{
    uint32_t number = address - SWANS_FIRST_ADDRESS;
    return number < network->nodes.count ? network->nodes.hosts[number] : NULL;
}

static void forward_to_switch(const swans_layer *port, const swans_ip *packet, wire_header header, jist_time latency)
{
    const swans_network *network = port->info_->network;
    const wire *own = wire_of(port);
    if (header.destination == SWANS_BROADCAST) {
        for (size_t i = 0; i < own->member_count; i++)
            if (own->members[i] != node_number(node_of(port)))
                swans_arrive_later(network->nodes.hosts[own->members[i]], packet, header, latency);
        return;
    }
    const node *other = header.destination == header.sender ? NULL : host_at(network, header.destination);
    if (other && is_member(network, own, header.destination)) {
        swans_arrive_later(other, packet, header, latency);
    } else if (other && own->may_have_stations) {
        header.kind = FRAME_AT_ENTRY;
        swans_arrive_later(other, packet, header, first_leg(latency));
    } else {
        swans_drop(port, DROP_NOT_ON_WIRE, &packet->packet);
    }
}

/* The frame's arrival is scheduled as its first bit leaves, so a port needs an event only if packets have to wait. */
static void send_first_packet(wire_port *self)
{
    swans_layer *port = &self->layer;
    swans_outgoing next = swans_mac_take(port, SWANS_BEST_EFFORT, SWANS_ANY_NEIGHBOUR);
    if (!next.packet)
        return;
    swans_address own_address = node_of(port)->address;
    wire_header header = {.source = next.from ? next.from : own_address,
                          .destination = next.to,
                          .sender = own_address,
                          .wire = self->wire->number,
                          .kind = FRAME_AT_OUTPUT};
    jist_time duration = swans_time_on_wire(self->wire, next.packet->packet.size);
    self->sending_until = jist_now() + duration;
    swans_count(port, SENT, 1);
    swans_count(port, BYTES, next.packet->packet.size);
    if (UNLIKELY(port->info_->network->recorder))
        record_frame(port, next.packet, header);
    forward_to_switch(port, next.packet, header, duration + self->wire->delay);
    swans_mac_report(port, next, SWANS_SENT);
}

static void packets_waiting(swans_layer *port, swans_class access_class)
{
    (void)access_class;
    wire_port *self = (wire_port *)port;
    if (self->has_timer)
        return;
    jist_time wait = self->sending_until - jist_now();
    if (wait <= 0) {
        send_first_packet(self);
        return;
    }
    self->has_timer = true;
    swans_schedule(port, wait, 0, 0);
}

static void timer(swans_layer *port, unsigned kind, uint32_t value)
{
    (void)kind;
    (void)value;
    wire_port *self = (wire_port *)port;
    self->has_timer = false;
    send_first_packet(self);
}

static void receive_frame(swans_layer *port, const swans_ip *packet, wire_header header)
{
    swans_network *network = port->info_->network;
    if (UNLIKELY(interface_of(port)->stopped) && !swans_has_restarted(port)) {
        if (header.destination != SWANS_BROADCAST)
            swans_drop_for_stop(port, packet);
        return;
    }
    double loss = wire_of(port)->loss;
    if (loss > 0 && jist_bernoulli(loss)) {
        swans_drop(port, DROP_LOSS, &packet->packet);
        return;
    }
    uint64_t ends = (uint64_t)header.sender << 32 | node_of(port)->address;
    tally_of(network)->digest += jist_mix(jist_mix((uint64_t)jist_now()) + ends);
    swans_count(port, RECEIVED, 1);
    if (UNLIKELY(network->recorder))
        record_frame(port, packet, header);
    if (interface_of(port)->is_bridged)
        swans_bridge_receive(port, packet, header.source, header.destination);
    else
        swans_mac_deliver(port, packet, header.source, header.destination);
}

/* Frames from several senders share the rate of the switch's output. Those of one sender never have to wait. */
static void pass_through_output(wire_port *self, const swans_ip *packet, wire_header header)
{
    swans_layer *port = &self->layer;
    jist_time now = jist_now();
    jist_time end = self->receiving_until + swans_time_on_wire(self->wire, packet->packet.size);
    if (end <= now) {
        self->receiving_until = now;
        receive_frame(port, packet, header);
    } else if (self->incoming_count >= queue_limit_of(port)) {
        swans_drop(port, DROP_SWITCH_QUEUE, &packet->packet);
    } else {
        self->receiving_until = end;
        self->incoming_count++;
        header.kind = FRAME_FROM_QUEUE;
        swans_arrive_later(node_of(port), packet, header, end - now);
    }
}

static swans_table *entries_for(const node *station)
{
    return &queue_of(interface_of(mac_of(station, 0)))->switch_entries;
}

static void forward_to_access_point(const node *station, const wire *joining, const swans_ip *packet,
                                    wire_header header)
{
    const swans_network *network = station->stack->ip->network;
    const switch_entry *entry = swans_table_find(entries_for(station), joining->number + 1, sizeof *entry);
    /* A switch never sends a frame back to the port that it came from. */
    if (!entry || entry->access_point == header.sender) {
        swans_drop(ip_layer_of(station), IP_DROP_NOT_ASSOCIATED, &packet->packet);
        return;
    }
    header.kind = FRAME_AT_OUTPUT;
    swans_arrive_later(host_at(network, entry->access_point), packet, header, second_leg(latency_of(joining, packet)));
}

static void learn_station(const node *station, const wire *joining, wire_header header)
{
    const swans_network *network = station->stack->ip->network;
    switch_entry *entry = swans_table_add(entries_for(station), joining->number + 1, sizeof *entry);
    swans_address previous = entry->access_point;
    entry->access_point = header.sender;
    if (!previous || previous == header.sender)
        return;
    header.kind = STATION_LEFT;
    swans_arrive_later(host_at(network, previous), NULL, header, second_leg(latency_of(joining, NULL)));
}

void swans_announce_station(const swans_layer *port, swans_address station)
{
    const wire *own = wire_of(port);
    wire_header header = {
        .source = station, .sender = node_of(port)->address, .wire = own->number, .kind = STATION_ARRIVED};
    const node *host = host_at(port->info_->network, station);
    if (host)
        swans_arrive_later(host, NULL, header, first_leg(latency_of(own, NULL)));
}

static wire_port *port_on(const node *member, const wire *joining)
{
    for (unsigned interface = member->stack->radio_count;; interface++) {
        wire_port *port = (wire_port *)mac_of(member, interface);
        if (port->wire == joining)
            return port;
    }
}

void swans_wire_input(const node *host, const swans_ip *packet, wire_header header)
{
    const wire *joining = &host->stack->ip->network->wiring->wires[header.wire];
    switch (header.kind) {
    case FRAME_AT_OUTPUT:
        pass_through_output(port_on(host, joining), packet, header);
        break;
    case FRAME_FROM_QUEUE:
        port_on(host, joining)->incoming_count--;
        receive_frame(&port_on(host, joining)->layer, packet, header);
        break;
    case FRAME_AT_ENTRY:
        forward_to_access_point(host, joining, packet, header);
        break;
    case STATION_ARRIVED:
        learn_station(host, joining, header);
        break;
    default:
        swans_bridge_follow_station(host, header.source, jist_now() - latency_of(joining, NULL));
    }
}

void swans_forget_station(const node *host)
{
    if (interface_of(mac_of(host, 0))->queue)
        swans_table_free(entries_for(host), sizeof(switch_entry));
}

swans_hop swans_direct_hop(const swans_layer *self, swans_address neighbour)
{
    const swans_network *network = self->info_->network;
    swans_hop hop = {.address = neighbour};
    if (LIKELY(!network->wiring))
        return hop;
    const node *host = node_of(self);
    const stack *layers = host->stack;
    bool has_fallback = layers->radio_count > 0;
    for (uint8_t interface = (uint8_t)layers->radio_count; interface < layers->interface_count; interface++) {
        const wire *own = wire_of(mac_of(host, interface));
        if (is_member(network, own, neighbour))
            return (swans_hop){.address = neighbour, .interface = interface};
        if (own->may_have_stations && !has_fallback) {
            hop.interface = interface;
            has_fallback = true;
        }
    }
    return hop;
}

static void start(swans_layer *port)
{
    static const wire unplugged = {.rate = 1e9, .queue = SWANS_AUTO};
    wire_port *self = (wire_port *)port;
    if (!self->wire)
        self->wire = &unplugged;
}

/* No frame of a port is on the air. */
static jist_time shortest_frame(const void *config, double rate)
{
    (void)config;
    (void)rate;
    return SWANS_SECOND;
}

static size_t largest_packet(const void *config)
{
    (void)config;
    return LARGEST_WIRED_PACKET;
}

/* A port has no packet in hand between events. */
static void switched(swans_layer *port, bool on)
{
    (void)port;
    (void)on;
}

const swans_mac_model swans_port_model = {
    .model = {.kind = SWANS_MAC,
              .name = "wire",
              .counters = counters,
              .layer_size = sizeof(wire_port),
              .start = start,
              .timer = timer,
              .self_contained = true},
    .shortest_frame = shortest_frame,
    .link_type = SWANS_LINKTYPE_ETHERNET,
    .largest_packet = largest_packet,
    .switched = switched,
    .packets_waiting = packets_waiting,
};
