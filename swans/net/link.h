/* What the network layer keeps for one interface: the packet that the MAC has, and those that wait. */
#ifndef SWANS_NET_LINK_H
#define SWANS_NET_LINK_H

#include "core/network.h"

typedef struct {
    const swans_ip *in_hand;
    /* Made when a packet first has to wait. */
    struct packet_queue *queue;
    swans_address next_hop;
    /* While the layers are told of an outcome, or the MAC is handed a packet, new packets only queue. */
    bool pumping;
} net_link;

void swans_close_links(node *host);

#endif
