/** @file
 * UDP. Every node has it. */
#ifndef SWANS_UDP_H
#define SWANS_UDP_H

#include <swans/model.h>

JIST_BEGIN_C_

enum { SWANS_PROTOCOL_UDP = 17, SWANS_UDP_HEADER_SIZE = 8, SWANS_UDP_MAX_PAYLOAD = 65507 };

typedef struct {
    swans_packet packet;
    uint16_t source_port, destination_port;
} swans_udp;

/** A UDP header around `payload`, for a protocol that sends its own IP packets. Release it. */
SWANS_API const swans_packet *swans_udp_create(uint16_t source_port, uint16_t destination_port,
                                               const swans_packet *payload);

/** The UDP header that directly follows this IP header, or NULL. */
SWANS_API const swans_udp *swans_udp_of(const swans_ip *packet);

typedef void swans_udp_handler(void *context, const swans_ip *packet, const swans_udp *datagram);

/** Gives the datagrams for a port of this node to `handler`. Port 0 picks a free one. Returns the port,
 *  or 0 if it is taken. `self` is any layer of the node. */
SWANS_API uint16_t swans_udp_bind(swans_layer *self, uint16_t port, swans_udp_handler *handler, void *context);
SWANS_API void swans_udp_unbind(swans_layer *self, uint16_t port);

SWANS_API void swans_udp_send(swans_layer *self, uint16_t source_port, swans_address to, uint16_t port,
                              const swans_packet *payload);

JIST_END_C_

#endif
