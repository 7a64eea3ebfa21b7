/* UDP, as flows and sockets use it. */
#ifndef SWANS_TRANSPORT_UDP_H
#define SWANS_TRANSPORT_UDP_H

#include <swans/udp.h>

/* As swans_udp_send(), with the destination and the priority from `header`. */
void swans_udp_send_as(swans_layer *self, swans_ip header, uint16_t source_port, uint16_t port,
                       const swans_packet *payload);

#endif
