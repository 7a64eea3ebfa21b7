/* Socket options. One that we do not know is ENOPROTOOPT, as on a kernel that lacks it. */
#include "exec/program.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

enum { LEAST_BUFFER = 2304, LEAST_MSS = 88 };

typedef struct {
    int level, name;
} option;

/* These can be set and read back as on or off, and change nothing in the network. Some add to what recvmsg() gives. */
static const option switches[] = {
    {SOL_SOCKET, SO_REUSEADDR},   {SOL_SOCKET, SO_REUSEPORT}, {SOL_SOCKET, SO_KEEPALIVE},
    {SOL_SOCKET, SO_BROADCAST},   {SOL_SOCKET, SO_OOBINLINE}, {IPPROTO_TCP, TCP_KEEPIDLE},
    {IPPROTO_TCP, TCP_KEEPINTVL}, {IPPROTO_TCP, TCP_KEEPCNT}, {IPPROTO_TCP, TCP_CORK},
    {IPPROTO_TCP, TCP_QUICKACK},  {IPPROTO_IP, IP_TOS},       {IPPROTO_IP, IP_MTU_DISCOVER},
    {IPPROTO_IP, IP_RECVERR},     {IPPROTO_IP, IP_RECVTTL},   {IPPROTO_IP, IP_PKTINFO},
    {IPPROTO_IP, IP_RETOPTS},     {IPPROTO_IP, IP_FREEBIND},  {IPPROTO_IP, IP_MULTICAST_IF},
    {SOL_SOCKET, SO_TIMESTAMP},   {SOL_SOCKET, SO_PRIORITY},  {SOL_SOCKET, SO_BINDTODEVICE},
    {SOL_SOCKET, SO_DONTROUTE},
};

static bool is(option given, int level, int name)
{
    return given.level == level && given.name == name;
}

static uint32_t switch_bit(option given)
{
    for (unsigned i = 0; i < sizeof switches / sizeof *switches; i++)
        if (is(given, switches[i].level, switches[i].name))
            return 1U << i;
    return 0;
}

bool swans_has_switch(const open_object *object, int level, int name)
{
    return object->switches & switch_bit((option){level, name});
}

static jist_time *timeout_of(open_object *object, option given)
{
    return is(given, SOL_SOCKET, SO_RCVTIMEO)   ? &object->receive_timeout
           : is(given, SOL_SOCKET, SO_SNDTIMEO) ? &object->send_timeout
                                                : NULL;
}

static uint32_t *buffer_of(swans_socket *socket, option given)
{
    return is(given, SOL_SOCKET, SO_RCVBUF)   ? &socket->options.receive_buffer
           : is(given, SOL_SOCKET, SO_SNDBUF) ? &socket->options.send_buffer
                                              : NULL;
}

/* 802.11 takes the top three bits for the user's priority. */
static uint8_t priority_of_service(int service)
{
    static const uint8_t priorities[] = {SWANS_PRIORITY_NORMAL, SWANS_PRIORITY_BACKGROUND, SWANS_PRIORITY_BACKGROUND,
                                         SWANS_PRIORITY_NORMAL, SWANS_PRIORITY_REAL_TIME,  SWANS_PRIORITY_REAL_TIME,
                                         SWANS_PRIORITY_VOICE,  SWANS_PRIORITY_VOICE};
    return priorities[(uint8_t)service >> 5];
}

