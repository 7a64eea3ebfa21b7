/* Simulated descriptors. Each is backed by a real one in the program, so that the kernel picks the numbers
 * and fstat() finds a socket. */
#include "exec/netlink.h"
#include "exec/program.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <linux/seccomp.h>
#include <linux/sockios.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { WIRELESS_IOCTLS = 0x8b };

static int socket_stand_in = -1;
static int device_stand_in = -1;

/* Neither is ever ready. The socket is one end of a pair whose other end has been filled, and is never used. */
static void make_stand_ins(void)
{
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, pair) == 0) {
        socket_stand_in = pair[0];
        setsockopt(socket_stand_in, SOL_SOCKET, SO_SNDBUF, &(int){1}, sizeof(int));
        while (send(socket_stand_in, "", 1, 0) > 0)
            ;
    }
    device_stand_in = epoll_create1(EPOLL_CLOEXEC);
}

open_object *swans_object_at(const process *self, uint64_t descriptor)
{
    return (uint32_t)descriptor < self->descriptor_count ? self->descriptors[(uint32_t)descriptor] : NULL;
}

int swans_borrow_descriptor(const process *self, int descriptor)
{
    return (int)syscall(SYS_pidfd_getfd, self->pid_fd, descriptor, 0);
}

int swans_borrow_inner(const process *self, int descriptor)
{
    int copy = swans_borrow_descriptor(self, descriptor);
    struct statfs system;
    struct stat status;
    bool is_inner =
        copy >= 0 && fstatfs(copy, &system) == 0 &&
        (system.f_type == PIPEFS_MAGIC || system.f_type == SOCKFS_MAGIC || system.f_type == ANON_INODE_FS_MAGIC) &&
        fstat(copy, &status) == 0;
    for (size_t i = 0; is_inner && i < sizeof self->family->streams / sizeof(ino_t); i++)
        is_inner = status.st_ino != self->family->streams[i];
    if (!is_inner && copy >= 0)
        close(copy);
    return is_inner ? copy : -1;
}

static bool is_open(const process *self, int descriptor)
{
    int copy = swans_borrow_descriptor(self, descriptor);
    return copy >= 0 && close(copy) == 0;
}

static void close_object(process *self, open_object *object, bool tidy)
{
    swans_forget_interest(self, object, -1);
    swans_free_interests(object);
    while (object->answers)
        swans_drop_netlink_answer(object);
    swans_socket *socket = object->socket;
    if (tidy && socket && socket->connection && object->resets_on_close) {
        swans_tcp_abort(socket->connection);
        socket->connection = NULL;
    }
    if (tidy)
        swans_socket_close(socket);
    jist_free(object, sizeof *object);
}

void swans_drop_descriptor(process *self, size_t descriptor, bool tidy)
{
    open_object *object = swans_object_at(self, descriptor);
    if (!object) {
        self->family->real_changes++;
        swans_forget_interest(self, NULL, (int)descriptor);
        return;
    }
    self->descriptors[descriptor] = NULL;
    if (!--object->references)
        close_object(self, object, tidy);
}

void swans_drop_descriptors(process *self, bool tidy)
{
    for (size_t i = 0; i < self->descriptor_count; i++)
        if (self->descriptors[i])
            swans_drop_descriptor(self, i, tidy);
    jist_free((void *)self->descriptors, self->descriptor_count * sizeof(open_object *));
    self->descriptors = NULL;
    self->descriptor_count = 0;
}

void swans_inherit_descriptors(process *child, const process *parent)
{
    if (!parent->descriptor_count)
        return;
    child->descriptors = (open_object **)jist_alloc(parent->descriptor_count * sizeof(open_object *));
    child->descriptor_count = parent->descriptor_count;
    for (size_t i = 0; i < child->descriptor_count; i++)
        if ((child->descriptors[i] = parent->descriptors[i]))
            child->descriptors[i]->references++;
}

void swans_audit_descriptors(process *self)
{
    for (size_t i = 0; i < self->descriptor_count; i++)
        if (self->descriptors[i] && !is_open(self, (int)i))
            swans_drop_descriptor(self, i, true);
}

long swans_give_descriptor(const task *caller, int ours, int wanted, bool close_on_exec)
{
    struct seccomp_notif_addfd request = {.id = caller->notification,
                                          .flags = wanted < 0 ? 0 : SECCOMP_ADDFD_FLAG_SETFD,
                                          .srcfd = (uint32_t)ours,
                                          .newfd = wanted < 0 ? 0 : (uint32_t)wanted,
                                          .newfd_flags = close_on_exec ? O_CLOEXEC : 0};
    int descriptor = 0;
    while ((descriptor = ioctl(caller->family->listener, SECCOMP_IOCTL_NOTIF_ADDFD, &request)) < 0)
        if (errno != EINTR)
            return -errno;
    return descriptor;
}

static long install(task *caller, open_object *object, int wanted, bool close_on_exec)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_stand_ins);
    process *self = caller->owner;
    bool is_socket = object->socket || object->kind == OBJECT_NETLINK || object->kind == OBJECT_LONE_SOCKET;
    long descriptor =
        swans_give_descriptor(caller, is_socket ? socket_stand_in : device_stand_in, wanted, close_on_exec);
    if (descriptor < 0)
        return descriptor;
    if ((size_t)descriptor >= self->descriptor_count) {
        size_t count = 2 * (size_t)descriptor + 2;
        self->descriptors = (open_object **)jist_resize(
            (void *)self->descriptors, self->descriptor_count * sizeof(open_object *), count * sizeof(open_object *));
        while (self->descriptor_count < count)
            self->descriptors[self->descriptor_count++] = NULL;
    }
    object->references++;
    swans_drop_descriptor(self, (size_t)descriptor, true);
    self->descriptors[descriptor] = object;
    return descriptor;
}

