/* The calls that set up connections. */
#include "exec/netlink.h"
#include "exec/program.h"
#include "ip/ip.h"

#include <linux/netlink.h>
#include <netinet/in.h>
#include <sys/stat.h>
#include <sys/un.h>

static long on_socket(task *caller)
{
    int domain = (int)caller->arguments[0];
    int type = (int)caller->arguments[1];
    int protocol = (int)caller->arguments[2];
    int kind = type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC);
    open_object made = {domain == AF_UNIX ? OBJECT_LONE_SOCKET : OBJECT_NETLINK, .nonblocking = type & SOCK_NONBLOCK};
    if (domain == AF_UNIX || (domain == AF_NETLINK && protocol == NETLINK_ROUTE))
        return swans_add_object(caller, made, type & SOCK_CLOEXEC);
    if (domain != AF_INET)
        return swans_lacks(domain == AF_INET6    ? "IPv6"
                           : domain == AF_PACKET ? "a packet socket"
                                                 : "a rare family of sockets",
                           -EAFNOSUPPORT);
    if (kind != SOCK_STREAM && kind != SOCK_DGRAM && kind != SOCK_RAW)
        return -ESOCKTNOSUPPORT;
    bool is_ping = kind == SOCK_DGRAM && protocol == IPPROTO_ICMP;
    if (kind == SOCK_RAW &&
        (protocol <= 0 || protocol >= IPPROTO_RAW || caller->family->layer.info_->stack->protocols[protocol]))
        return swans_lacks("a raw socket for IP itself, or for a protocol that the node has", -EPROTONOSUPPORT);
    if (kind != SOCK_RAW && !is_ping && protocol && protocol != (kind == SOCK_STREAM ? IPPROTO_TCP : IPPROTO_UDP))
        return -EPROTONOSUPPORT;
    made.kind = OBJECT_SOCKET;
    made.socket = swans_socket_open(&caller->family->layer, kind == SOCK_STREAM ? SWANS_TCP : SWANS_UDP);
    if (kind == SOCK_RAW || is_ping)
        *swans_datagram_options(made.socket) =
            (datagram_options){is_ping ? DATAGRAMS_PING : DATAGRAMS_RAW, (uint8_t)protocol};
    return swans_add_object(caller, made, type & SOCK_CLOEXEC);
}

/* A daemon goes on to set the rights of the file. */
static long make_socket_file(const task *caller)
{
    struct sockaddr_un address = {0};
    size_t size = (socklen_t)caller->arguments[2];
    if (size > sizeof address || !swans_copy_in(caller, &address, caller->arguments[1], size))
        return -EINVAL;
    char path[64 + sizeof address];
    (void)snprintf(path, sizeof path, "/proc/%d/%s/%.*s", (int)caller->id, *address.sun_path == '/' ? "root" : "cwd",
                   (int)sizeof address.sun_path, address.sun_path);
    return !*address.sun_path || mknod(path, S_IFSOCK | 0777, 0) == 0 ? 0 : errno == EEXIST ? -EADDRINUSE : -errno;
}

/* Daemons will not start without a socket for their control, so a Unix socket can listen. Nothing can reach it. */
static long use_lone_socket(task *caller, const open_object *object)
{
    if (caller->number == SYS_listen)
        swans_warn("a program listens on a Unix socket, which is not simulated: nothing can connect to it");
    if (caller->number == SYS_accept || caller->number == SYS_accept4)
        return object->nonblocking ? -EAGAIN : MUST_WAIT;
    return caller->number == SYS_bind      ? make_socket_file(caller)
           : caller->number == SYS_listen  ? 0
           : caller->number == SYS_connect ? -ENOENT
                                           : -ENOTCONN;
}

static long bind_socket(task *caller, open_object *object)
{
    swans_endpoint local;
    long fault = swans_read_endpoint(caller, caller->arguments[1], caller->arguments[2], &local);
    if (fault)
        return fault;
    bool is_ours = !local.address || is_for_all(local.address) || is_loopback(local.address) ||
                   local.address == swans_own_address(&caller->family->layer);
    long result = is_ours ? swans_socket_bind(object->socket, local.port) : -EADDRNOTAVAIL;
    object->bound_address = result ? object->bound_address : local.address;
    return result;
}

