/* Threads and processes. A thread runs until it must wait, so we keep the futexes on which they do. */
#include "exec/program.h"

#include <linux/futex.h>
#include <sched.h>

long swans_wake_futex(program *self, uint64_t word, uint64_t bits, long most)
{
    for (long count = 0;; count++) {
        task *longest = NULL;
        for (task *each = self->tasks; each; each = each->next)
            if (each->futex == word && each->futex_bits & bits && !each->woken &&
                (!longest || each->futex_turn < longest->futex_turn))
                longest = each;
        if (!longest || count >= most)
            return count;
        longest->woken = true;
    }
}

static long wait_on_futex(task *caller, bool with_bits)
{
    const uint64_t *arguments = caller->arguments;
    if (caller->woken)
        return 0;
    if (!caller->tried) {
        uint32_t value = 0;
        long fault = swans_copy_in(caller, &value, arguments[0], sizeof value)
                         ? swans_read_duration(caller, arguments[3], false, &caller->duration)
                         : -EFAULT;
        if (fault || value != (uint32_t)arguments[2])
            return fault ? fault : -EAGAIN;
        if (with_bits && caller->duration != JIST_END)
            caller->duration =
                swans_time_of_reading(caller->duration, arguments[1] & FUTEX_CLOCK_REALTIME) - caller->began;
        caller->futex = arguments[0];
        caller->futex_bits = with_bits ? (uint32_t)arguments[5] : UINT32_MAX;
        caller->futex_turn = caller->owner->futex_turns++;
    }
    return swans_wait_for(caller, caller->duration, -ETIMEDOUT);
}

static long on_futex(task *caller)
{
    const uint64_t *arguments = caller->arguments;
    int operation = (int)arguments[1] & FUTEX_CMD_MASK;
    if (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET)
        return wait_on_futex(caller, operation == FUTEX_WAIT_BITSET);
    if (operation != FUTEX_WAKE && operation != FUTEX_WAKE_BITSET)
        swans_program_fail(caller->owner, "uses futex operation %d, which is not supported", operation);
    return swans_wake_futex(caller->owner, arguments[0], operation == FUTEX_WAKE ? UINT32_MAX : (uint32_t)arguments[5],
                            (int)arguments[2]);
}

static long on_clone(task *caller)
{
#ifdef __x86_64__
    enum { EXIT_WORD_ARGUMENT = 3 };
#else
    enum { EXIT_WORD_ARGUMENT = 4 };
#endif
    if (caller->number != SYS_clone || !(caller->arguments[0] & CLONE_THREAD))
        swans_program_fail(caller->owner,
                           "starts another process, which is not supported: give each program an entry of its own");
    caller->owner->expects_thread = true;
    caller->owner->new_exit_word = caller->arguments[EXIT_WORD_ARGUMENT];
    return LET_KERNEL;
}

/* It is the first call of a new thread, which so stands still until its turn comes. */
static long on_robust_list(task *caller)
{
    (void)caller;
    return LET_KERNEL;
}

static long on_exit_thread(task *caller)
{
    if (caller == caller->owner->tasks && caller->next)
        swans_program_fail(caller->owner, "ends its first thread before the others, which is not supported");
    return LET_KERNEL;
}

static long on_exec(task *caller)
{
    if (caller->owner->tasks->next)
        swans_program_fail(caller->owner, "calls exec while it has threads, which is not supported");
    caller->owner->replacing_image = true;
    return LET_KERNEL;
}

/* Lets the other threads have their turn. Without that moment a loop around it could never end. */
static long on_yield(task *caller)
{
    return swans_wait_for(caller, SWANS_MICROSECOND, 0);
}

const system_call swans_thread_calls[] = {
#ifdef SYS_fork
    {SYS_fork, on_clone},  {SYS_vfork, on_clone},
#endif
    {SYS_clone, on_clone}, {SYS_futex, on_futex},   {SYS_set_robust_list, on_robust_list}, {SYS_exit, on_exit_thread},
    {SYS_execve, on_exec}, {SYS_execveat, on_exec}, {SYS_sched_yield, on_yield},           {0},
};
