/* Signals. The kernel keeps and delivers them, but it cannot wake a thread that stands at a call, so we end its wait.
 */
#include "exec/program.h"

#include <signal.h>
#include <unistd.h>

enum { OWN, SHARED, BLOCKED, IGNORED, CAUGHT, MASKS };

#define BIT(number) (UINT64_C(1) << ((number)-1))
/* Left to its default, any other signal ends a process as it is sent. Those that dump core do so once they are
 * delivered. */
#define NOT_FATAL_AT_ONCE                                                                                    \
    (BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH) | BIT(SIGQUIT) | BIT(SIGILL) | BIT(SIGTRAP) | \
     BIT(SIGABRT) | BIT(SIGBUS) | BIT(SIGFPE) | BIT(SIGSEGV) | BIT(SIGXCPU) | BIT(SIGXFSZ) | BIT(SIGSYS))
#define STOPPING (BIT(SIGSTOP) | BIT(SIGTSTP) | BIT(SIGTTIN) | BIT(SIGTTOU))

static void read_masks(const task *of, uint64_t masks[MASKS])
{
    static const char *const names[MASKS] = {"SigPnd:", "ShdPnd:", "SigBlk:", "SigIgn:", "SigCgt:"};
    swans_read_status(of->id, MASKS, names, masks);
}

void swans_read_wait_mask(task *caller, uint64_t address)
{
    caller->has_wait_mask = address && swans_copy_in(caller, &caller->wait_mask, address, sizeof caller->wait_mask);
}

bool swans_has_signal(const task *caller)
{
    process *owner = caller->owner;
    if (!owner->may_have_signal)
        return false;
    uint64_t masks[MASKS];
    read_masks(caller, masks);
    bool is_alone = owner->thread_count == 1;
    /* Of several threads, the kernel has marked only one for a signal to the process. */
    uint64_t pending =
        masks[OWN] | (is_alone || caller->has_wait_mask || caller->id == owner->told_of_child ? masks[SHARED] : 0);
    bool has_any = masks[OWN] | masks[SHARED];
    for (const task *each = caller->family->tasks; !is_alone && !has_any && each; each = each->next) {
        uint64_t others[MASKS] = {0};
        if (each->owner == owner && each != caller)
            read_masks(each, others);
        has_any = others[OWN];
    }
    owner->may_have_signal = has_any;
    return pending & ~(!caller->has_wait_mask
                           ? masks[BLOCKED]
                           : caller->wait_mask & (caller->number == SYS_rt_sigtimedwait ? masks[BLOCKED] : UINT64_MAX));
}

/* Only the kernel can deliver a signal under a wait's own mask. It finds nothing ready, since the stand-ins never are.
 */
long swans_interrupt_wait(task *caller)
{
    return !swans_has_signal(caller) ? MUST_WAIT
           : caller->has_wait_mask   ? LET_KERNEL
           : caller->progress        ? (long)caller->progress
           : caller->restartable     ? -RESTART_IF_HANDLER_ASKS
                                     : -EINTR;
}

void swans_signal_task(const task *target, int number)
{
    tgkill(target->owner->pid, target->id, number);
    target->owner->may_have_signal = true;
}

/* The first thread that does not block the signal, or NULL. */
static task *taker_of(const process *target, int number, pid_t thread, uint64_t masks[MASKS])
{
    for (task *each = target->family->tasks; each; each = each->next) {
        if (each->owner != target || (thread && each->id != thread))
            continue;
        read_masks(each, masks);
        if (!(masks[BLOCKED] & BIT(number)))
            return each;
    }
    return NULL;
}

/* To one real thread, or to the process if that is 0. A process that it ends counts as running until it is gone. */
static void send_signal(process *target, pid_t thread, int number)
{
    uint64_t masks[MASKS] = {0};
    task *taker = number ? taker_of(target, number, thread, masks) : NULL;
    bool is_default = taker && !((masks[IGNORED] | masks[CAUGHT]) & BIT(number));
    if (is_default && STOPPING & BIT(number))
        swans_program_fail(target->family, "stops a process with signal %d, which is not supported", number);
    if (thread || (taker && target->thread_count > 1))
        tgkill(target->pid, thread ? thread : taker->id, number);
    else
        syscall(SYS_pidfd_send_signal, target->pid_fd, number, NULL, 0);
    target->may_have_signal = true;
    /* With another signal pending the kernel leaves even a fatal one to be delivered. */
    if (is_default && !(NOT_FATAL_AT_ONCE & BIT(number)) &&
        (number == SIGKILL || !((masks[OWN] | masks[SHARED]) & ~masks[BLOCKED])))
        taker->is_running = true;
}

void swans_ring_alarms(program *self)
{
    for (process *each = self->processes; each; each = each->next)
        if (swans_take_expirations(&each->alarm))
            send_signal(each, 0, SIGALRM);
}

static long on_kill(task *caller)
{
    pid_t wanted = (pid_t)caller->arguments[0];
    int number = (int)caller->arguments[1];
    long result = number < 0 || number >= NSIG ? -EINVAL : -ESRCH;
    for (process *each = caller->family->processes; each && result != -EINVAL; each = each->next) {
        if (swans_is_reaped(each) || !swans_is_meant(caller, each, wanted) || (wanted == -1 && each == caller->owner))
            continue;
        result = 0;
        if (!each->has_ended)
            send_signal(each, 0, number);
    }
    return result;
}

static long on_kill_thread(task *caller)
{
    int number = (int)caller->arguments[2];
    if (number < 0 || number >= NSIG)
        return -EINVAL;
    for (const task *each = caller->family->tasks; each; each = each->next) {
        uint64_t apparent = (uint64_t)each->id;
        if (each->owner->apparent_pid != (pid_t)caller->arguments[0])
            continue;
        if (caller->family->has_namespace)
            swans_read_status(each->id, 1, (const char *[]){"NSpid:"}, &apparent);
        if ((pid_t)apparent == (pid_t)caller->arguments[1]) {
            send_signal(each->owner, each->id, number);
            return 0;
        }
    }
    return -ESRCH;
}

static long on_pause(task *caller)
{
    jist_time timeout = JIST_END;
    bool is_timed = caller->number == SYS_rt_sigtimedwait;
    if (is_timed || caller->number == SYS_rt_sigsuspend)
        swans_read_wait_mask(caller, caller->arguments[0]);
    caller->wait_mask = is_timed ? ~caller->wait_mask : caller->wait_mask;
    long fault = is_timed ? swans_read_duration(caller, caller->arguments[2], false, &timeout) : 0;
    return fault ? fault : swans_wait_for(caller, timeout, timeout ? -EAGAIN : LET_KERNEL);
}

const system_call swans_signal_calls[] = {
#ifdef SYS_pause
    {SYS_pause, on_pause},
#endif
    {SYS_kill, on_kill, true},
    {SYS_tgkill, on_kill_thread},
    {SYS_rt_sigsuspend, on_pause},
    {SYS_rt_sigtimedwait, on_pause},
    {0},
};
