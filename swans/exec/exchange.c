/* Answering a call, and waiting for the next. */
#include "exec/program.h"

#include <linux/seccomp.h>
#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <time.h>

/* Two run at once only around a fork. */
enum { POLL_MS = 100, CALLS_BETWEEN_CHECKS = 4096, MOST_RUNNING = 4 };

static double processor_seconds(const process *self)
{
    clockid_t clock = 0;
    struct timespec used = {0};
    if (clock_getcpuclockid(self->pid, &clock) == 0)
        clock_gettime(clock, &used);
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

void swans_supervise(const process *self, supervision *watch, bool silent)
{
    jist_heed_interrupt();
    double patience = ((const exec_config *)swans_config(&self->family->layer))->patience;
    double used = processor_seconds(self);
    bool is_same = watch->watched == self->pid;
    watch->idle_polls = silent && is_same && used == watch->last_used ? watch->idle_polls + 1 : 0;
    /* A loop that starts ever new processes is charged a poll's time for each check. */
    watch->used += is_same ? used - watch->last_used : watch->watched ? POLL_MS / 1e3 : 0;
    watch->watched = self->pid;
    watch->last_used = used;
    if (watch->used > patience)
        swans_program_fail(
            self->family,
            "spins: it has computed for %g s without waiting for anything, and computing takes no simulated time",
            patience);
    if (watch->idle_polls * (POLL_MS / 1e3) > patience)
        swans_program_fail(self->family,
                           "has hung for %g s on something outside the simulation, such as a named pipe or a lock",
                           patience);
}

void swans_answer(task *caller, long result)
{
    struct seccomp_notif_resp response = {.id = caller->notification};
    if (result == LET_KERNEL)
        response.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
    else if (result < 0)
        response.error = (int)result;
    else
        response.val = result;
    if (result != LET_KERNEL)
        swans_count(&caller->family->layer, EXEC_CALLS, 1);
    caller->is_running = true;
    /* It fails only if the thread is dead, which the next wait finds. */
    while (ioctl(caller->family->listener, SECCOMP_IOCTL_NOTIF_SEND, &response) && errno == EINTR)
        ;
}

static task *welcome(program *self, pid_t id)
{
    task *maker = self->cloning;
    if (!maker)
        swans_program_fail(self, "has a thread that it was not seen to start");
    self->cloning = NULL;
    task *made =
        swans_add_task(self->clone_flags & CLONE_THREAD ? maker->owner : swans_add_process(self, id, maker), id);
    made->exit_word = self->new_exit_word;
    if (self->clone_flags & CLONE_VFORK) {
        maker->is_running = false;
        maker->lent_to = made->owner;
    }
    return made;
}

static void see_to_new_image(task *caller)
{
    process *self = caller->owner;
    self->replacing_image = false;
    if (swans_has_parents_image(self))
        return;
    swans_prepare_image(caller);
    swans_audit_descriptors(self);
    self->family->real_changes++;
    swans_resume_lender(self);
}

static void take_call(program *self, const struct seccomp_notif *call)
{
    task *caller = swans_find_task(self, (pid_t)call->pid);
    caller = caller ? caller : welcome(self, (pid_t)call->pid);
    *caller = (task){caller->next,
                     caller->owner,
                     self,
                     caller->id,
                     .notification = call->id,
                     .number = call->data.nr,
                     .began = jist_now(),
                     .exit_word = caller->exit_word,
                     .idle_calls = caller->idle_calls};
    memcpy(caller->arguments, call->data.args, sizeof caller->arguments);
    if (caller->owner->replacing_image)
        see_to_new_image(caller);
}

static size_t list_running(const program *self, process *running[MOST_RUNNING])
{
    size_t count = 0;
    for (const task *each = self->tasks; each && count < MOST_RUNNING; each = each->next)
        if (each->is_running || each == self->cloning)
            running[count++] = each->owner;
    return count;
}

void swans_await_calls(program *self, supervision *watch)
{
    process *running[MOST_RUNNING];
    for (size_t count; (count = list_running(self, running));) {
        struct pollfd sources[1 + MOST_RUNNING] = {{self->listener, POLLIN}};
        for (size_t i = 0; i < count; i++)
            sources[1 + i] = (struct pollfd){running[i]->pid_fd, POLLIN};
        bool silent = poll(sources, 1 + count, POLL_MS) == 0;
        if (silent || ++watch->calls % CALLS_BETWEEN_CHECKS == 0)
            swans_supervise(running[0], watch, silent);
        struct seccomp_notif call = {0};
        if (sources[0].revents & POLLIN && ioctl(self->listener, SECCOMP_IOCTL_NOTIF_RECV, &call) == 0) {
            take_call(self, &call);
            continue;
        }
        size_t ended = 0;
        while (ended < count && !sources[1 + ended].revents)
            ended++;
        if (ended < count)
            swans_bury(running[ended]);
    }
}
