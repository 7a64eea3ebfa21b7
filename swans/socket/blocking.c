/* Blocking calls: each tries, waits for the socket to change, and tries again. */
#include "node/network.h"
#include "socket/socket.h"

#include <stdarg.h>

/* Memory that is held across a wait. As an entity's, it is freed even if the run ends first. */
typedef struct {
    void *memory;
    size_t size;
} loan;

JIST_PRIVATE_CLASS_(loan, DESTROY());

static void loan_on_destroy(loan *self)
{
    jist_free(self->memory, self->size);
}

static loan_ref borrow(size_t size)
{
    return loan_create(&(loan){jist_alloc_zeroed(size), size});
}

typedef struct {
    size_t count;
    uint64_t changes_seen;
    swans_socket *sockets[];
} socket_watch;

static bool has_changed(void *context)
{
    const socket_watch *watch = context;
    uint64_t changes = 0;
    for (size_t i = 0; i < watch->count; i++)
        changes += JIST_READ(watch->sockets[i]->changes);
    return changes != watch->changes_seen;
}

static jist_time deadline_after(jist_time timeout)
{
    return timeout > JIST_TIME_MAX - jist_now() ? JIST_END : jist_now() + timeout;
}

/* Returns false if the deadline came first. */
static bool await_change(const swans_socket_wait *sockets, size_t count, jist_time deadline)
{
    if (deadline <= jist_now())
        return false;
    loan_ref made = borrow(sizeof(socket_watch) + count * sizeof(swans_socket *));
    socket_watch *watch = loan_state(made)->memory;
    watch->count = count;
    for (size_t i = 0; i < count; i++) {
        watch->sockets[i] = sockets[i].socket;
        watch->changes_seen += sockets[i].socket->changes;
        sockets[i].socket->waiters++;
    }
    jist_wake_reason woke = jist_wait_for(&(jist_trigger){has_changed, watch, true}, 1,
                                          deadline == JIST_END ? JIST_END : deadline - jist_now());
    loan_destroy(made);
    for (size_t i = 0; i < count; i++)
        sockets[i].socket->waiters--;
    return woke.cause == JIST_WOKE_BY_TRIGGER;
}

/* 0 if the call should be tried again. */
static int await_socket(swans_socket *self, jist_time deadline)
{
    bool changed = await_change(&(swans_socket_wait){self}, 1, deadline);
    if (!self->closed)
        return changed ? 0 : -EAGAIN;
    swans_socket_release(self);
    return -EBADF;
}

/* The layers below work at the event's own time, so a caller that has slept must catch up first. In a vehicle that is
 * off the road, it also waits for that to return. */
static jist_time begin_call(const swans_socket *self)
{
    const node *host = node_of(self->layer);
    jist_catch_up();
    if (is_absent(host->stack->ip->network, host)) {
        jist_time returns = presence_of(host).begin;
        jist_sleep((returns != JIST_END ? returns : swans_ticks(2 * SWANS_MAX_SECONDS)) - jist_now());
        jist_catch_up();
    }
    return deadline_after(self->timeout);
}

int swans_socket_accept(swans_socket *listener, swans_socket **connection)
{
    jist_time deadline = begin_call(listener);
    int result = 0;
    while ((result = swans_try_accept(listener, connection)) == -EAGAIN && !(result = await_socket(listener, deadline)))
        ;
    return result;
}

int swans_socket_connect(swans_socket *self, swans_endpoint peer)
{
    jist_time deadline = begin_call(self);
    int result = 0;
    while (((result = swans_try_connect(self, peer)) == -EINPROGRESS || result == -EALREADY) &&
           !(result = await_socket(self, deadline)))
        ;
    return result == -EAGAIN ? -EINPROGRESS : result;
}

ptrdiff_t swans_socket_send(swans_socket *self, const void *data, size_t size, const swans_endpoint *to)
{
    jist_time deadline = begin_call(self);
    size_t sent = 0;
    for (;;) {
        ptrdiff_t result = swans_try_send(self, data ? (const char *)data + sent : NULL, size - sent, to);
        if (result >= 0 && (sent += (size_t)result) == size)
            return (ptrdiff_t)size;
        if (result >= 0 || result == -EAGAIN)
            result = await_socket(self, deadline);
        if (result < 0)
            return sent && result != -EBADF ? (ptrdiff_t)sent : result;
    }
}

ptrdiff_t swans_socket_receive(swans_socket *self, void *data, size_t size, swans_endpoint *from)
{
    jist_time deadline = begin_call(self);
    ptrdiff_t result = 0;
    while ((result = swans_try_receive(self, data, size, from, false)) == -EAGAIN &&
           !(result = await_socket(self, deadline)))
        ;
    return result > (ptrdiff_t)size ? (ptrdiff_t)size : result;
}

/* The line stays in the connection's own buffer until it is whole. */
ptrdiff_t swans_socket_read_line(swans_socket *self, char *line, size_t size)
{
    if (self->type != SWANS_TCP || size < 2)
        return -EINVAL;
    jist_time deadline = begin_call(self);
    for (;;) {
        ptrdiff_t held = swans_try_receive(self, line, size - 1, NULL, true);
        const char *newline = held > 0 ? memchr(line, '\n', (size_t)held) : NULL;
        size_t length = newline ? (size_t)(newline + 1 - line) : held > 0 ? (size_t)held : 0;
        /* A buffer that is half full may have closed the window. */
        if (held >= 0 && (newline || length == size - 1 || 2 * length >= self->options.receive_buffer ||
                          swans_tcp_receive_ended(self->connection))) {
            line[length] = '\0';
            return swans_try_receive(self, NULL, length, NULL, false);
        }
        if ((held < 0 && held != -EAGAIN) || (held = await_socket(self, deadline)))
            return held;
    }
}

ptrdiff_t swans_socket_print(swans_socket *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0)
        return -EINVAL;
    loan_ref holder = borrow((size_t)length + 1);
    char *text = loan_state(holder)->memory;
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    ptrdiff_t result = swans_socket_send(self, text, (size_t)length, NULL);
    loan_destroy(holder);
    return result;
}

int swans_socket_poll(swans_socket_wait *sockets, size_t count, jist_time timeout)
{
    jist_catch_up();
    jist_time deadline = deadline_after(timeout);
    for (bool in_time = true;; in_time = await_change(sockets, count, deadline)) {
        int ready = 0;
        bool any_closed = false;
        for (size_t i = 0; i < count; i++) {
            sockets[i].ready = swans_socket_readiness(sockets[i].socket) & sockets[i].wanted;
            ready += sockets[i].ready != 0;
            any_closed |= sockets[i].socket->closed;
        }
        /* One that was closed meanwhile stays until its node goes, since it may be listed twice. */
        if (ready || any_closed || !in_time)
            return any_closed ? -EBADF : ready;
    }
}
