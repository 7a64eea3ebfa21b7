/* The dumb MAC: it sends at once if the medium is idle, and otherwise drops the packet. */

#include <swans/swans.h>

enum { HEADER_SIZE = 14 };
enum { DROP_BUSY, DROP_NOT_HEARD };

typedef struct {
    swans_packet packet;
    swans_address from, to;
} dumb_frame;

static const swans_counter counters[] = {
    [DROP_BUSY] = {"drops.medium_busy", "the medium was not idle"},
    [DROP_NOT_HEARD] = {"drops.not_heard", "the next hop did not decode a flow's datagram"},
    {0},
};

/* As Ethernet II. */
static void write_frame(const swans_packet *header, const swans_ip *ip, uint8_t *bytes)
{
    (void)ip;
    const dumb_frame *frame = (const dumb_frame *)header;
    swans_put16(swans_put_link_address(swans_put_link_address(bytes, frame->to), frame->from), SWANS_ETHERTYPE_IPV4);
}

static const swans_packet_type frame_type = {"ethernet", write_frame};

static jist_time air_time(size_t bytes, double rate)
{
    jist_time duration = swans_ticks(8.0 * (double)bytes / rate);
    return duration ? duration : 1;
}

static jist_time shortest_frame(const void *config, double rate)
{
    (void)config;
    return air_time(HEADER_SIZE + SWANS_IP_HEADER_SIZE, rate);
}

static void send(swans_layer *self, const swans_ip *packet, swans_address to)
{
    if (swans_radio_busy(self)) {
        swans_drop(self, DROP_BUSY, &packet->packet);
        swans_mac_done(self, SWANS_DISCARDED);
        return;
    }
    swans_may_drop(self, DROP_NOT_HEARD, &packet->packet);
    dumb_frame *frame = swans_packet_create(&frame_type, sizeof *frame, HEADER_SIZE, &packet->packet);
    frame->from = swans_own_address(self);
    frame->to = to;
    double rate = swans_radio_rate(self);
    swans_radio_transmit(self, &frame->packet, air_time(frame->packet.size, rate), rate);
    swans_release(&frame->packet);
}

static void transmitted(swans_layer *self)
{
    swans_mac_done(self, SWANS_SENT);
}

static void receive(swans_layer *self, const swans_packet *heard)
{
    const dumb_frame *frame = (const dumb_frame *)heard;
    if (heard->type == &frame_type)
        swans_mac_deliver(self, (const swans_ip *)heard->payload, frame->from, frame->to);
}

static const swans_mac_model dumb = {
    {SWANS_MAC, "dumb", "sends at once if the medium is idle, else drops; no acknowledgements", .counters = counters,
     .self_contained = true},
    .shortest_frame = shortest_frame,
    .send = send,
    .receive = receive,
    .transmitted = transmitted,
    .link_type = SWANS_LINKTYPE_ETHERNET,
};
SWANS_REGISTER(dumb);
