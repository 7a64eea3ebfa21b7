/* The packets that no layer takes: fragments, ICMP, and the protocols of raw sockets. */
#include "ip/fragments.h"
#include "ip/icmp.h"
#include "ip/ip.h"
#include "socket/socket.h"

#define REASSEMBLY_TIME (30 * SWANS_SECOND)
enum { MOST_FRAGMENTS = 2048, MOST_ERRORS = 256 };

static bool is_of_same_datagram(const swans_queued *entry, void *fragment)
{
    const swans_ip *other = fragment;
    return entry->packet->source == other->source && entry->packet->id == other->id;
}

static swans_socket *waiting_room(swans_layer *any)
{
    swans_socket *room = swans_newest_socket(any);
    while (room && kind_of(room) != DATAGRAMS_FRAGMENTS)
        room = room->next;
    if (!room)
        swans_datagram_options(room = swans_socket_open(any, SWANS_UDP))->kind = DATAGRAMS_FRAGMENTS;
    return room;
}

/* Fragments never overlap, so a datagram is whole once its distinct ones add up. Old ones go as new ones come. */
static void reassemble(swans_layer *any, const swans_ip *fragment, const swans_packet *whole, swans_hop from)
{
    swans_socket *room = waiting_room(any);
    while (room->held.first &&
           (room->held.count >= MOST_FRAGMENTS || room->held.first->expires + REASSEMBLY_TIME < jist_now())) {
        const swans_packet *old = &swans_queue_take_first(&room->held).packet->packet;
        swans_drop(room->layer, SOCKET_DROP_INCOMPLETE, old);
        swans_release(old);
    }
    size_t size = fragment->packet.payload->size;
    for (const swans_queued *each = room->held.first; each; each = each->next) {
        if (!is_of_same_datagram(each, (void *)fragment))
            continue;
        if (each->packet->fragment_ == fragment->fragment_)
            return;
        size += each->packet->packet.payload->size;
    }
    if (size < whole->size) {
        swans_queue_append(&room->held, fragment)->expires = jist_now();
        return;
    }
    swans_queue used = {0};
    swans_queue_extract(&room->held, is_of_same_datagram, (void *)fragment, &used);
    swans_queue_clear(&used);
    swans_ip header = *fragment;
    header.fragment_ = 0;
    const swans_ip *packet = swans_ip_create(any, header, whole);
    swans_ip_deliver(any, packet, from);
    swans_release(&packet->packet);
}

int swans_error_of_icmp(const uint8_t *message)
{
    static const int errors[] = {[UNREACHABLE_NETWORK] = ENETUNREACH,
                                 [UNREACHABLE_HOST] = EHOSTUNREACH,
                                 [UNREACHABLE_PROTOCOL] = ENOPROTOOPT,
                                 [UNREACHABLE_PORT] = ECONNREFUSED};
    return message[0] == ICMP_UNREACHABLE && message[1] <= UNREACHABLE_PORT ? errors[message[1]] : EHOSTUNREACH;
}

static bool has_sent(const swans_socket *self, const uint8_t *quoted)
{
    const uint8_t *inner = quoted + SWANS_IP_HEADER_SIZE;
    uint8_t protocol = quoted[9];
    if (self->peer.address && self->peer.address != swans_get32(quoted + 16))
        return false;
    if (kind_of(self) == DATAGRAMS_UDP)
        return protocol == SWANS_PROTOCOL_UDP && self->port == swans_get16(inner) &&
               (!self->peer.address || self->peer.port == swans_get16(inner + 2));
    return kind_of(self) == DATAGRAMS_PING ? protocol == PROTOCOL_ICMP && self->port == swans_get16(inner + 4)
                                           : protocol == self->datagrams->protocol;
}

/* As on Linux, a socket that does not keep errors learns only of a refusal, and only if it is connected. */
static void take_error(swans_socket *self, const swans_ip *packet, const uint8_t *message)
{
    bool keeps = self->datagrams && self->datagrams->keeps_errors;
    if (!keeps && (!self->peer.address || message[0] != ICMP_UNREACHABLE || message[1] < UNREACHABLE_PROTOCOL))
        return;
    if (keeps && self->datagrams->errors.count < MOST_ERRORS)
        swans_queue_append(&self->datagrams->errors, packet)->expires = jist_now();
    self->error = swans_error_of_icmp(message);
    swans_socket_changed(self);
}

bool swans_offer_to_sockets(swans_layer *any, const swans_ip *packet, swans_hop from)
{
    const swans_packet *whole = swans_whole_payload(packet);
    if (whole) {
        reassemble(any, packet, whole, from);
        return true;
    }
    const uint8_t *message = swans_icmp_bytes(packet);
    bool is_error = message && (*message == ICMP_UNREACHABLE || *message == ICMP_EXPIRED) &&
                    packet->packet.payload->size >= 2 * ICMP_HEADER_SIZE + SWANS_IP_HEADER_SIZE;
    bool taken = false;
    for (swans_socket *each = swans_newest_socket(any); each; each = each->next) {
        if (each->type != SWANS_UDP || each->closed || kind_of(each) == DATAGRAMS_FRAGMENTS)
            continue;
        if (is_error && has_sent(each, message + ICMP_HEADER_SIZE))
            take_error(each, packet, message);
        bool is_wanted = kind_of(each) == DATAGRAMS_PING
                             ? message && *message == ICMP_ECHO_REPLY && swans_get16(message + 4) == each->port
                             : kind_of(each) == DATAGRAMS_RAW && each->datagrams->protocol == packet->protocol &&
                                   (!each->peer.address || each->peer.address == packet->source) &&
                                   !(message && *message < 32 && each->datagrams->icmp_filter >> *message & 1);
        if (is_wanted)
            swans_datagram_hold(each, packet);
        taken |= is_wanted;
    }
    return taken;
}
