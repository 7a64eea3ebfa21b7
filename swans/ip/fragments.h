/* Fragments (RFC 791). Only a source makes them, and only of the datagrams of sockets. */
#ifndef SWANS_IP_FRAGMENTS_H
#define SWANS_IP_FRAGMENTS_H

#include "node/network.h"

/* The parts of a header's `fragment_`. The offset counts in units. */
enum { FRAGMENT_OFFSET = 0x1fff, MORE_FRAGMENTS = 0x2000, FRAGMENT_UNIT = 8 };

/* The most bytes of a packet that a node's sockets send in one piece. */
uint32_t swans_mtu(const node *host);
/* As swans_send(). */
void swans_send_in_fragments(swans_layer *self, swans_ip header, const swans_packet *payload);
/* The payload that a packet has a fragment of, or NULL. */
const swans_packet *swans_whole_payload(const swans_ip *fragment);

#endif
