/* The options of IP for sockets of datagrams: hop limits, multicast groups, and the filter of raw ICMP. */
#include "exec/program.h"
#include "ip/ip.h"

#include <netinet/in.h>

enum { ICMP_FILTER = 1 };

static long change_groups(datagram_options *options, swans_address group, bool joins)
{
    swans_address *slot = NULL;
    if (!is_multicast(group))
        return -EINVAL;
    for (swans_address *each = options->groups; each < options->groups + MOST_GROUPS; each++) {
        if (*each == group && joins)
            return -EADDRINUSE;
        slot = *each == (joins ? 0 : group) ? each : slot;
    }
    if (slot)
        *slot = joins ? group : 0;
    return slot ? 0 : joins ? -ENOBUFS : -EADDRNOTAVAIL;
}

long swans_set_datagram_option(const task *caller, open_object *object, int level, int name)
{
    bool is_filter = level == SOL_RAW && name == ICMP_FILTER;
    bool is_group = name == IP_ADD_MEMBERSHIP || name == IP_DROP_MEMBERSHIP;
    if (!is_filter &&
        (level != IPPROTO_IP || !(is_group || name == IP_TTL || name == IP_MULTICAST_TTL || name == IP_MULTICAST_LOOP)))
        return -ENOPROTOOPT;
    /* A number may be given as one byte. */
    int value = 0;
    socklen_t size = (socklen_t)caller->arguments[4];
    if (size < (is_group ? sizeof(struct ip_mreq) : 1) ||
        !swans_copy_in(caller, &value, caller->arguments[3], size < sizeof value ? 1 : sizeof value))
        return -EINVAL;
    datagram_options *options = swans_datagram_options(object->socket);
    if (is_filter)
        options->icmp_filter = (uint32_t)value;
    else if (is_group)
        return change_groups(options, ntohl((uint32_t)value), name == IP_ADD_MEMBERSHIP);
    else if (name == IP_MULTICAST_LOOP)
        options->is_deaf_to_itself = !value;
    else if (value < -1 || value > UINT8_MAX || !value)
        return name == IP_MULTICAST_TTL && !value ? swans_lacks("multicast that stays on its node", -EINVAL) : -EINVAL;
    else
        *(name == IP_TTL ? &options->ttl : &options->multicast_ttl) = value < 0 ? 0 : (uint8_t)value;
    return 0;
}

int swans_datagram_option(const open_object *object, int level, int name)
{
    const swans_socket *socket = object->socket;
    datagram_options options = socket->datagrams ? *socket->datagrams : (datagram_options){0};
    if (level != IPPROTO_IP)
        return -1;
    if (name == IP_TTL)
        return options.ttl ? options.ttl : (int)((const ip_config *)socket->layer->info_->stack->ip->config)->ttl;
    if (name == IP_MULTICAST_TTL)
        return options.multicast_ttl ? options.multicast_ttl : 1;
    return name == IP_MULTICAST_LOOP ? !options.is_deaf_to_itself : -1;
}
