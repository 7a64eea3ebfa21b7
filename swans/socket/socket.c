/* Opening, naming and closing sockets. */
#include "socket/socket.h"

enum { FIRST_EPHEMERAL_PORT = 32768, LAST_EPHEMERAL_PORT = 49151, DATAGRAM_BUFFER = 212992 };

typedef struct {
    swans_layer layer;
    swans_socket *newest;
} socket_layer;

static const swans_counter counters[] = {
    [SOCKET_DROP_FULL] = {"drops.socket_full", "a UDP socket's receive buffer had no room"},
    [SOCKET_DROP_STRANGER] = {"drops.no_port", "a connected UDP socket got a datagram from another peer"},
    [SOCKET_DROP_INCOMPLETE] = {"drops.incomplete", "the other fragments of its datagram did not come"},
    {0},
};

static void stop(swans_layer *layer)
{
    for (swans_socket *next = ((socket_layer *)layer)->newest; next;) {
        swans_socket *left = next;
        next = left->next;
        swans_datagram_discard_all(left);
        jist_free(left, sizeof *left);
    }
}

static const swans_model sockets = {SWANS_TRANSPORT,
                                    "sockets",
                                    "blocking sockets over udp and tcp",
                                    NULL,
                                    counters,
                                    0,
                                    sizeof(socket_layer),
                                    .stop = stop,
                                    .self_contained = true};
SWANS_REGISTER(sockets);

swans_socket *swans_newest_socket(swans_layer *any)
{
    return ((socket_layer *)swans_find_layer(any, &sockets))->newest;
}

swans_socket *swans_socket_open(swans_layer *self, swans_socket_type type)
{
    socket_layer *all = (socket_layer *)swans_find_layer(self, &sockets);
    swans_socket *made = jist_alloc(sizeof *made);
    *made = (swans_socket){.layer = &all->layer,
                           .next = all->newest,
                           .type = type,
                           .timeout = JIST_END,
                           .options = swans_tcp_defaults(self)};
    if (type == SWANS_UDP)
        made->options.receive_buffer = DATAGRAM_BUFFER;
    if (made->next)
        made->next->previous = made;
    return all->newest = made;
}

void swans_socket_changed(swans_socket *self)
{
    JIST_WRITE(self->changes, self->changes + 1);
    if (self->observer)
        self->observer(self->observer_context);
}

void swans_socket_release(swans_socket *self)
{
    if (!self->closed || self->waiters)
        return;
    *(self->previous ? &self->previous->next : &((socket_layer *)self->layer)->newest) = self->next;
    if (self->next)
        self->next->previous = self->previous;
    jist_free(self, sizeof *self);
}

void swans_socket_close(swans_socket *self)
{
    if (!self)
        return;
    if (self->connection)
        swans_tcp_close(self->connection);
    if (self->type == SWANS_UDP && kind_of(self) == DATAGRAMS_UDP && self->port)
        swans_udp_unbind(self->layer, self->port);
    swans_datagram_discard_all(self);
    self->connection = NULL;
    self->observer = NULL;
    self->port = 0;
    self->closed = true;
    swans_socket_changed(self);
    swans_socket_release(self);
}

void swans_socket_set_timeout(swans_socket *self, jist_time timeout)
{
    JIST_REQUIRE(timeout >= 0, "a socket's timeout cannot be negative");
    self->timeout = timeout;
}

void swans_socket_set_priority(swans_socket *self, swans_priority priority)
{
    JIST_REQUIRE(priority <= SWANS_PRIORITY_VOICE, "there is no priority %u", priority);
    self->options.priority = (uint8_t)priority;
    swans_socket_apply_options(self);
}

/* Accepted connections share their listener's port, and have none of their own here. */
static bool stream_port_is_taken(const swans_socket *self, uint16_t port)
{
    for (const swans_socket *other = ((socket_layer *)self->layer)->newest; other; other = other->next)
        if (other->type == SWANS_TCP && other->port == port)
            return true;
    return false;
}

int swans_socket_bind(swans_socket *self, uint16_t port)
{
    if (self->port || self->connection)
        return -EINVAL;
    if (self->type == SWANS_UDP)
        return swans_datagram_bind(self, port);
    uint16_t chosen = port ? port : FIRST_EPHEMERAL_PORT;
    for (; stream_port_is_taken(self, chosen); chosen++)
        if (port || chosen == LAST_EPHEMERAL_PORT)
            return -EADDRINUSE;
    self->port = chosen;
    return 0;
}

int swans_try_connect(swans_socket *self, swans_endpoint peer)
{
    if (!peer.address)
        peer.address = SWANS_LOOPBACK;
    if (self->type == SWANS_TCP)
        return swans_stream_connect(self, peer);
    self->peer = peer;
    return self->port ? 0 : swans_datagram_bind(self, 0);
}

ptrdiff_t swans_try_send(swans_socket *self, const void *data, size_t size, const swans_endpoint *to)
{
    return self->type == SWANS_TCP ? swans_stream_send(self, data, size) : swans_datagram_send(self, data, size, to);
}

ptrdiff_t swans_try_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from, bool peek)
{
    if (self->type == SWANS_UDP)
        return swans_datagram_receive(self, data, size, from, peek);
    if (from)
        *from = swans_socket_peer(self);
    return swans_stream_receive(self, data, size, peek);
}

size_t swans_socket_available(const swans_socket *self)
{
    if (self->type == SWANS_UDP)
        return swans_datagram_available(self);
    return self->connection && !self->listening ? swans_tcp_readable(self->connection) : 0;
}

unsigned swans_socket_readiness(const swans_socket *self)
{
    if (self->closed)
        return SWANS_READ | SWANS_WRITE | READY_ERROR;
    if (self->type == SWANS_TCP)
        return swans_stream_readiness(self);
    bool has_error = self->error || (self->datagrams && self->datagrams->errors.first);
    return SWANS_WRITE | (self->held.first || self->reading_ended ? SWANS_READ : 0) | (has_error ? READY_ERROR : 0);
}

swans_endpoint swans_socket_local(const swans_socket *self)
{
    if (!self->connection)
        return (swans_endpoint){self->peer.address ? swans_own_address(self->layer) : 0, self->port};
    swans_tcp_endpoint local = swans_tcp_local(self->connection);
    return (swans_endpoint){local.address, local.port};
}

swans_endpoint swans_socket_peer(const swans_socket *self)
{
    if (!self->connection || swans_tcp_state_of(self->connection) < SWANS_TCP_ESTABLISHED)
        return self->peer;
    swans_tcp_endpoint peer = swans_tcp_peer(self->connection);
    return (swans_endpoint){peer.address, peer.port};
}

swans_address swans_resolve(const swans_layer *self, const char *name)
{
    uint32_t number = 0;
    return swans_find_node(self->info_->network, name, &number) ? SWANS_FIRST_ADDRESS + number : 0;
}
