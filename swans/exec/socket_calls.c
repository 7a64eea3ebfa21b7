/* The calls that set up connections. */
#include "exec/program.h"

#include <netinet/in.h>

long swans_open_socket(task *caller, int domain, int type, int protocol)
{
    int kind = type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (domain != AF_INET)
        return -EAFNOSUPPORT;
    if (kind != SOCK_STREAM && kind != SOCK_DGRAM)
        return -ESOCKTNOSUPPORT;
    if (protocol && protocol != (kind == SOCK_STREAM ? IPPROTO_TCP : IPPROTO_UDP))
        return -EPROTONOSUPPORT;
    swans_socket *made = swans_socket_open(&caller->owner->layer, kind == SOCK_STREAM ? SWANS_TCP : SWANS_UDP);
    return swans_add_object(caller, (open_object){OBJECT_SOCKET, .nonblocking = type & SOCK_NONBLOCK, .socket = made},
                            type & SOCK_CLOEXEC);
}

static long bind_socket(task *caller, open_object *object)
{
    swans_endpoint local;
    long fault = swans_read_endpoint(caller, caller->arguments[1], caller->arguments[2], &local);
    if (fault)
        return fault;
    bool is_ours = !local.address || local.address == SWANS_BROADCAST || local.address >> 24 == SWANS_LOOPBACK >> 24 ||
                   local.address == swans_own_address(&caller->owner->layer);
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
    {SYS_bind, on_socket_call},        {SYS_listen, on_socket_call},      {SYS_connect, on_socket_call},
    {SYS_accept, on_socket_call},      {SYS_accept4, on_socket_call},     {SYS_shutdown, on_socket_call},
    {SYS_getsockname, on_socket_call}, {SYS_getpeername, on_socket_call}, {0},
};
