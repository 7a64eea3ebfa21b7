#include "ip/fragments.h"

#include "ip/ip.h"

/* As usual on 802.11. It leaves room for a routing protocol's header. */
enum { USUAL_MTU = 1500 };

/* It keeps the whole payload, so that nothing has to be parsed to put that together again. */
typedef struct {
    swans_packet packet;
    const swans_packet *whole;
    uint32_t offset;
    uint8_t protocol;
} slice;

static void write_slice(const swans_packet *header, const swans_ip *ip, uint8_t *bytes)
{
    const slice *part = (const slice *)header;
    swans_ip around = *ip;
    around.packet =
        (swans_packet){ip->packet.type, part->whole, SWANS_IP_HEADER_SIZE + part->whole->size, SWANS_IP_HEADER_SIZE};
    around.protocol = part->protocol;
    uint8_t all[UINT16_MAX + 1];
    swans_packet_write(&around.packet, all);
    memcpy(bytes, all + SWANS_IP_HEADER_SIZE + part->offset, header->size);
}

static const swans_packet_type slice_type = {"fragment", write_slice};

static void release_whole(void *part)
{
    swans_release(((slice *)part)->whole);
}

const swans_packet *swans_whole_payload(const swans_ip *fragment)
{
    const swans_packet *part = fragment->packet.payload;
    return part && part->type == &slice_type ? ((const slice *)part)->whole : NULL;
}

uint32_t swans_mtu(const node *host)
{
    uint32_t given = ((const ip_config *)host->stack->ip->config)->mtu;
    uint32_t largest = host->stack->links[0].largest_packet;
    uint32_t wanted = given != SWANS_AUTO ? given : largest < UINT32_MAX ? USUAL_MTU : UINT16_MAX;
    return wanted < largest ? wanted : largest;
}

void swans_send_in_fragments(swans_layer *self, swans_ip header, const swans_packet *payload)
{
    const node *host = node_of(self);
    uint32_t mtu = swans_mtu(host);
    const swans_ip *whole = swans_ip_create(self, header, payload);
    bool fits = whole->packet.size <= mtu || mtu < SWANS_IP_HEADER_SIZE + FRAGMENT_UNIT ||
                whole->destination == host->address || is_loopback(whole->destination);
    if (fits)
        swans_ip_send(self, whole);
    uint32_t room = (mtu - SWANS_IP_HEADER_SIZE) / FRAGMENT_UNIT * FRAGMENT_UNIT;
    for (uint32_t offset = 0; !fits && offset < payload->size; offset += room) {
        uint32_t size = payload->size - offset < room ? payload->size - offset : room;
        slice *part = jist_timeless_alloc(sizeof *part, release_whole);
        *part = (slice){{&slice_type, NULL, size, size}, swans_retain(payload), offset, whole->protocol};
        header = *whole;
        header.fragment_ = (uint16_t)(offset / FRAGMENT_UNIT | (offset + size < payload->size ? MORE_FRAGMENTS : 0));
        swans_send(self, header, &part->packet);
        swans_release(&part->packet);
    }
    swans_release(&whole->packet);
}
