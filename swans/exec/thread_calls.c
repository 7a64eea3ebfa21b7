/* A thread runs until it must wait, so we keep the futexes on which they do. */
#include "exec/program.h"

#include <linux/futex.h>
#include <sched.h>

long swans_wake_futex(const process *self, uint64_t word, bool is_shared, uint64_t bits, long most)
{
    for (long count = 0;; count++) {
        task *longest = NULL;
        for (task *each = self->family->tasks; each; each = each->next)
            if ((each->owner == self || (is_shared && each->is_futex_shared)) && each->futex == word &&
                each->futex_bits & bits && !each->woken && (!longest || each->futex_turn < longest->futex_turn))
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
        caller->is_futex_shared = !(arguments[1] & FUTEX_PRIVATE_FLAG);
        caller->futex_bits = with_bits ? (uint32_t)arguments[5] : UINT32_MAX;
        caller->futex_turn = caller->family->futex_turns++;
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
        swans_program_fail(caller->family, "uses futex operation %d, which is not supported", operation);
    return swans_wake_futex(caller->owner, arguments[0], !(arguments[1] & FUTEX_PRIVATE_FLAG),
                            operation == FUTEX_WAKE ? UINT32_MAX : (uint32_t)arguments[5], (int)arguments[2]);
}

/* Runtimes size themselves by this, and only one thread runs at a time. */
static long on_affinity(task *caller)
{
    uint64_t processors = 1;
    return caller->arguments[1] < sizeof processors                                       ? -EINVAL
           : swans_copy_out(caller, caller->arguments[2], &processors, sizeof processors) ? (long)sizeof processors
                                                                                          : -EFAULT;
}

/* Lets the other threads have their turn. Without that moment a loop around it could never end. */
static long on_yield(task *caller)
{
    return swans_wait_for(caller, SWANS_MICROSECOND, 0);
}

const system_call swans_thread_calls[] = {
    {SYS_futex, on_futex}, {SYS_sched_yield, on_yield}, {SYS_sched_getaffinity, on_affinity}, {0}};