static long connect_socket(task *caller, open_object *object)
{
    swans_endpoint peer;
    long result = swans_read_endpoint(caller, caller->arguments[1], caller->arguments[2], &peer);
    if (!result)
        result = swans_try_connect(object->socket, peer);
    if ((result != -EINPROGRESS && result != -EALREADY) || object->nonblocking)
        return result;
    return swans_wait_for(caller, object->send_timeout, -EINPROGRESS);
}

static long accept_connection(task *caller, open_object *object)
{
    swans_socket *accepted = NULL;
    long result = swans_try_accept(object->socket, &accepted);
    if (result)
        return result == -EAGAIN && !object->nonblocking ? swans_wait_for(caller, object->receive_timeout, -EAGAIN)
                                                         : result;
    swans_tcp_endpoint peer = swans_tcp_peer(accepted->connection);
    result = swans_write_endpoint(caller, caller->arguments[1], caller->arguments[2],
                                  (swans_endpoint){peer.address, peer.port});
    if (result) {
        swans_socket_close(accepted);
        return result;
    }
    int flags = caller->number == SYS_accept4 ? (int)caller->arguments[3] : 0;
    return swans_add_object(caller,
                            (open_object){OBJECT_SOCKET, .nonblocking = flags & SOCK_NONBLOCK, .socket = accepted,
                                          .switches = object->switches},
                            flags & SOCK_CLOEXEC);
}

static long tell_name(const task *caller, const open_object *object)
{
    bool own = caller->number == SYS_getsockname;
    swans_endpoint name = own ? swans_socket_local(object->socket) : swans_socket_peer(object->socket);
    if (own && !name.address)
        name.address = object->bound_address;
    return own || name.port ? swans_write_endpoint(caller, caller->arguments[1], caller->arguments[2], name)
                            : -ENOTCONN;
}

static long on_socket_call(task *caller)
{
    static const unsigned directions[] = {
        [SHUT_RD] = SWANS_READ, [SHUT_WR] = SWANS_WRITE, [SHUT_RDWR] = SWANS_READ | SWANS_WRITE};
    open_object *object = swans_object_at(caller->owner, caller->arguments[0]);
    /* The only real sockets are the ends of pairs, which must not be pointed anywhere else. */
    if (!object)
        return caller->number == SYS_connect || caller->number == SYS_bind ? -EACCES : LET_KERNEL;
    if (object->kind == OBJECT_LONE_SOCKET)
        return use_lone_socket(caller, object);
    if (object->kind == OBJECT_NETLINK)
        return caller->number == SYS_getsockname
                   ? swans_write_netlink_address(caller, caller->arguments[1], caller->arguments[2],
                                                 caller->owner->apparent_pid)
               : caller->number == SYS_bind || caller->number == SYS_connect ? 0
                                                                             : -EOPNOTSUPP;
    if (!object->socket)
        return -ENOTSOCK;
    caller->restartable = object->receive_timeout == JIST_END && object->send_timeout == JIST_END;
    unsigned value = (unsigned)caller->arguments[1];
    switch (caller->number) {
    case SYS_bind:
        return bind_socket(caller, object);
    case SYS_listen:
        return swans_socket_listen(object->socket, value);
    case SYS_connect:
        return connect_socket(caller, object);
    case SYS_shutdown:
        return value <= SHUT_RDWR ? swans_socket_shutdown(object->socket, directions[value]) : -EINVAL;
    case SYS_getsockname:
    case SYS_getpeername:
        return tell_name(caller, object);
    default:
        return accept_connection(caller, object);
    }
}

const system_call swans_socket_calls[] = {
    {SYS_socket, on_socket},           {SYS_bind, on_socket_call},
    {SYS_listen, on_socket_call},      {SYS_connect, on_socket_call},
    {SYS_accept, on_socket_call},      {SYS_accept4, on_socket_call},
    {SYS_shutdown, on_socket_call},    {SYS_getsockname, on_socket_call},
    {SYS_getpeername, on_socket_call}, {0},
};
