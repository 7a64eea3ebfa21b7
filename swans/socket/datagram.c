/* Sockets for datagrams: UDP's, those for ping, and raw ones. */
#include "ip/fragments.h"
#include "ip/icmp.h"
#include "ip/ip.h"
#include "socket/socket.h"

/* What a datagram takes of the buffer beyond its bytes, so that empty ones cannot pile up. */
enum { DATAGRAM_OVERHEAD = 256 };

datagram_options *swans_datagram_options(swans_socket *self)
{
    return self->datagrams ? self->datagrams : (self->datagrams = jist_alloc_zeroed(sizeof *self->datagrams));
}

/* The part of a packet that the socket's reader gets. NULL stands for no bytes. */
static const swans_packet *content_of(const swans_socket *self, const swans_ip *packet)
{
    return kind_of(self) == DATAGRAMS_RAW    ? &packet->packet
           : kind_of(self) == DATAGRAMS_PING ? packet->packet.payload
                                             : packet->packet.payload->payload;
}

static size_t size_of(const swans_socket *self, const swans_ip *packet)
{
    return content_of(self, packet) ? content_of(self, packet)->size : 0;
}

static bool has_joined(const swans_socket *self, swans_address group)
{
    for (size_t i = 0; self->datagrams && i < MOST_GROUPS; i++)
        if (self->datagrams->groups[i] == group)
            return true;
    return false;
}

void swans_datagram_hold(swans_socket *self, const swans_ip *packet)
{
    if (is_multicast(packet->destination) && !has_joined(self, packet->destination))
        return;
    if (self->held_bytes >= self->options.receive_buffer) {
        swans_drop(self->layer, SOCKET_DROP_FULL, &packet->packet);
        return;
    }
    swans_queue_append(&self->held, packet)->expires = jist_now();
    self->held_bytes += DATAGRAM_OVERHEAD + size_of(self, packet);
    swans_socket_changed(self);
}

static void hold(void *context, const swans_ip *packet, const swans_udp *datagram)
{
    swans_socket *self = context;
    swans_endpoint from = {packet->source, datagram->source_port};
    bool from_itself = from.address == swans_own_address(self->layer) && is_loopback(self->peer.address);
    if (self->peer.address && (from.port != self->peer.port || (from.address != self->peer.address && !from_itself)))
        swans_drop(self->layer, SOCKET_DROP_STRANGER, &packet->packet);
    else
        swans_datagram_hold(self, packet);
}

/* A ping socket's port is the identifier of its requests. */
static uint16_t free_identifier(const swans_socket *self, uint16_t wanted)
{
    uint16_t highest = 0;
    for (const swans_socket *other = swans_newest_socket(self->layer); other; other = other->next) {
        if (kind_of(other) != DATAGRAMS_PING)
            continue;
        if (wanted && other->port == wanted)
            return 0;
        highest = other->port > highest ? other->port : highest;
    }
    return wanted ? wanted : (uint16_t)(highest + 1);
}

int swans_datagram_bind(swans_socket *self, uint16_t port)
{
    if (kind_of(self) == DATAGRAMS_RAW)
        return 0;
    self->port =
        kind_of(self) == DATAGRAMS_PING ? free_identifier(self, port) : swans_udp_bind(self->layer, port, hold, self);
    return self->port ? 0 : -EADDRINUSE;
}

static bool is_icmp(const swans_socket *self)
{
    return kind_of(self) == DATAGRAMS_PING ||
           (kind_of(self) == DATAGRAMS_RAW && self->datagrams->protocol == PROTOCOL_ICMP);
}