long swans_add_object(task *caller, open_object description, bool close_on_exec)
{
    open_object *object = jist_alloc(sizeof *object);
    *object = description;
    object->receive_timeout = object->send_timeout = JIST_END;
    if (object->socket) {
        object->socket->observer = swans_stir_program;
        object->socket->observer_context = caller->family;
    }
    long descriptor = install(caller, object, -1, close_on_exec);
    if (descriptor < 0)
        close_object(caller->owner, object, true);
    return descriptor;
}

static long on_close(task *caller)
{
    swans_drop_descriptor(caller->owner, (uint32_t)caller->arguments[0], true);
    return LET_KERNEL;
}

static long on_dup(task *caller)
{
    open_object *object = swans_object_at(caller->owner, caller->arguments[0]);
    return object ? install(caller, object, -1, false) : LET_KERNEL;
}

static long on_dup3(task *caller)
{
    int from = (int)caller->arguments[0];
    int to = (int)caller->arguments[1];
    open_object *object = swans_object_at(caller->owner, (uint64_t)from);
    if (from == to || to < 0)
        return LET_KERNEL;
    if (object)
        return install(caller, object, to, caller->number == SYS_dup3 && caller->arguments[2] & O_CLOEXEC);
    if (is_open(caller->owner, from))
        swans_drop_descriptor(caller->owner, (size_t)to, true);
    return LET_KERNEL;
}

static long on_fcntl(task *caller)
{
    open_object *object = swans_object_at(caller->owner, caller->arguments[0]);
    int command = (int)caller->arguments[1];
    int value = (int)caller->arguments[2];
    if (object && command == F_GETFL)
        return O_RDWR | (object->nonblocking ? O_NONBLOCK : 0);
    if (object && command == F_SETFL) {
        if (value & O_ASYNC)
            swans_program_fail(caller->family, "asks for SIGIO, which is not supported");
        object->nonblocking = value & O_NONBLOCK;
        return 0;
    }
    if (!object || value < 0 || (command != F_DUPFD && command != F_DUPFD_CLOEXEC))
        return LET_KERNEL;
    while (is_open(caller->owner, value))
        value++;
    return install(caller, object, value, command == F_DUPFD_CLOEXEC);
}

static long on_ioctl(task *caller)
{
    open_object *object = swans_object_at(caller->owner, caller->arguments[0]);
    unsigned command = (unsigned)caller->arguments[1];
    int value = 0;
    /* Any real socket would answer these for the real network. */
    if (_IOC_TYPE(command) == SOCK_IOC_TYPE || _IOC_TYPE(command) == WIRELESS_IOCTLS)
        return swans_describe_interface(caller, command, caller->arguments[2]);
    if (!object || command == FIOCLEX || command == FIONCLEX)
        return LET_KERNEL;
    if (command == FIONBIO) {
        if (!swans_copy_in(caller, &value, caller->arguments[2], sizeof value))
            return -EFAULT;
        object->nonblocking = value;
        return 0;
    }
    const swans_socket *socket = object->socket;
    if (!socket || (command != FIONREAD && command != TIOCOUTQ))
        return -ENOTTY;
    value = command == FIONREAD  ? (int)swans_socket_available(socket)
            : socket->connection ? (int)swans_tcp_figures_of(socket->connection).queued
                                 : 0;
    return swans_copy_out(caller, caller->arguments[2], &value, sizeof value) ? 0 : -EFAULT;
}

static bool can_block(const task *caller, uint64_t descriptor)
{
    int copy = swans_borrow_inner(caller->owner, (int)descriptor);
    return copy >= 0 && close(copy) == 0;
}

/* Programs fall back from this error to read and write. */
static long on_splice(task *caller)
{
    uint64_t ends[] = {caller->arguments[0], caller->arguments[caller->number == SYS_splice ? 2 : 1]};
    for (size_t i = 0; i < 2; i++)
        if (swans_object_at(caller->owner, ends[i]) || can_block(caller, ends[i]))
            return -EINVAL;
    return LET_KERNEL;
}

static long on_open(task *caller)
{
    const uint64_t *arguments = caller->arguments + (caller->number == SYS_openat);
    char path[sizeof "/dev/urandom"];
    if (!swans_copy_string_in(caller, path, arguments[0], sizeof path))
        return LET_KERNEL;
    if (strcmp(path, "/etc/hosts") == 0)
        return swans_open_hosts(caller, arguments[1] & O_CLOEXEC);
    if (strcmp(path, "/dev/urandom") != 0 && strcmp(path, "/dev/random") != 0)
        return LET_KERNEL;
    return swans_add_object(caller, (open_object){OBJECT_RANDOM}, arguments[1] & O_CLOEXEC);
}

const system_call swans_descriptor_calls[] = {
#ifdef SYS_dup2
    {SYS_dup2, on_dup3},     {SYS_open, on_open},
#endif
    {SYS_close, on_close},   {SYS_dup, on_dup},     {SYS_dup3, on_dup3},
    {SYS_fcntl, on_fcntl},   {SYS_ioctl, on_ioctl}, {SYS_sendfile, on_splice},
    {SYS_splice, on_splice}, {SYS_openat, on_open}, {0},
};
