/* Sockets without blocking. The public functions wait around these, and real programs call them. Each
 * returns a negative errno value on a failure, which is -EAGAIN if it would have to wait. */
#ifndef SWANS_SOCKET_SOCKET_H
#define SWANS_SOCKET_SOCKET_H

#include "node/network.h"
#include "transport/tcp/tcp.h"
#include <swans/swans.h>

/* Beyond SWANS_READ and SWANS_WRITE. */
enum { READY_ERROR = 4, READY_PEER_CLOSED = 8, READY_HUNG_UP = 16 };

struct swans_socket {
    swans_layer *layer;
    swans_socket *previous, *next;
    swans_socket_type type;
    uint16_t port;
    bool listening, connecting, reading_ended, closed;
    jist_time timeout;
    /* Counts all that may have changed its readiness. Waiters watch it. */
    uint64_t changes;
    /* Processes that wait on it, for which it outlives its closing. */
    uint32_t waiters;
    /* Called after each change. It must not use the socket. */
    void (*observer)(void *context);
    void *observer_context;

    swans_tcp *connection;
    swans_tcp_options options;

    swans_endpoint peer;
    swans_queue held;
    size_t held_bytes;
};

enum { SOCKET_DROP_FULL, SOCKET_DROP_STRANGER };

void swans_socket_changed(swans_socket *self);
/* Frees a closed socket once nobody waits on it. */
void swans_socket_release(swans_socket *self);
unsigned swans_socket_readiness(const swans_socket *self);
/* Takes the pending error, as a positive errno value, or gives 0. */
int swans_socket_take_error(swans_socket *self);
/* Applies `options` to a connection that exists. */
void swans_socket_apply_options(swans_socket *self);

int swans_try_accept(swans_socket *listener, swans_socket **connection);
/* Gives -EINPROGRESS when it starts a handshake, -EALREADY during it, and then its outcome once. */
int swans_try_connect(swans_socket *self, swans_endpoint peer);
ptrdiff_t swans_try_send(swans_socket *self, const void *data, size_t size, const swans_endpoint *to);
/* For a datagram it returns the whole size, even if that is more than fits. */
ptrdiff_t swans_try_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from, bool peek);
/* The bytes of a stream that can be read, or the size of the next datagram. */
size_t swans_socket_available(const swans_socket *self);

/* The halves of those for each type. */
int swans_datagram_bind(swans_socket *self, uint16_t port);
ptrdiff_t swans_datagram_send(swans_socket *self, const void *data, size_t size, const swans_endpoint *to);
ptrdiff_t swans_datagram_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from, bool peek);
void swans_datagram_discard_all(swans_socket *self);
int swans_stream_connect(swans_socket *self, swans_endpoint peer);
ptrdiff_t swans_stream_send(swans_socket *self, const void *data, size_t size);
ptrdiff_t swans_stream_receive(swans_socket *self, void *data, size_t size, bool peek);
unsigned swans_stream_readiness(const swans_socket *self);

#endif
