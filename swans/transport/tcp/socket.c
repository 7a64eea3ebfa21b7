/* A node's sockets, from their making to their end. */
#include "transport/tcp/socket.h"

/* What a peer that names no MSS can take (RFC 9293, 3.7.1). */
enum { ASSUMED_MSS = 536 };

typedef struct {
    uint32_t key;
    swans_tcp *first;
} chain;

tcp_host *swans_tcp_host(swans_layer *layer)
{
    tcp_layer *self = (tcp_layer *)layer;
    if (!self->host) {
        self->host = jist_alloc_zeroed(sizeof *self->host);
        self->host->secret = jist_random();
    }
    return self->host;
}

uint32_t swans_tcp_chain_key(tcp_ends ends)
{
    uint64_t bits = (uint64_t)ends.peer.address << 32 | (uint32_t)ends.peer.port << 16 | ends.local.port;
    return (uint32_t)jist_mix(bits) | 1;
}

swans_tcp *swans_tcp_chain(const swans_layer *layer, uint32_t key)
{
    const tcp_host *host = ((const tcp_layer *)layer)->host;
    const chain *found = host ? swans_table_find(&host->chains, key, sizeof *found) : NULL;
    return found ? found->first : NULL;
}

static bool is_same(swans_tcp_endpoint a, swans_tcp_endpoint b)
{
    return a.address == b.address && a.port == b.port;
}

swans_tcp *swans_tcp_find(const swans_layer *layer, tcp_ends ends)
{
    swans_tcp *each = swans_tcp_chain(layer, swans_tcp_chain_key(ends));
    while (each && (each->state == SWANS_TCP_CLOSED || !is_same(each->ends.local, ends.local) ||
                    !is_same(each->ends.peer, ends.peer)))
        each = each->next_in_chain;
    return each;
}

swans_tcp *swans_tcp_find_listener(const swans_layer *layer, uint16_t port)
{
    return swans_tcp_find(layer, (tcp_ends){.local.port = port});
}

void swans_tcp_adopt_options(swans_tcp *self, const swans_tcp_options *options)
{
    self->options = *options;
    self->options.mss = greater(1, lesser(options->mss, SWANS_TCP_MAX_MSS));
    self->options.send_buffer = greater(1, lesser(options->send_buffer, SWANS_TCP_MAX_BUFFER));
    self->options.receive_buffer = greater(1, lesser(options->receive_buffer, SWANS_TCP_MAX_BUFFER));
}

swans_tcp *swans_tcp_create(swans_layer *layer, tcp_ends ends, const swans_tcp_options *options)
{
    chain *home = swans_table_add(&swans_tcp_host(layer)->chains, swans_tcp_chain_key(ends), sizeof *home);
    swans_tcp *self = jist_alloc(sizeof *self);
    *self = (swans_tcp){
        layer, home->first, ends, .out.peer_mss = ASSUMED_MSS, .sent = &self->own_sent, .resent = &self->own_resent};
    home->first = self;
    swans_tcp_options defaults = swans_tcp_defaults(layer);
    swans_tcp_adopt_options(self, options ? options : &defaults);
    self->timers.rto = config_of(self)->initial_rto;
    return self;
}

void swans_tcp_enter(swans_tcp *self, swans_tcp_state state)
{
    self->state = state;
    self->has_news = true;
    if (state == SWANS_TCP_FIN_WAIT_2 || state == SWANS_TCP_TIME_WAIT)
        self->timers.deadline = 0;
}

void swans_tcp_end(swans_tcp *self, swans_tcp_error error)
{
    if (self->state == SWANS_TCP_LISTEN) {
        jist_free(self->backlog, sizeof *self->backlog);
        self->backlog = NULL;
    } else if (self->backlog) {
        swans_tcp_leave_backlog(self);
        self->is_orphan = true;
    }
    swans_tcp_enter(self, SWANS_TCP_CLOSED);
    self->error = error;
    self->in.ended = self->out.ended = true;
    self->timers.event_time = 0;
    swans_tcp_buffer_consume(&self->out.buffer, self->out.buffer.size);
    swans_tcp_forget_early(&self->in);
}

static void free_socket(swans_tcp *self)
{
    if (self->state == SWANS_TCP_LISTEN)
        jist_free(self->backlog, sizeof *self->backlog);
    swans_tcp_forget_early(&self->in);
    swans_tcp_buffer_consume(&self->in.buffer, self->in.buffer.size);
    swans_tcp_buffer_consume(&self->out.buffer, self->out.buffer.size);
    jist_free(self, sizeof *self);
}

static void leave_chain(swans_tcp *self)
{
    swans_table *chains = &swans_tcp_host(self->layer)->chains;
    chain *home = swans_table_find(chains, swans_tcp_chain_key(self->ends), sizeof *home);
    swans_tcp **link = &home->first;
    while (*link != self)
        link = &(*link)->next_in_chain;
    *link = self->next_in_chain;
    if (!home->first)
        swans_table_remove(chains, home->key, sizeof *home);
}

void swans_tcp_settle(swans_tcp *self)
{
    if (self->is_notifying)
        return;
    self->has_news = false;
    if (self->state > SWANS_TCP_LISTEN) {
        swans_tcp_output(self);
        swans_tcp_set_timer(self);
    } else if (self->state == SWANS_TCP_CLOSED && self->is_orphan) {
        leave_chain(self);
        free_socket(self);
    }
}

/* The user comes before the output, so that one segment carries the ACK, the window after reading, and a reply. */
void swans_tcp_notify_and_settle(swans_tcp *self)
{
    if (self->has_news) {
        self->is_notifying = true;
        swans_tcp *listener = self->backlog && !is_opening(self) ? self->backlog->listener : NULL;
        if (listener && listener->handler)
            listener->handler(listener->context, listener);
        if (self->handler && !self->is_orphan)
            self->handler(self->context, self);
        self->is_notifying = false;
    }
    swans_tcp_settle(self);
}

void swans_tcp_free_all(swans_layer *layer)
{
    tcp_host *host = ((tcp_layer *)layer)->host;
    if (!host)
        return;
    for (chain *each = NULL; (each = swans_table_next(&host->chains, each, sizeof *each));) {
        while (each->first) {
            swans_tcp *socket = each->first;
            each->first = socket->next_in_chain;
            free_socket(socket);
        }
    }
    swans_table_free(&host->chains, sizeof(chain));
    jist_free(host, sizeof *host);
    ((tcp_layer *)layer)->host = NULL;
}
