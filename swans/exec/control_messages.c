/* What recvmsg() tells about a datagram, and about an error. */
#include "exec/transfer.h"
#include "ip/icmp.h"

#include <netinet/in.h>
#include <time.h>

#include <linux/errqueue.h>

static void add_message(const task *caller, transfer *call, int level, int type, const void *data, size_t size)
{
    struct cmsghdr header = {CMSG_LEN(size), level, type};
    uint64_t at = call->control + call->control_used;
    bool fits = call->control_used + CMSG_LEN(size) <= call->control_size;
    if (fits && swans_copy_out(caller, at, &header, sizeof header) &&
        swans_copy_out(caller, at + CMSG_LEN(0), data, size))
        call->control_used += CMSG_SPACE(size);
    else
        call->is_control_cut = true;
    call->control_used = call->control_used < call->control_size ? call->control_used : call->control_size;
}

void swans_add_control(const task *caller, transfer *call, const open_object *object, const swans_queued *entry)
{
    jist_time reading = entry->expires - swans_time_of_reading(0, true);
    struct timeval arrival = {reading / SWANS_SECOND, reading % SWANS_SECOND / SWANS_MICROSECOND};
    struct in_pktinfo way = {
        RADIO_INDEX, {htonl(swans_own_address(&caller->family->layer))}, {htonl(entry->packet->destination)}};
    if (swans_has_switch(object, SOL_SOCKET, SO_TIMESTAMP))
        add_message(caller, call, SOL_SOCKET, SO_TIMESTAMP, &arrival, sizeof arrival);
    if (swans_has_switch(object, IPPROTO_IP, IP_PKTINFO))
        add_message(caller, call, IPPROTO_IP, IP_PKTINFO, &way, sizeof way);
    if (swans_has_switch(object, IPPROTO_IP, IP_RECVTTL))
        add_message(caller, call, IPPROTO_IP, IP_TTL, &(int){entry->packet->ttl}, sizeof(int));
}

long swans_receive_error(const task *caller, transfer *call, open_object *object)
{
    enum {
        QUOTED_DESTINATION = ICMP_HEADER_SIZE + 16,
        QUOTED_PAYLOAD = ICMP_HEADER_SIZE + SWANS_IP_HEADER_SIZE,
        QUOTED_BYTES = 8
    };
    swans_socket *socket = object->socket;
    swans_queue *errors = socket->datagrams ? &socket->datagrams->errors : NULL;
    if (!errors || !errors->first)
        return -EAGAIN;
    swans_add_control(caller, call, object, errors->first);
    const swans_ip *packet = swans_queue_take_first(errors).packet;
    const uint8_t *message = swans_icmp_bytes(packet);
    struct {
        struct sock_extended_err error;
        struct sockaddr_in teller;
    } told = {{(uint32_t)swans_error_of_icmp(message), SO_EE_ORIGIN_ICMP, message[0], message[1]},
              {AF_INET, 0, {htonl(packet->source)}}};
    add_message(caller, call, IPPROTO_IP, IP_RECVERR, &told, sizeof told);
    bool is_udp = kind_of(socket) == DATAGRAMS_UDP;
    swans_endpoint to = {swans_get32(message + QUOTED_DESTINATION),
                         is_udp ? swans_get16(message + QUOTED_PAYLOAD + 2) : 0};
    size_t size = is_udp ? 0 : call->size < QUOTED_BYTES ? call->size : QUOTED_BYTES;
    bool fine = swans_copy_pieces(caller, call, 0, (char *)message + QUOTED_PAYLOAD, size, true);
    swans_release(&packet->packet);
    socket->error = errors->first ? swans_error_of_icmp(swans_icmp_bytes(errors->first->packet)) : 0;
    return swans_finish_receiving(caller, call, &to, MSG_ERRQUEUE, fine ? (long)size : -EFAULT);
}
