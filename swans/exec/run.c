/* Running a program: answering its calls until all of its threads wait. */
#include "exec/program.h"

#include <linux/seccomp.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { POLL_MS = 100, CALLS_BETWEEN_CHECKS = 4096, RESTART_UNLESS_HANDLER_OBJECTS = 512 };

/* Watches over a program at one simulated instant, in real time. */
typedef struct {
    double first_used, last_used;
    unsigned idle_polls, calls;
} supervision;

static double processor_seconds(const program *self)
{
    clockid_t clock = 0;
    struct timespec used = {0};
    if (clock_getcpuclockid(self->pid, &clock) == 0)
        clock_gettime(clock, &used);
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

static void supervise(const program *self, supervision *watch, bool silent)
{
    jist_heed_interrupt();
    double patience = ((const exec_config *)swans_config(&self->layer))->patience;
    double used = processor_seconds(self);
    if (watch->first_used == 0)
        watch->first_used = used;
    watch->idle_polls = silent && used == watch->last_used ? watch->idle_polls + 1 : 0;
    watch->last_used = used;
    if (used - watch->first_used > patience)
        swans_program_fail(
            self, "spins: it has computed for %g s without waiting for anything, and computing takes no simulated time",
            patience);
    if (watch->idle_polls * (POLL_MS / 1e3) > patience)
        swans_program_fail(self, "has hung for %g s on something outside the simulation, such as a pipe or a lock",
                           patience);
}

/* False if the process has ended. */
static bool receive_call(const program *self, supervision *watch, struct seccomp_notif *call)
{
    if (++watch->calls % CALLS_BETWEEN_CHECKS == 0)
        supervise(self, watch, false);
    for (;;) {
        struct pollfd sources[] = {{self->listener, POLLIN}, {self->pid_fd, POLLIN}};
        if (poll(sources, 2, POLL_MS) == 0)
            supervise(self, watch, true);
        *call = (struct seccomp_notif){0};
        if (sources[0].revents & POLLIN && ioctl(self->listener, SECCOMP_IOCTL_NOTIF_RECV, call) == 0)
            return true;
        if (sources[1].revents || sources[0].revents & POLLHUP)
            return false;
    }
}

static task *take_call(program *self, const struct seccomp_notif *call)
{
    task **place = &self->tasks;
    while (*place && (*place)->id != (pid_t)call->pid)
        place = &(*place)->next;
    if (!*place) {
        *place = jist_alloc_zeroed(sizeof(task));
        (*place)->exit_word = self->new_exit_word;
        self->expects_thread = false;
    }
    task *caller = *place;
    *caller = (task){caller->next,
                     self,
                     (pid_t)call->pid,
                     call->id,
                     call->data.nr,
                     .began = jist_now(),
                     .exit_word = caller->exit_word,
                     .idle_calls = caller->idle_calls};
    memcpy(caller->arguments, call->data.args, sizeof caller->arguments);
    return caller;
}

static FILE *open_about(const program *self, const char *name)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/%s", (int)self->pid, name);
    return fopen(path, "re");
}

/* The shim is loaded by the dynamic linker. Without it the program would read the real clock. */
static void require_dynamic_linker(const program *self)
{
    FILE *vector = open_about(self, "auxv");
    unsigned long entry[2] = {0};
    while (vector && fread(entry, sizeof entry, 1, vector) == 1 && entry[0] != AT_BASE)
        ;
    if (vector)
        (void)fclose(vector);
    if (entry[0] == AT_BASE && !entry[1])
        swans_program_fail(self, "is statically linked, which is not supported");
}

static void report_end(program *self)
{
    siginfo_t end = {0};
    while (waitid(P_PID, (id_t)self->pid, &end, WEXITED | WNOWAIT) && errno == EINTR)
        ;
    bool never_ran = self->replacing_image && end.si_code == CLD_EXITED && end.si_status == 127;
    swans_end_program(self, true);
    if (never_ran)
        swans_program_fail(self, "cannot be started: it is no program for this machine, or its interpreter is missing");
    if (end.si_code != CLD_EXITED)
        swans_program_fail(self, "was killed by signal %d (%s)", end.si_status,
                           sigdescr_np(end.si_status) ? sigdescr_np(end.si_status) : "unknown");
    swans_count(&self->layer, end.si_status ? EXEC_FAILED : EXEC_SUCCEEDED, 1);
    char name[16];
    if (end.si_status)
        jist_log("program %s on node %s ended with status %d",
                 ((const exec_config *)swans_config(&self->layer))->command.items[0],
                 swans_name_of(self->layer.info_->network, node_number(node_of(&self->layer)), name), end.si_status);
}

/* Waits until the thread stands at its next call, and so does any thread that it has just made. */
static bool await_next_call(program *self, supervision *watch, pid_t id)
{
    for (bool arrived = false; !arrived || self->expects_thread;) {
        struct seccomp_notif call;
        if (!receive_call(self, watch, &call)) {
            report_end(self);
            return false;
        }
        arrived |= take_call(self, &call)->id == id;
    }
    if (self->replacing_image) {
        self->replacing_image = false;
        require_dynamic_linker(self);
        swans_audit_descriptors(self);
    }
    return true;
}

static void answer(const task *caller, long result)
{
    struct seccomp_notif_resp response = {.id = caller->notification};
    if (result == LET_KERNEL)
        response.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
    else if (result < 0)
        response.error = (int)result;
    else
        response.val = result;
    if (result != LET_KERNEL)
        swans_count(&caller->owner->layer, EXEC_CALLS, 1);
    /* It fails only if the thread is dead, which the next wait finds. */
    while (ioctl(caller->owner->listener, SECCOMP_IOCTL_NOTIF_SEND, &response) && errno == EINTR)
        ;
}

