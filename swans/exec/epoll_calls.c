/* epoll. An edge is a change of a socket or a timer, and for a real descriptor any use of a pipe. */
#include "exec/program.h"

#include <sys/epoll.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct interest {
    int descriptor;
    /* NULL for a real descriptor, which is that of the process with this id. */
    open_object *object;
    pid_t holder;
    uint32_t events;
    uint64_t data;
    /* The object's version when it was last reported. */
    uint64_t reported;
    bool disabled;
} interest;

static uint64_t version_of(const task *caller, const open_object *object)
{
    return 1 + (!object || object->kind == OBJECT_NETLINK ? caller->family->real_changes
                : object->socket                          ? object->socket->changes
                                                          : (uint64_t)object->timer.due);
}

static uint32_t pending_events(task *caller, const interest *wanted)
{
    open_object *object = wanted->object;
    uint32_t events = object ? swans_object_events(caller, object) : swans_events_of(caller, wanted->descriptor);
    bool has_edges = wanted->events & EPOLLET && (!object || object->kind != OBJECT_EPOLL);
    return wanted->disabled || (has_edges && wanted->reported == version_of(caller, object))
               ? 0
               : events & (wanted->events | EPOLLERR | EPOLLHUP);
}

unsigned swans_epoll_events(task *caller, open_object *epoll)
{
    for (size_t i = 0; i < epoll->interest_count; i++)
        if (pending_events(caller, &epoll->interests[i]))
            return EPOLLIN | EPOLLRDNORM;
    return 0;
}

static void remove_interest(open_object *epoll, size_t index)
{
    memmove(&epoll->interests[index], &epoll->interests[index + 1],
            (--epoll->interest_count - index) * sizeof(interest));
}

static void forget_in(open_object *epoll, const open_object *object, pid_t holder, int descriptor)
{
    for (size_t k = epoll ? epoll->interest_count : 0; k--;) {
        const interest *each = &epoll->interests[k];
        if (each->object == object && (object || (each->descriptor == descriptor && each->holder == holder)))
            remove_interest(epoll, k);
    }
}

void swans_forget_interest(process *self, const open_object *object, int descriptor)
{
    for (const process *each = self->family->processes; each; each = each->next)
        for (size_t i = 0; i < each->descriptor_count; i++)
            forget_in(each->descriptors[i], object, self->pid, descriptor);
}

void swans_free_interests(open_object *epoll)
{
    jist_free(epoll->interests, epoll->interest_capacity * sizeof(interest));
}

static bool leads_to(const open_object *from, const open_object *epoll)
{
    for (size_t i = 0; from && from != epoll && i < from->interest_count; i++)
        if (leads_to(from->interests[i].object, epoll))
            return true;
    return from == epoll;
}

static long check_real(const process *self, int descriptor)
{
    int copy = swans_borrow_descriptor(self, descriptor);
    struct stat status;
    long result = copy < 0 || fstat(copy, &status)                     ? -EBADF
                  : S_ISREG(status.st_mode) || S_ISDIR(status.st_mode) ? -EPERM
                                                                       : 0;
    if (copy >= 0)
        close(copy);
    return result;
}

static long add_interest(const task *caller, open_object *epoll, interest added)
{
    long fault = !added.object                   ? check_real(caller->owner, added.descriptor)
                 : leads_to(added.object, epoll) ? -ELOOP
                                                 : 0;
    if (fault)
        return fault;
    if (epoll->interest_count == epoll->interest_capacity) {
        size_t capacity = 2 * epoll->interest_capacity + 4;
        epoll->interests =
            jist_resize(epoll->interests, epoll->interest_capacity * sizeof added, capacity * sizeof added);
        epoll->interest_capacity = capacity;
    }
    epoll->interests[epoll->interest_count++] = added;
    return 0;
}

static long on_control(task *caller)
{
    open_object *epoll = swans_object_at(caller->owner, caller->arguments[0]);
    int operation = (int)caller->arguments[1];
    struct epoll_event given = {0};
    if (!epoll || epoll->kind != OBJECT_EPOLL || operation < EPOLL_CTL_ADD || operation > EPOLL_CTL_MOD)
        return -EINVAL;
    if (operation != EPOLL_CTL_DEL && !swans_copy_in(caller, &given, caller->arguments[3], sizeof given))
        return -EFAULT;
    interest changed = {(int)caller->arguments[2], swans_object_at(caller->owner, caller->arguments[2]),
                        caller->owner->pid, given.events, given.data.u64};
    size_t index = 0;
    while (index < epoll->interest_count && (epoll->interests[index].descriptor != changed.descriptor ||
                                             epoll->interests[index].object != changed.object))
        index++;
    if (operation == EPOLL_CTL_ADD)
        return index < epoll->interest_count ? -EEXIST : add_interest(caller, epoll, changed);
    if (index == epoll->interest_count)
        return -ENOENT;
    if (operation == EPOLL_CTL_MOD)
        epoll->interests[index] = changed;
    else
        remove_interest(epoll, index);
    return 0;
}

static long on_wait(task *caller)
{
    open_object *epoll = swans_object_at(caller->owner, caller->arguments[0]);
    int most = (int)caller->arguments[2];
    int milliseconds = (int)caller->arguments[3];
    if (!epoll || epoll->kind != OBJECT_EPOLL || most <= 0)
        return -EINVAL;
    swans_read_wait_mask(caller, caller->number == SYS_epoll_pwait ? caller->arguments[4] : 0);
    long count = 0;
    /* Each call goes on where the last one stopped, so that none starves. */
    for (size_t looked = 0; looked < epoll->interest_count && count < most; looked++) {
        interest *each = &epoll->interests[epoll->next_interest++ % epoll->interest_count];
        struct epoll_event found = {pending_events(caller, each), {.u64 = each->data}};
        if (!found.events)
            continue;
        if (!swans_copy_out(caller, caller->arguments[1] + (uint64_t)count++ * sizeof found, &found, sizeof found))
            return -EFAULT;
        each->reported = version_of(caller, each->object);
        each->disabled = each->events & EPOLLONESHOT;
    }
    return count ? count : swans_wait_for(caller, milliseconds < 0 ? JIST_END : milliseconds * SWANS_MILLISECOND, 0);
}

static long on_create(task *caller)
{
    return swans_add_object(caller, (open_object){OBJECT_EPOLL},
                            caller->number == SYS_epoll_create1 && caller->arguments[0] & EPOLL_CLOEXEC);
}

const system_call swans_epoll_calls[] = {
#ifdef SYS_epoll_wait
    {SYS_epoll_create, on_create},  {SYS_epoll_wait, on_wait, true},
#endif
    {SYS_epoll_create1, on_create}, {SYS_epoll_ctl, on_control},     {SYS_epoll_pwait, on_wait, true}, {0},
};