static long set_integer(open_object *object, option given, int value)
{
    swans_socket *socket = object->socket;
    if (buffer_of(socket, given)) {
        /* Linux doubles it. */
        uint32_t half = (uint32_t)value < SWANS_TCP_MAX_BUFFER / 2 ? (uint32_t)value : SWANS_TCP_MAX_BUFFER / 2;
        *buffer_of(socket, given) = 2 * half > LEAST_BUFFER ? 2 * half : LEAST_BUFFER;
    } else if (is(given, IPPROTO_TCP, TCP_NODELAY)) {
        socket->options.nagle = !value;
    } else if (is(given, IPPROTO_TCP, TCP_MAXSEG)) {
        if (value < LEAST_MSS || value > SWANS_TCP_MAX_MSS)
            return -EINVAL;
        socket->options.mss = (uint32_t)value;
    } else if (switch_bit(given)) {
        if (is(given, IPPROTO_IP, IP_TOS) && socket->layer->info_->stack->links[0].has_classes)
            socket->options.priority = priority_of_service(value);
        if (is(given, IPPROTO_IP, IP_RECVERR) && socket->type == SWANS_UDP)
            swans_datagram_options(socket)->keeps_errors = value;
        object->switches = value ? object->switches | switch_bit(given) : object->switches & ~switch_bit(given);
    } else {
        char feature[64];
        (void)snprintf(feature, sizeof feature, "the socket option %d of level %d", given.name, given.level);
        return swans_lacks(feature, -ENOPROTOOPT);
    }
    swans_socket_apply_options(socket);
    return 0;
}

static long set_option(const task *caller, open_object *object, option given)
{
    uint64_t address = caller->arguments[3];
    socklen_t size = (socklen_t)caller->arguments[4];
    jist_time *timeout = timeout_of(object, given);
    if (timeout) {
        long fault = size < sizeof(struct timeval) ? -EINVAL : swans_read_duration(caller, address, true, timeout);
        *timeout = *timeout ? *timeout : JIST_END;
        return fault;
    }
    long result = object->socket->type == SWANS_UDP ? swans_set_datagram_option(caller, object, given.level, given.name)
                                                    : -ENOPROTOOPT;
    if (result != -ENOPROTOOPT)
        return result;
    struct linger value = {0};
    bool is_linger = is(given, SOL_SOCKET, SO_LINGER);
    size_t needed = is_linger ? sizeof value : sizeof value.l_onoff;
    if (size < needed || !swans_copy_in(caller, &value, address, needed))
        return size < needed ? -EINVAL : -EFAULT;
    if (is(given, IPPROTO_TCP, TCP_CONGESTION))
        return memcmp(&value, "reno", 4) == 0 ? 0 : -ENOENT;
    if (is_linger)
        object->resets_on_close = value.l_onoff && !value.l_linger;
    return is_linger ? 0 : set_integer(object, given, value.l_onoff);
}

static long give(const task *caller, const void *value, socklen_t size)
{
    socklen_t room = 0;
    if (!swans_copy_in(caller, &room, caller->arguments[4], sizeof room))
        return -EFAULT;
    size = size < room ? size : room;
    return swans_copy_out(caller, caller->arguments[3], value, size) &&
                   swans_copy_out(caller, caller->arguments[4], &size, sizeof size)
               ? 0
               : -EFAULT;
}

static long give_tcp_info(const task *caller, const swans_socket *socket)
{
    static const uint8_t states[] = {TCP_CLOSE,       TCP_LISTEN,     TCP_SYN_SENT,  TCP_SYN_RECV,
                                     TCP_ESTABLISHED, TCP_CLOSE_WAIT, TCP_FIN_WAIT1, TCP_CLOSING,
                                     TCP_LAST_ACK,    TCP_FIN_WAIT2,  TCP_TIME_WAIT};
    struct tcp_info info;
    memset(&info, 0, sizeof info);
    info.tcpi_state = states[socket->connection ? swans_tcp_state_of(socket->connection) : SWANS_TCP_CLOSED];
    swans_tcp_figures figures = socket->connection ? swans_tcp_figures_of(socket->connection) : (swans_tcp_figures){0};
    if (figures.mss) {
        info.tcpi_snd_mss = info.tcpi_rcv_mss = info.tcpi_advmss = figures.mss;
        info.tcpi_snd_cwnd = figures.cwnd / figures.mss;
        info.tcpi_snd_ssthresh = figures.ssthresh / figures.mss;
        info.tcpi_rtt = (uint32_t)(figures.rtt / SWANS_MICROSECOND);
        info.tcpi_rttvar = (uint32_t)(figures.rtt_variation / SWANS_MICROSECOND);
        info.tcpi_rto = (uint32_t)(figures.rto / SWANS_MICROSECOND);
        info.tcpi_total_retrans = (uint32_t)figures.resent;
    }
    return give(caller, &info, sizeof info);
}

