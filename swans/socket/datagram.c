/* UDP sockets. */
#include "socket/socket.h"

/* What a datagram takes of the buffer beyond its bytes, so that empty ones cannot pile up. */
enum { DATAGRAM_OVERHEAD = 256 };

static size_t size_of(const swans_packet *payload)
{
    return payload ? payload->size : 0;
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
    held_datagram *added = jist_alloc(sizeof *added);
    *added = (held_datagram){NULL, swans_retain(datagram->packet.payload), from};
    *(self->first ? &self->last->next : &self->first) = added;
    self->last = added;
    self->held_bytes += DATAGRAM_OVERHEAD + size_of(added->payload);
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
    swans_udp_send(self->layer, self->port, peer.address ? peer.address : SWANS_LOOPBACK, peer.port, payload);
    swans_release(payload);
    return (ptrdiff_t)size;
}

static void discard_first(swans_socket *self)
{
    held_datagram *first = self->first;
    self->first = first->next;
    self->held_bytes -= DATAGRAM_OVERHEAD + size_of(first->payload);
    swans_release(first->payload);
    jist_free(first, sizeof *first);
}

ptrdiff_t swans_datagram_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from, bool peek)
{
    if (!self->first)
        return self->reading_ended ? 0 : -EAGAIN;
    size_t whole = size_of(self->first->payload);
    const uint8_t *bytes = swans_payload_data(self->first->payload);
    size = size < whole ? size : whole;
    if (size && bytes)
        memcpy(data, bytes, size);
    else if (size)
        memset(data, 0, size);
    if (from)
        *from = self->first->from;
    if (!peek)
        discard_first(self);
    return (ptrdiff_t)whole;
}

void swans_datagram_discard_all(swans_socket *self)
{
    while (self->first)
        discard_first(self);
}
