/* poll and select, over simulated and real descriptors alike. A real one can change only while some thread
 * of the program runs, and every waiting thread looks again after that. */
#include "exec/program.h"

#include <poll.h>
#include <sys/select.h>
#include <unistd.h>

enum { MOST_POLLED = 1 << 20 };
enum {
    READABLE = POLLIN | POLLRDNORM,
    WRITABLE = POLLOUT | POLLWRNORM,
    ALWAYS_REPORTED = POLLERR | POLLHUP | POLLNVAL
};

static unsigned events_of_real(const process *self, int descriptor)
{
    struct pollfd copy = {swans_borrow_descriptor(self, descriptor), READABLE | WRITABLE | POLLPRI | POLLRDHUP};
    if (copy.fd < 0)
        return POLLNVAL;
    poll(&copy, 1, 0);
    close(copy.fd);
    return (unsigned short)copy.revents;
}

unsigned swans_events_of(task *caller, int descriptor)
{
    open_object *object = swans_object_at(caller->owner, (uint64_t)descriptor);
    return object ? swans_object_events(caller, object) : events_of_real(caller->owner, descriptor);
}

unsigned swans_object_events(task *caller, open_object *object)
{
    if (object->kind == OBJECT_EPOLL)
        return swans_epoll_events(caller, object);
    if (object->kind == OBJECT_TIMER) {
        jist_time due = object->timer.due ? object->timer.due : JIST_END;
        if (due > jist_now() && due < caller->wake_at)
            caller->wake_at = due;
        return due <= jist_now() ? READABLE : 0;
    }
    if (object->kind == OBJECT_NETLINK || object->kind == OBJECT_LONE_SOCKET)
        return object->kind == OBJECT_NETLINK ? WRITABLE | (object->answers ? READABLE : 0) : 0;
    unsigned ready = object->socket ? swans_socket_readiness(object->socket) : SWANS_READ;
    return (ready & SWANS_READ ? READABLE : 0) | (ready & SWANS_WRITE ? WRITABLE : 0) |
           (ready & READY_ERROR ? POLLERR : 0) | (ready & READY_PEER_CLOSED ? POLLRDHUP : 0) |
           (ready & READY_HUNG_UP ? POLLHUP : 0);
}

static long on_poll(task *caller)
{
    size_t count = (unsigned)caller->arguments[1];
    jist_time timeout = (int)caller->arguments[2] < 0 ? JIST_END : (int)caller->arguments[2] * SWANS_MILLISECOND;
    long result = count > MOST_POLLED ? -EINVAL : 0;
    if (!result && caller->number == SYS_ppoll) {
        swans_read_wait_mask(caller, caller->arguments[3]);
        result = swans_read_duration(caller, caller->arguments[2], false, &timeout);
    }
    if (result)
        return result;
    struct pollfd *entries = jist_alloc(count * sizeof *entries);
    bool fine = swans_copy_in(caller, entries, caller->arguments[0], count * sizeof *entries);
    for (struct pollfd *each = entries; fine && each < entries + count; each++) {
        each->revents = (short)(each->fd < 0 ? 0
                                             : swans_events_of(caller, each->fd) &
                                                   ((unsigned short)each->events | ALWAYS_REPORTED));
        result += each->revents != 0;
    }
    if (!result)
        result = swans_wait_for(caller, timeout, 0);
    fine =
        fine && (result == MUST_WAIT || swans_copy_out(caller, caller->arguments[0], entries, count * sizeof *entries));
    jist_free(entries, count * sizeof *entries);
    return fine ? result : -EFAULT;
}

enum { SETS = 3, WORD_BITS = 64, SET_WORDS = FD_SETSIZE / WORD_BITS };

/* Leaves only the descriptors that are ready in the sets, and returns how many bits that is. */
static long narrow_sets(task *caller, uint64_t sets[SETS][SET_WORDS], int count)
{
    static const unsigned events_for[SETS] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};
    long ready = 0;
    for (int descriptor = 0; descriptor < (count + WORD_BITS - 1) / WORD_BITS * WORD_BITS; descriptor++) {
        uint64_t bit = UINT64_C(1) << descriptor % WORD_BITS;
        int word = descriptor / WORD_BITS;
        unsigned events = descriptor < count && (sets[0][word] | sets[1][word] | sets[2][word]) & bit
                              ? swans_events_of(caller, descriptor)
                              : 0;
        if (events & POLLNVAL)
            return -EBADF;
        for (size_t i = 0; i < SETS; i++) {
            sets[i][word] &= events & events_for[i] ? UINT64_MAX : ~bit;
            ready += (sets[i][word] & bit) != 0;
        }
    }
    return ready;
}

static long on_select(task *caller)
{
    const uint64_t *arguments = caller->arguments;
    int count = (int)arguments[0] < FD_SETSIZE ? (int)arguments[0] : FD_SETSIZE;
    bool microseconds = caller->number != SYS_pselect6;
    jist_time timeout = 0;
    long result = count < 0 ? -EINVAL : swans_read_duration(caller, arguments[4], microseconds, &timeout);
    uint64_t mask = 0;
    if (!microseconds && arguments[5] && swans_copy_in(caller, &mask, arguments[5], sizeof mask))
        swans_read_wait_mask(caller, mask);
    uint64_t sets[SETS][SET_WORDS] = {{0}};
    size_t size = (size_t)(count + WORD_BITS - 1) / WORD_BITS * sizeof **sets;
    for (size_t i = 0; !result && i < SETS; i++)
        result = !arguments[1 + i] || swans_copy_in(caller, sets[i], arguments[1 + i], size) ? 0 : -EFAULT;
    if (!result)
        result = narrow_sets(caller, sets, count);
    if (!result)
        result = swans_wait_for(caller, timeout, 0);
    for (size_t i = 0; result >= 0 && i < SETS; i++)
        result = !arguments[1 + i] || swans_copy_out(caller, arguments[1 + i], sets[i], size) ? result : -EFAULT;
    if (result >= 0 && arguments[4])
        swans_write_duration(caller, arguments[4], microseconds, caller->began + timeout - jist_now());
    return result;
}

const system_call swans_poll_calls[] = {
#ifdef SYS_poll
    {SYS_poll, on_poll, true},  {SYS_select, on_select, true},
#endif
    {SYS_ppoll, on_poll, true}, {SYS_pselect6, on_select, true}, {0},
};
