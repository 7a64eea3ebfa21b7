/* Reading and writing, in all their forms. */
#include "exec/netlink.h"
#include "exec/transfer.h"

#include <netinet/in.h>
#include <signal.h>
#include <sys/socket.h>

static long describe(const task *caller, bool sending, transfer *call)
{
    const uint64_t *arguments = caller->arguments;
    uint64_t vector = 0;
    call->pieces[0] = (piece){arguments[1], arguments[2]};
    call->count = 1;
    call->size = call->name = call->name_length = call->header = 0;
    call->flags = 0;
    call->control = call->control_size = call->control_used = 0;
    call->is_control_cut = false;
    if (caller->number == SYS_readv || caller->number == SYS_writev) {
        vector = arguments[1];
        call->count = (unsigned)arguments[2];
    } else if (caller->number == SYS_recvfrom || caller->number == SYS_sendto) {
        call->flags = (int)arguments[3];
        call->name = arguments[4];
        call->name_length = arguments[5];
    } else if (caller->number == SYS_recvmsg || caller->number == SYS_sendmsg) {
        struct msghdr header;
        if (!swans_copy_in(caller, &header, call->header = arguments[1], sizeof header))
            return -EFAULT;
        vector = (uintptr_t)header.msg_iov;
        call->count = header.msg_iovlen;
        call->control = (uintptr_t)header.msg_control;
        call->control_size = call->control ? header.msg_controllen : 0;
        call->flags = (int)arguments[2];
        call->name = (uintptr_t)header.msg_name;
        call->name_length = sending ? header.msg_namelen : call->header + offsetof(struct msghdr, msg_namelen);
    }
    if (call->count > MOST_PIECES)
        return -EINVAL;
    if (!vector && call->count > 1)
        return -EFAULT;
    if (vector && !swans_copy_in(caller, call->pieces, vector, call->count * sizeof(piece)))
        return -EFAULT;
    for (size_t i = 0; i < call->count; i++)
        if (call->pieces[i].size > SSIZE_MAX || (call->size += call->pieces[i].size) > SSIZE_MAX)
            return -EINVAL;
    return call->flags & MSG_OOB ? -EOPNOTSUPP : 0;
}

bool swans_copy_pieces(const task *caller, const transfer *call, size_t offset, char *bytes, size_t size,
                       bool to_program)
{
    for (const piece *each = call->pieces; size && each < call->pieces + call->count; each++) {
        if (offset >= each->size) {
            offset -= each->size;
            continue;
        }
        size_t part = each->size - offset < size ? each->size - offset : size;
        if (!(to_program ? swans_copy_out(caller, each->address + offset, bytes, part)
                         : swans_copy_in(caller, bytes, each->address + offset, part)))
            return false;
        bytes += part;
        size -= part;
        offset = 0;
    }
    return true;
}

static size_t next_chunk(const task *caller, const transfer *call)
{
    return call->size - caller->progress < CHUNK ? call->size - caller->progress : CHUNK;
}

/* The end of a call that cannot go on: it waits if it may, and otherwise gives what it has done. */
static long stall(task *caller, const open_object *object, const transfer *call, long error, jist_time timeout)
{
    long result = caller->progress ? (long)caller->progress : error;
    caller->restartable = timeout == JIST_END;
    return error == -EAGAIN && !object->nonblocking && !(call->flags & MSG_DONTWAIT)
               ? swans_wait_for(caller, timeout, result)
               : result;
}

static long send_from(task *caller, open_object *object, const transfer *call)
{
    swans_socket *socket = object->socket;
    swans_endpoint to;
    bool addressed = call->name && socket->type == SWANS_UDP;
    long result = addressed ? swans_read_endpoint(caller, call->name, call->name_length, &to) : 0;
    if (result)
        return result;
    struct cmsghdr control;
    if (call->control_size >= sizeof control && swans_copy_in(caller, &control, call->control, sizeof control) &&
        (control.cmsg_level != IPPROTO_IP || control.cmsg_type != IP_PKTINFO))
        swans_warn("a program sends with the control message %d of level %d, which is ignored", control.cmsg_type,
                   control.cmsg_level);
    /* A wait ends only when there is room worth filling. */
    if (caller->tried && !(swans_socket_readiness(socket) & SWANS_WRITE))
        return stall(caller, object, call, -EAGAIN, object->send_timeout);
    char bytes[CHUNK];
    do {
        size_t size = next_chunk(caller, call);
        size_t room = socket->connection && !socket->listening ? swans_tcp_writable(socket->connection) + 1 : size;
        size = size < room ? size : room;
        result = swans_copy_pieces(caller, call, caller->progress, bytes, size, false)
                     ? swans_try_send(socket, bytes, size, addressed ? &to : NULL)
                     : -EFAULT;
        caller->progress += result > 0 ? (size_t)result : 0;
    } while (result > 0 && caller->progress < call->size);
    if (result == -EPIPE && !caller->progress && !(call->flags & MSG_NOSIGNAL))
        swans_signal_task(caller, SIGPIPE);
    return result >= 0 ? (long)caller->progress : stall(caller, object, call, result, object->send_timeout);
}

