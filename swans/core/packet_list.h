/* Packets that wait, oldest first. A list starts as zero, and holds a reference to each of its packets. */
#ifndef SWANS_CORE_PACKET_LIST_H
#define SWANS_CORE_PACKET_LIST_H

#include <swans/packet.h>

typedef struct listed_packet {
    struct listed_packet *next;
    const swans_ip *packet;
    /* The owner's to use. */
    union {
        swans_address next_hop;
        jist_time expires;
    };
} listed_packet;

typedef struct {
    listed_packet *first, *last;
    uint32_t count;
} packet_list;

listed_packet *swans_list_append(packet_list *self, const swans_ip *packet);

/* The list must not be empty. The caller gets the packet's reference. */
listed_packet swans_list_take_first(packet_list *self);
listed_packet swans_list_take_last(packet_list *self);

/* Moves the entries for which `test` is true to the end of `into`. */
void swans_list_extract(packet_list *self, bool (*test)(const listed_packet *entry, void *context), void *context,
                        packet_list *into);
/* Takes out the packets for one destination. */
packet_list swans_list_extract_for(packet_list *self, swans_address destination);
/* The oldest packet for a destination, or NULL. */
const swans_ip *swans_list_first_for(const packet_list *self, swans_address destination);

void swans_list_clear(packet_list *self);

struct swans_layer;

/* Gives up the oldest packet, for the reason that one of the layer's counters names. */
void swans_list_drop_first(packet_list *self, const struct swans_layer *layer, unsigned reason);

#endif
