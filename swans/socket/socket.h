/* Sockets without blocking. The public functions wait around these, and real programs call them. Each
 * returns a negative errno value on a failure, which is -EAGAIN if it would have to wait. */
#ifndef SWANS_SOCKET_SOCKET_H
#define SWANS_SOCKET_SOCKET_H

#include "node/network.h"
#include "transport/tcp/tcp.h"
#include <swans/swans.h>

/* Beyond SWANS_READ and SWANS_WRITE. */
enum { READY_ERROR = 4, READY_PEER_CLOSED = 8, READY_HUNG_UP = 16 };

/* What a socket of the type SWANS_UDP carries. The last is no program's: it holds the fragments that wait for the rest.
 */
typedef enum { DATAGRAMS_UDP, DATAGRAMS_PING, DATAGRAMS_RAW, DATAGRAMS_FRAGMENTS } datagram_kind;

enum { MOST_GROUPS = 20 };

/* What only real programs set. It is made when first needed. */
typedef struct {
    datagram_kind kind;
    /* Of a raw socket. `icmp_filter` has a bit for each type of message that it does not want. */
    uint8_t protocol;
    uint32_t icmp_filter;
    /* 0 is the default. */
    uint8_t ttl, multicast_ttl;
    bool is_deaf_to_itself, keeps_errors;
    swans_address groups[MOST_GROUPS];
    /* The ICMP errors that it keeps. */
    swans_queue errors;
} datagram_options;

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
    /* The `expires` of each is when it arrived. */
    swans_queue held;
    datagram_options *datagrams;
    /* From ICMP, as a positive errno value. */
    int error;
    size_t held_bytes;
};

enum { SOCKET_DROP_FULL, SOCKET_DROP_STRANGER, SOCKET_DROP_INCOMPLETE };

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

datagram_options *swans_datagram_options(swans_socket *self);
/* The newest socket of the node of any layer, or NULL. */
swans_socket *swans_newest_socket(swans_layer *any);
/* The network's `offer_to_sockets`. */
bool swans_offer_to_sockets(swans_layer *any, const swans_ip *packet, swans_hop from);
/* Queues a packet that has come for a socket, if there is room. */
void swans_datagram_hold(swans_socket *self, const swans_ip *packet);
/* What an ICMP error means as an errno value. */
int swans_error_of_icmp(const uint8_t *message);

static inline datagram_kind kind_of(const swans_socket *self)
{
    return self->datagrams ? self->datagrams->kind : DATAGRAMS_UDP;
}

/* The halves of those for each type. */
int swans_datagram_bind(swans_socket *self, uint16_t port);
ptrdiff_t swans_datagram_send(swans_socket *self, const void *data, size_t size, const swans_endpoint *to);
ptrdiff_t swans_datagram_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from, bool peek);
size_t swans_datagram_available(const swans_socket *self);
void swans_datagram_discard_all(swans_socket *self);
int swans_stream_connect(swans_socket *self, swans_endpoint peer);
ptrdiff_t swans_stream_send(swans_socket *self, const void *data, size_t size);
ptrdiff_t swans_stream_receive(swans_socket *self, void *data, size_t size, bool peek);
unsigned swans_stream_readiness(const swans_socket *self);

#endif
