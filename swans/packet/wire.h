/* Packets as bytes. */
#ifndef SWANS_PACKET_WIRE_H
#define SWANS_PACKET_WIRE_H

#include <swans/packet.h>

extern const swans_packet_type swans_ip_type;

/* The first IP header of a chain, or NULL. */
const swans_ip *swans_find_ip(const swans_packet *packet);

#endif
