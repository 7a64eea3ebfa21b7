/* Running a program: answering its calls until all of its threads wait. */
#include "exec/program.h"

#include <sched.h>
#include <signal.h>
#include <unistd.h>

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
    if (caller->lent_to || is_held_back(caller))
        return MUST_WAIT;
    for (const system_call *const *table = swans_call_tables; *table; table++) {
        for (const system_call *each = *table; each->handle; each++) {
            if (each->number != caller->number)
                continue;
            long result = each->handle(caller);
            caller->tried = true;
            caller->idle_calls =
                result == -EAGAIN || (each->only_looks && result != MUST_WAIT) ? caller->idle_calls + 1 : 0;
            return result == MUST_WAIT ? swans_interrupt_wait(caller) : result;
        }
    }
    return -ENOSYS;
}

/* The kernel clears a word when the thread is gone, and wakes those who wait on it. We hold those. */
static void see_thread_out(supervision *watch, task *leaving)
{
    enum { POLLS_BETWEEN_CHECKS = 4096 };
    for (uint32_t word = 1, polls = 1;
         leaving->exit_word ? swans_copy_in(leaving, &word, leaving->exit_word, sizeof word) && word
                            : tgkill(leaving->owner->pid, leaving->id, 0) == 0;
         polls++) {
        sched_yield();
        if (polls % POLLS_BETWEEN_CHECKS == 0)
            swans_supervise(leaving->owner, watch, false);
    }
    if (leaving->exit_word)
        swans_wake_futex(leaving->owner, leaving->exit_word, false, UINT32_MAX, LONG_MAX);
    swans_remove_task(leaving);
}

/* Returns whether the thread got anywhere. It may be gone then, and so may any process. */
static bool run_task(program *self, supervision *watch, task *running)
{
    bool moved = false;
    pid_t id = running->id;
    for (long result; running && (result = handle(running)) != MUST_WAIT; running = swans_find_task(self, id)) {
        moved = true;
        swans_answer(running, result);
        if (running->number == SYS_exit && id != running->owner->pid)
            see_thread_out(watch, running);
        swans_await_calls(self, watch);
    }
    return moved;
}

void swans_run_program(program *self)
{
    supervision watch = {0};
    swans_ring_alarms(self);
    swans_await_calls(self, &watch);
    /* Whatever one thread does may let any other go on, so each move starts the round again. */
    for (task *each = self->tasks; each;) {
        pid_t only_one = each == self->tasks && !each->next ? each->id : 0;
        self->has_stirred = false;
        bool moved = run_task(self, &watch, each) || self->has_stirred;
        if (moved && self->tasks && self->tasks->id == only_one && !self->tasks->next)
            return;
        each = moved ? self->tasks : each->next;
    }
    if (!self->tasks)
        swans_end_program(self, true);
}

long swans_wait_for(task *caller, jist_time timeout, long on_timeout)
{
    jist_time deadline = timeout == JIST_END ? JIST_END : caller->began + timeout;
    if (deadline <= jist_now())
        return on_timeout;
    caller->wake_at = deadline < caller->wake_at ? deadline : caller->wake_at;
    return MUST_WAIT;
}
