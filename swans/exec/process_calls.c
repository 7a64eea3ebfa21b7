/* Making processes and threads, replacing their code, and waiting for their end. */
#include "exec/program.h"

#include <sched.h>
#include <sys/wait.h>

static long on_clone(task *caller)
{
#ifdef __x86_64__
    enum { EXIT_WORD_ARGUMENT = 3 };
    uint64_t flags = caller->number == SYS_clone ? caller->arguments[0] : caller->number == SYS_vfork ? CLONE_VFORK : 0;
#else
    enum { EXIT_WORD_ARGUMENT = 4 };
    uint64_t flags = caller->arguments[0];
#endif
    program *family = caller->family;
    if (flags &
        (CLONE_NEWNS | CLONE_NEWCGROUP | CLONE_NEWUTS | CLONE_NEWIPC | CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET))
        return swans_lacks("new namespaces", -EPERM);
    if (!(flags & CLONE_THREAD) && flags & (CLONE_FILES | CLONE_PARENT))
        return swans_lacks("a process that shares its maker's descriptors or parent", -EINVAL);
    if (!(flags & CLONE_THREAD) && !family->has_namespace)
        swans_program_fail(family,
                           "starts another process, which needs a PID namespace, and this system lets you make none");
    /* The kernel would do so too, and we would wait for a child in vain. */
    if (swans_has_signal(caller))
        return -RESTART_ALWAYS;
    family->cloning = caller;
    family->clone_flags = flags;
    family->new_exit_word = flags & CLONE_CHILD_CLEARTID ? caller->arguments[EXIT_WORD_ARGUMENT] : 0;
    return LET_KERNEL;
}

static long on_exec(task *caller)
{
    if (caller->owner->thread_count > 1)
        swans_program_fail(caller->family, "calls exec while it has several threads, which is not supported");
    caller->owner->replacing_image = true;
    return LET_KERNEL;
}

static long on_exit_thread(task *caller)
{
    if (caller->id == caller->owner->pid && caller->owner->thread_count > 1)
        swans_program_fail(caller->family, "ends its first thread before the others, which is not supported");
    return LET_KERNEL;
}

/* The kernel does the call as soon as it would not block. */
static long on_wait(task *caller)
{
    bool by_type = caller->number == SYS_waitid;
    int type = (int)caller->arguments[0];
    pid_t wanted = !by_type        ? type
                   : type == P_ALL ? -1
                   : type == P_PID ? (pid_t)caller->arguments[1]
                                   : -(pid_t)caller->arguments[1];
    if (by_type && type > P_PGID)
        return swans_lacks("waiting for a process by its descriptor", -EINVAL);
    if (caller->arguments[by_type ? 3 : 2] & WNOHANG)
        return LET_KERNEL;
    bool has_child = false;
    for (const process *each = caller->family->processes; each; each = each->next) {
        if (each->parent != caller->owner || swans_is_reaped(each) || !swans_is_meant(caller, each, wanted))
            continue;
        if (each->has_ended)
            return LET_KERNEL;
        has_child = true;
    }
    caller->restartable = true;
    return has_child ? MUST_WAIT : LET_KERNEL;
}

bool swans_is_meant(const task *caller, const process *other, pid_t wanted)
{
    return wanted > 0 ? other->apparent_pid == wanted
                      : wanted == -1 || swans_group_of(other) == (wanted ? -wanted : swans_group_of(caller->owner));
}

/* One of these is the first call of each new thread or image, which so stands still until its turn comes. And no
 * process ends out of its turn. */
static long on_landmark(task *caller)
{
    (void)caller;
    return LET_KERNEL;
}

const system_call swans_process_calls[] = {
#ifdef SYS_fork
    {SYS_fork, on_clone},
    {SYS_vfork, on_clone},
    {SYS_arch_prctl, on_landmark},
#endif
    {SYS_clone, on_clone},
    {SYS_execve, on_exec},
    {SYS_execveat, on_exec},
    {SYS_exit, on_exit_thread},
    {SYS_wait4, on_wait, true},
    {SYS_waitid, on_wait, true},
    {SYS_set_robust_list, on_landmark},
    {SYS_set_tid_address, on_landmark},
    {SYS_sigaltstack, on_landmark},
    {SYS_exit_group, on_landmark},
    {0},
};
