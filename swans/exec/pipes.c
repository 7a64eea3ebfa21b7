/* Pipes, socket pairs and event counters are real. The kernel gets a call on one only when it would not block. */
#include "exec/transfer.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

/* More than fits may be left, so we write it ourselves, bit by bit. No thread of the program runs meanwhile, and so
 * none sees the changed flags. */
static long write_what_fits(task *caller, const transfer *call, int copy, int flags)
{
    char bytes[CHUNK];
    ssize_t written = 1;
    fcntl(copy, F_SETFL, flags | O_NONBLOCK);
    while (written > 0 && caller->progress < call->size) {
        size_t size = call->size - caller->progress < CHUNK ? call->size - caller->progress : CHUNK;
        errno = EFAULT;
        written = swans_copy_pieces(caller, call, caller->progress, bytes, size, false) ? write(copy, bytes, size) : -1;
        caller->progress += written > 0 ? (size_t)written : 0;
        caller->family->has_stirred |= written > 0;
    }
    int error = errno;
    fcntl(copy, F_SETFL, flags);
    return written < 0 && error == EAGAIN ? MUST_WAIT : caller->progress ? (long)caller->progress : -error;
}

static bool is_stream(int copy)
{
    int type = SOCK_STREAM;
    getsockopt(copy, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type});
    return type == SOCK_STREAM;
}

static long use_inner(task *caller, const transfer *call, bool sending, int copy)
{
    int flags = fcntl(copy, F_GETFL);
    struct pollfd state = {copy, sending ? POLLOUT : POLLIN};
    caller->restartable = true;
    if (flags & O_NONBLOCK || call->flags & MSG_DONTWAIT || !call->size ||
        (flags & O_ACCMODE) == (sending ? O_RDONLY : O_WRONLY))
        return LET_KERNEL;
    if (poll(&state, 1, 0) <= 0)
        return MUST_WAIT;
    bool may_not_fit = sending && call->size > PIPE_BUF && !call->control_size && is_stream(copy);
    /* With no reader left, the kernel must raise the signal in the program and not in us. */
    if (state.revents & (POLLERR | POLLHUP) || !may_not_fit)
        return caller->progress ? (long)caller->progress : LET_KERNEL;
    return write_what_fits(caller, call, copy, flags);
}

long swans_transfer_real(task *caller, const transfer *call, bool sending)
{
    /* The end of a pair may send only to its other end. */
    if (sending && call->name)
        return -EACCES;
    if (sending && call->control_size && caller->family->processes->next)
        return swans_lacks("passing descriptors between processes", -EINVAL);
    int copy = swans_borrow_inner(caller->owner, (int)caller->arguments[0]);
    if (copy < 0)
        return LET_KERNEL;
    long result = use_inner(caller, call, sending, copy);
    close(copy);
    caller->family->real_changes += result != MUST_WAIT || caller->family->has_stirred;
    return result;
}