long swans_finish_receiving(const task *caller, const transfer *call, const swans_endpoint *from, int flags,
                            long result)
{
    flags |= call->is_control_cut ? MSG_CTRUNC : 0;
    bool fine = !call->header ||
                (swans_copy_out(caller, call->header + offsetof(struct msghdr, msg_flags), &flags, sizeof flags) &&
                 swans_copy_out(caller, call->header + offsetof(struct msghdr, msg_controllen), &call->control_used,
                                sizeof(size_t)));
    if (from)
        fine &= swans_write_endpoint(caller, call->name, call->name_length, *from) == 0;
    else if (call->name)
        fine &= swans_copy_out(caller, call->name_length, &(socklen_t){0}, sizeof(socklen_t));
    return fine ? result : -EFAULT;
}

static long receive_into(task *caller, open_object *object, transfer *call)
{
    if (call->flags & MSG_ERRQUEUE)
        return swans_receive_error(caller, call, object);
    if (object->socket->held.first)
        swans_add_control(caller, call, object, object->socket->held.first);
    bool peek = call->flags & MSG_PEEK;
    char bytes[CHUNK];
    swans_endpoint from;
    for (;;) {
        size_t size = next_chunk(caller, call);
        long result = swans_try_receive(object->socket, bytes, size, &from, peek);
        if (result < 0 && (!caller->progress || call->flags & MSG_WAITALL))
            return stall(caller, object, call, result, object->receive_timeout);
        size_t taken = result < 0 ? 0 : (size_t)result < size ? (size_t)result : size;
        if (!swans_copy_pieces(caller, call, caller->progress, bytes, taken, true))
            return -EFAULT;
        if (object->socket->type == SWANS_UDP)
            return swans_finish_receiving(caller, call, &from, taken < (size_t)result ? MSG_TRUNC : 0,
                                          call->flags & MSG_TRUNC ? result : (long)taken);
        caller->progress += taken;
        if (!taken || peek || caller->progress == call->size ||
            (!(call->flags & MSG_WAITALL) && !swans_socket_available(object->socket)))
            return swans_finish_receiving(caller, call, NULL, 0, (long)caller->progress);
    }
}

static long read_device(task *caller, open_object *object, const transfer *call)
{
    char bytes[CHUNK];
    for (size_t size; object->kind == OBJECT_RANDOM && (size = next_chunk(caller, call)); caller->progress += size) {
        swans_fill_randomly(caller->family, bytes, size);
        if (!swans_copy_pieces(caller, call, caller->progress, bytes, size, true))
            return -EFAULT;
    }
    if (object->kind != OBJECT_TIMER || call->size < sizeof(uint64_t))
        return object->kind == OBJECT_RANDOM ? (long)call->size : -EINVAL;
    uint64_t count = swans_take_expirations(&object->timer);
    if (count)
        return swans_copy_pieces(caller, call, 0, (char *)&count, sizeof count, true) ? (long)sizeof count : -EFAULT;
    caller->wake_at = object->timer.due ? object->timer.due : JIST_END;
    return stall(caller, object, call, -EAGAIN, JIST_END);
}

static long use_netlink(task *caller, open_object *object, const transfer *call, bool sending)
{
    if (sending) {
        char bytes[CHUNK];
        if (call->size > sizeof bytes || !swans_copy_pieces(caller, call, 0, bytes, call->size, false))
            return call->size > sizeof bytes ? -EMSGSIZE : -EFAULT;
        swans_take_netlink_requests(caller, object, bytes, call->size);
        return (long)call->size;
    }
    netlink_answer *answer = object->answers;
    if (!answer)
        return stall(caller, object, call, -EAGAIN, JIST_END);
    size_t whole = answer->size;
    size_t size = whole < call->size ? whole : call->size;
    bool fine = swans_copy_pieces(caller, call, 0, answer->bytes, size, true);
    if (!(call->flags & MSG_PEEK))
        swans_drop_netlink_answer(object);
    long result = swans_finish_receiving(caller, &(transfer){.header = call->header}, NULL,
                                         size < whole ? MSG_TRUNC : 0, (long)(call->flags & MSG_TRUNC ? whole : size));
    return fine && swans_write_netlink_address(caller, call->name, call->name_length, 0) == 0 ? result : -EFAULT;
}

static long on_transfer(task *caller)
{
    int number = caller->number;
    open_object *object = swans_object_at(caller->owner, caller->arguments[0]);
    bool sending = number == SYS_write || number == SYS_writev || number == SYS_sendto || number == SYS_sendmsg;
    transfer call;
    long fault = describe(caller, sending, &call);
    if (!object)
        return fault ? LET_KERNEL : swans_transfer_real(caller, &call, sending);
    if (fault || object->kind == OBJECT_LONE_SOCKET)
        return fault ? fault : -ENOTCONN;
    if (object->socket)
        return sending ? send_from(caller, object, &call) : receive_into(caller, object, &call);
    return object->kind == OBJECT_NETLINK ? use_netlink(caller, object, &call, sending)
           : sending                      ? -EINVAL
                                          : read_device(caller, object, &call);
}

const system_call swans_transfer_calls[] = {
    {SYS_read, on_transfer},    {SYS_readv, on_transfer},   {SYS_recvfrom, on_transfer},
    {SYS_recvmsg, on_transfer}, {SYS_write, on_transfer},   {SYS_writev, on_transfer},
    {SYS_sendto, on_transfer},  {SYS_sendmsg, on_transfer}, {0},
};
