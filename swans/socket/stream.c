/* TCP sockets. */
#include "socket/socket.h"

static void on_change(void *context, swans_tcp *connection)
{
    (void)connection;
    swans_socket_changed(context);
}

static bool is_opening(const swans_socket *self)
{
    swans_tcp_state state = swans_tcp_state_of(self->connection);
    return state == SWANS_TCP_SYN_SENT || state == SWANS_TCP_SYN_RECEIVED;
}

int swans_socket_take_error(swans_socket *self)
{
    static const int numbers[] = {
        [SWANS_TCP_REFUSED] = ECONNREFUSED, [SWANS_TCP_RESET] = ECONNRESET, [SWANS_TCP_TIMED_OUT] = ETIMEDOUT};
    int error = self->error;
    self->error = 0;
    return self->connection ? numbers[swans_tcp_take_error(self->connection)] : error;
}

void swans_socket_apply_options(swans_socket *self)
{
    if (self->connection)
        swans_tcp_set_options(self->connection, &self->options);
}

int swans_socket_listen(swans_socket *self, unsigned backlog)
{
    if (self->type != SWANS_TCP)
        return -EOPNOTSUPP;
    if (self->connection)
        return self->listening ? 0 : -EINVAL;
    if (!self->port && swans_socket_bind(self, 0))
        return -EADDRINUSE;
    /* Linux, too, takes one more than it is asked for. */
    self->connection = swans_tcp_listen(self->layer, self->port, backlog < UINT16_MAX ? backlog + 1 : UINT16_MAX,
                                        &self->options, on_change, self);
    self->listening = self->connection;
    return self->listening ? 0 : -EADDRINUSE;
}

int swans_try_accept(swans_socket *listener, swans_socket **connection)
{
    if (!listener->listening)
        return listener->type == SWANS_TCP ? -EINVAL : -EOPNOTSUPP;
    if (!swans_tcp_readable(listener->connection))
        return -EAGAIN;
    swans_socket *made = *connection = swans_socket_open(listener->layer, SWANS_TCP);
    made->options = listener->options;
    made->connection = swans_tcp_accept(listener->connection, on_change, made);
    return 0;
}

static int outcome_of_handshake(swans_socket *self)
{
    if (is_opening(self))
        return -EALREADY;
    self->connecting = false;
    if (swans_tcp_state_of(self->connection) != SWANS_TCP_CLOSED)
        return 0;
    /* The socket can try again. */
    int error = swans_socket_take_error(self);
    swans_tcp_close(self->connection);
    self->connection = NULL;
    return error ? -error : -ECONNABORTED;
}

int swans_stream_connect(swans_socket *self, swans_endpoint peer)
{
    if (self->connection)
        return self->connecting ? outcome_of_handshake(self) : -EISCONN;
    if (!peer.port || peer.address == SWANS_BROADCAST)
        return peer.port ? -ENETUNREACH : -ECONNREFUSED;
    self->connection = swans_tcp_connect(self->layer, self->port, (swans_tcp_endpoint){peer.address, peer.port},
                                         &self->options, on_change, self);
    self->connecting = self->connection;
    return self->connecting ? -EINPROGRESS : -EADDRNOTAVAIL;
}

ptrdiff_t swans_stream_send(swans_socket *self, const void *data, size_t size)
{
    int error = swans_socket_take_error(self);
    if (error || !self->connection || self->listening || swans_tcp_send_ended(self->connection))
        return error ? -error : -EPIPE;
    size_t taken = is_opening(self) ? 0 : swans_tcp_send(self->connection, data, size);
    return taken || !size ? (ptrdiff_t)taken : -EAGAIN;
}

ptrdiff_t swans_stream_receive(swans_socket *self, void *data, size_t size, bool peek)
{
    if (!self->connection || self->listening)
        return -ENOTCONN;
    if (swans_tcp_readable(self->connection) || !size)
        return (ptrdiff_t)(peek ? swans_tcp_peek(self->connection, data, size)
                                : swans_tcp_receive(self->connection, data, size));
    int error = swans_socket_take_error(self);
    return error ? -error : swans_tcp_receive_ended(self->connection) ? 0 : -EAGAIN;
}

unsigned swans_stream_readiness(const swans_socket *self)
{
    const swans_tcp *connection = self->connection;
    if (!connection)
        return SWANS_WRITE | READY_HUNG_UP;
    unsigned ready = swans_tcp_readable(connection) ? SWANS_READ : 0;
    if (self->listening || is_opening(self))
        return ready;
    bool read_ended = swans_tcp_receive_ended(connection);
    bool write_ended = swans_tcp_send_ended(connection);
    /* As on Linux, a writer is woken only when there is room worth filling. */
    size_t room = swans_tcp_writable(connection);
    if (write_ended || (room && 2 * room >= swans_tcp_figures_of(connection).queued))
        ready |= SWANS_WRITE;
    return ready | (read_ended ? SWANS_READ | READY_PEER_CLOSED : 0) | (read_ended && write_ended ? READY_HUNG_UP : 0) |
           (swans_tcp_error_of(connection) ? READY_ERROR : 0);
}

int swans_socket_shutdown(swans_socket *self, unsigned directions)
{
    if (!swans_socket_peer(self).port)
        return -ENOTCONN;
    self->reading_ended |= (directions & SWANS_READ) != 0;
    if (self->connection && directions & SWANS_READ)
        swans_tcp_shutdown_receive(self->connection);
    if (self->connection && directions & SWANS_WRITE)
        swans_tcp_shutdown_send(self->connection);
    swans_socket_changed(self);
    return 0;
}