static const swans_packet *wrap(const swans_socket *self, const void *data, size_t size, uint16_t port)
{
    if (is_icmp(self)) {
        uint8_t *copy = memcpy(jist_alloc(size), data, size);
        if (kind_of(self) == DATAGRAMS_PING)
            swans_put16(copy + 4, self->port);
        const swans_packet *message = swans_icmp_message(copy, size, kind_of(self) == DATAGRAMS_RAW);
        jist_free(copy, size);
        return message;
    }
    const swans_packet *payload = swans_payload(data, size);
    if (kind_of(self) == DATAGRAMS_RAW)
        return payload;
    const swans_packet *datagram = swans_udp_create(self->port, port, payload);
    swans_release(payload);
    return datagram;
}

static void send_packet(swans_socket *self, swans_address to, const swans_packet *payload)
{
    datagram_options options = self->datagrams ? *self->datagrams : (datagram_options){0};
    swans_ip header = {.destination = to,
                       .protocol = is_icmp(self)                   ? PROTOCOL_ICMP
                                   : options.kind == DATAGRAMS_RAW ? options.protocol
                                                                   : SWANS_PROTOCOL_UDP,
                       .ttl = !is_multicast(to)       ? options.ttl
                              : options.multicast_ttl ? options.multicast_ttl
                                                      : 1,
                       .priority = self->options.priority,
                       .wants_errors_ = options.kind != DATAGRAMS_UDP || options.ttl};
    swans_send_in_fragments(self->layer, header, payload);
    if (!is_multicast(to) || options.is_deaf_to_itself)
        return;
    const swans_ip *looped = swans_ip_create(self->layer, header, payload);
    swans_deliver_later(node_of(self->layer), looped, SWANS_MICROSECOND);
    swans_release(&looped->packet);
}

ptrdiff_t swans_datagram_send(swans_socket *self, const void *data, size_t size, const swans_endpoint *to)
{
    swans_endpoint peer = to ? *to : self->peer;
    if (kind_of(self) == DATAGRAMS_UDP ? !peer.port : !to && !peer.address)
        return to ? -EINVAL : -EDESTADDRREQ;
    if (size > SWANS_UDP_MAX_PAYLOAD + (kind_of(self) == DATAGRAMS_UDP ? 0 : SWANS_UDP_HEADER_SIZE))
        return -EMSGSIZE;
    if (is_icmp(self) &&
        (size < ICMP_HEADER_SIZE || (kind_of(self) == DATAGRAMS_PING && *(const uint8_t *)data != ICMP_ECHO_REQUEST)))
        return -EINVAL;
    if (self->error)
        return -swans_socket_take_error(self);
    if (!self->port && swans_datagram_bind(self, 0))
        return -EADDRINUSE;
    const swans_packet *payload = wrap(self, data, size, peer.port);
    send_packet(self, peer.address ? peer.address : SWANS_LOOPBACK, payload);
    swans_release(payload);
    return (ptrdiff_t)size;
}

size_t swans_datagram_available(const swans_socket *self)
{
    return self->held.first ? size_of(self, self->held.first->packet) : 0;
}

static void copy_start(const swans_packet *content, void *data, size_t size)
{
    const uint8_t *bytes = swans_payload_data(content);
    if (bytes) {
        memcpy(data, bytes, size);
        return;
    }
    uint8_t *written = jist_alloc(content->size);
    swans_packet_write(content, written);
    memcpy(data, written, size);
    jist_free(written, content->size);
}

ptrdiff_t swans_datagram_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from, bool peek)
{
    if (self->error)
        return -swans_socket_take_error(self);
    if (!self->held.first)
        return self->reading_ended ? 0 : -EAGAIN;
    const swans_ip *packet = self->held.first->packet;
    size_t whole = size_of(self, packet);
    if (size && whole)
        copy_start(content_of(self, packet), data, size < whole ? size : whole);
    if (from)
        *from =
            (swans_endpoint){packet->source, kind_of(self) == DATAGRAMS_UDP ? swans_udp_of(packet)->source_port : 0};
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
    if (self->datagrams)
        swans_queue_clear(&self->datagrams->errors);
    jist_free(self->datagrams, sizeof *self->datagrams);
    self->datagrams = NULL;
}