/* -1 if it is no such option. */
static int integer_of(open_object *object, option given)
{
    swans_socket *socket = object->socket;
    bool is_stream = socket->type == SWANS_TCP;
    const struct {
        option name;
        int value;
    } facts[] = {
        {{SOL_SOCKET, SO_TYPE},
         is_stream                          ? SOCK_STREAM
         : kind_of(socket) == DATAGRAMS_RAW ? SOCK_RAW
                                            : SOCK_DGRAM},
        {{SOL_SOCKET, SO_DOMAIN}, AF_INET},
        {{SOL_SOCKET, SO_PROTOCOL},
         is_stream                          ? IPPROTO_TCP
         : kind_of(socket) == DATAGRAMS_UDP ? IPPROTO_UDP
                                            : socket->datagrams->protocol},
        {{SOL_SOCKET, SO_ACCEPTCONN}, socket->listening},
        {{IPPROTO_TCP, TCP_NODELAY}, !socket->options.nagle},
        {{IPPROTO_TCP, TCP_MAXSEG},
         (int)(swans_socket_peer(socket).port && is_stream ? swans_tcp_figures_of(socket->connection).mss
                                                           : socket->options.mss)},
    };
    for (size_t i = 0; i < sizeof facts / sizeof *facts; i++)
        if (is(given, facts[i].name.level, facts[i].name.name))
            return facts[i].value;
    if (is(given, SOL_SOCKET, SO_ERROR))
        return swans_socket_take_error(socket);
    return buffer_of(socket, given) ? (int)*buffer_of(socket, given)
           : switch_bit(given)      ? (object->switches & switch_bit(given)) != 0
           : is_stream              ? -1
                                    : swans_datagram_option(object, given.level, given.name);
}

static long get_option(const task *caller, open_object *object, option given)
{
    if (timeout_of(object, given)) {
        jist_time timeout = *timeout_of(object, given) == JIST_END ? 0 : *timeout_of(object, given);
        return give(caller, &(struct timeval){timeout / SWANS_SECOND, timeout % SWANS_SECOND / SWANS_MICROSECOND},
                    sizeof(struct timeval));
    }
    if (is(given, SOL_SOCKET, SO_LINGER))
        return give(caller, &(struct linger){object->resets_on_close, 0}, sizeof(struct linger));
    if (is(given, IPPROTO_TCP, TCP_CONGESTION))
        return give(caller, (char[16]){"reno"}, 16);
    if (is(given, IPPROTO_TCP, TCP_INFO))
        return give_tcp_info(caller, object->socket);
    int value = integer_of(object, given);
    return value < 0 ? -ENOPROTOOPT : give(caller, &value, sizeof value);
}

static long on_option(task *caller)
{
    open_object *object = swans_object_at(caller->owner, caller->arguments[0]);
    option given = {(int)caller->arguments[1], (int)caller->arguments[2]};
    /* Such as the size of a buffer, which these do not have. */
    if (object && (object->kind == OBJECT_NETLINK || object->kind == OBJECT_LONE_SOCKET))
        return given.level == SOL_SOCKET && caller->number == SYS_setsockopt ? 0 : -ENOPROTOOPT;
    if (!object || !object->socket)
        return object ? -ENOTSOCK : LET_KERNEL;
    if (given.level == IPPROTO_TCP && object->socket->type != SWANS_TCP)
        return -ENOPROTOOPT;
    return (caller->number == SYS_setsockopt ? set_option : get_option)(caller, object, given);
}

const system_call swans_option_calls[] = {{SYS_setsockopt, on_option}, {SYS_getsockopt, on_option}, {0}};
