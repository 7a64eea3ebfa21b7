/* UDP sockets. */
#include "socket/socket.h"
#include "transport/udp.h"

/* What a datagram takes of the buffer beyond its bytes, so that empty ones cannot pile up. */
enum { DATAGRAM_OVERHEAD = 256 };

static size_t size_of(const swans_udp *datagram)
{
    return datagram->packet.size - datagram->packet.header_size;
}

static void hold(void *context, const swans_ip *packet, const swans_udp *datagram)
{
    swans_socket *self = context;
    swans_endpoint from = {packet->source, datagram->source_port};
    bool from_itself =
        from.address == swans_own_address(self->layer) && self->peer.address >> 24 == SWANS_LOOPBACK >> 24;
    if (self->peer.address && (from.port != self->peer.port || (from.address != self->peer.address && !from_itself))) {
        swans_drop(self->layer, SOCKET_DROP_STRANGER, &packet->packet);
        return;
    }
    if (self->held_bytes >= self->options.receive_buffer) {
        swans_drop(self->layer, SOCKET_DROP_FULL, &packet->packet);
        return;
    }
    swans_queue_append(&self->held, packet);
    self->held_bytes += DATAGRAM_OVERHEAD + size_of(datagram);
    swans_socket_changed(self);
}

int swans_datagram_bind(swans_socket *self, uint16_t port)
{
    self->port = swans_udp_bind(self->layer, port, hold, self);
    return self->port ? 0 : -EADDRINUSE;
}

ptrdiff_t swans_datagram_send(swans_socket *self, const void *data, size_t size, const swans_endpoint *to)
{
    swans_endpoint peer = to ? *to : self->peer;
    if (!peer.port)
        return to ? -EINVAL : -EDESTADDRREQ;
    if (size > SWANS_UDP_MAX_PAYLOAD)
        return -EMSGSIZE;
    if (!self->port && swans_datagram_bind(self, 0))
        return -EADDRINUSE;
    const swans_packet *payload = swans_payload(data, size);
    swans_udp_send_as(
        self->layer,
        (swans_ip){.destination = peer.address ? peer.address : SWANS_LOOPBACK, .priority = self->options.priority},
        self->port, peer.port, payload);
    swans_release(payload);
    return (ptrdiff_t)size;
}

ptrdiff_t swans_datagram_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from, bool peek)
{
    if (!self->held.first)
        return self->reading_ended ? 0 : -EAGAIN;
    const swans_ip *packet = self->held.first->packet;
    const swans_udp *datagram = swans_udp_of(packet);
    size_t whole = size_of(datagram);
    const uint8_t *bytes = swans_payload_data(datagram->packet.payload);
    size = size < whole ? size : whole;
    if (size && bytes)
        memcpy(data, bytes, size);
    else if (size)
        memset(data, 0, size);
    if (from)
        *from = (swans_endpoint){packet->source, datagram->source_port};
    if (!peek) {
        self->held_bytes -= DATAGRAM_OVERHEAD + whole;
        swans_release(&swans_queue_take_first(&self->held).packet->packet);
    }
    return (ptrdiff_t)whole;
}

void swans_datagram_discard_all(swans_socket *self)
{
    swans_queue_clear(&self->held);
    self->held_bytes = 0;
}