static bool is_in_mask(const program *self, const char *mask, int number)
{
    FILE *status = open_about(self, "status");
    unsigned long long bits = 0;
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, mask, strlen(mask)) == 0)
            bits = strtoull(line + strlen(mask), NULL, 16);
    if (status)
        (void)fclose(status);
    return bits >> (number - 1) & 1;
}

/* What a wait of the first thread ends with if the alarm has gone off. */
static long ring_alarm(task *caller)
{
    program *self = caller->owner;
    if (caller != self->tasks || !swans_take_expirations(&self->alarm) || is_in_mask(self, "SigIgn:", SIGALRM))
        return MUST_WAIT;
    swans_signal_task(caller, SIGALRM);
    if (caller->number == SYS_rt_sigsuspend || caller->number == SYS_rt_sigtimedwait)
        return LET_KERNEL;
    if (is_in_mask(self, "SigBlk:", SIGALRM))
        return MUST_WAIT;
    if (caller->progress)
        return (long)caller->progress;
    return caller->restartable ? -RESTART_UNLESS_HANDLER_OBJECTS : -EINTR;
}

/* A busy wait would never end while time stands still. So a thread that has long done nothing but look is
 * held back now and then, each time for longer, or until something happens. */
static bool is_held_back(task *caller)
{
    enum { TOLERATED_CALLS = 1000, CALLS_BETWEEN_PAUSES = 4, LONGEST_PAUSE_BITS = 13 };
    if (caller->held_back && jist_now() > caller->began) {
        caller->held_back = false;
        caller->began = jist_now();
        return false;
    }
    if (caller->tried || caller->idle_calls < TOLERATED_CALLS || caller->idle_calls % CALLS_BETWEEN_PAUSES)
        return false;
    uint64_t pauses = (caller->idle_calls - TOLERATED_CALLS) / CALLS_BETWEEN_PAUSES;
    caller->wake_at =
        caller->began + (SWANS_MICROSECOND << (pauses < LONGEST_PAUSE_BITS ? pauses : LONGEST_PAUSE_BITS));
    return caller->held_back = true;
}

static long handle(task *caller)
{
    caller->wake_at = JIST_END;
    if (is_held_back(caller))
        return MUST_WAIT;
    for (const system_call *const *table = swans_call_tables; *table; table++) {
        for (const system_call *each = *table; each->handle; each++) {
            if (each->number != caller->number)
                continue;
            long result = each->handle(caller);
            caller->tried = true;
            caller->idle_calls =
                result == -EAGAIN || (each->only_looks && result != MUST_WAIT) ? caller->idle_calls + 1 : 0;
            return result == MUST_WAIT ? ring_alarm(caller) : result;
        }
    }
    return -ENOSYS;
}

/* The kernel clears a word when the thread is gone, and wakes those who wait on it. We hold those. */
static void see_thread_out(program *self, supervision *watch, task *leaving)
{
    for (uint32_t word = 1, polls = 1; swans_copy_in(leaving, &word, leaving->exit_word, sizeof word) && word;
         polls++) {
        sched_yield();
        if (polls % CALLS_BETWEEN_CHECKS == 0)
            supervise(self, watch, false);
    }
    swans_wake_futex(self, leaving->exit_word, UINT32_MAX, LONG_MAX);
    task **place = &self->tasks;
    while (*place != leaving)
        place = &(*place)->next;
    *place = leaving->next;
    jist_free(leaving, sizeof *leaving);
}

/* Returns whether the thread got anywhere. It may be gone then, and so may the process. */
static bool run_task(program *self, supervision *watch, task *running)
{
    bool moved = false;
    for (long result; (result = handle(running)) != MUST_WAIT; moved = true) {
        answer(running, result);
        if (running->number == SYS_exit && running != self->tasks) {
            see_thread_out(self, watch, running);
            return true;
        }
        if (!await_next_call(self, watch, running->id))
            return true;
    }
    return moved;
}

void swans_run_program(program *self)
{
    supervision watch = {0};
    if (self->pid && !self->tasks && !await_next_call(self, &watch, self->pid))
        return;
    /* A thread that is busy cannot be interrupted in a wait. */
    if (self->pid && self->tasks->held_back && swans_take_expirations(&self->alarm))
        swans_signal_task(self->tasks, SIGALRM);
    /* Whatever one thread does may let any other go on, so each move starts the round again. */
    for (task *each = self->tasks; each;) {
        bool is_only_one = each == self->tasks && !each->next;
        bool moved = run_task(self, &watch, each);
        if (moved && is_only_one && self->tasks && !self->tasks->next)
            return;
        each = moved ? self->tasks : each->next;
    }
}

void swans_end_program(program *self, bool tidy)
{
    if (!self->pid)
        return;
    kill(self->pid, SIGKILL);
    while (waitpid(self->pid, NULL, 0) < 0 && errno == EINTR)
        ;
    close(self->pid_fd);
    close(self->listener);
    self->pid = 0;
    for (size_t i = 0; i < self->descriptor_count; i++)
        swans_drop_descriptor(self, i, tidy);
    jist_free((void *)self->descriptors, self->descriptor_count * sizeof(open_object *));
    self->descriptors = NULL;
    self->descriptor_count = 0;
    while (self->tasks) {
        task *gone = self->tasks;
        self->tasks = gone->next;
        jist_free(gone, sizeof *gone);
    }
}

long swans_wait_for(task *caller, jist_time timeout, long on_timeout)
{
    jist_time deadline = timeout == JIST_END ? JIST_END : caller->began + timeout;
    if (deadline <= jist_now())
        return on_timeout;
    caller->wake_at = deadline < caller->wake_at ? deadline : caller->wake_at;
    return MUST_WAIT;
}
