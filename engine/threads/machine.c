#include "threads/machine.h"

#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    /* After this long, the thread that is waited for may itself be waiting for this processor. */
    SELFISH_NS = 20000,
    SELFISH_TRIES = 512,
    /* A nap takes this part of the time waited so far, so it adds little to any wait. */
    NAPS_PER_WAIT = 8,
    LONGEST_NAP_NS = 2000000,
};

static void relax(void)
{
#ifdef __x86_64__
    __builtin_ia32_pause();
#else
    __asm__ volatile("yield");
#endif
}

void jist_spin(const jist_sim *sim, unsigned tries)
{
    if (sim->team.virtual_cores)
        jist_virtual_idle(sim->team.virtual_cores, 0);
    else if (tries < SELFISH_TRIES)
        relax();
    else
        sched_yield();
}

/* The kernel compares the doorbell after `is_asleep` is set, and a ringer reads that after moving the doorbell. */
static void sleep_on(team_thread *self, uint32_t seen, const struct timespec *longest)
{
    self->is_asleep = true;
    syscall(SYS_futex, &self->doorbell, FUTEX_WAIT_PRIVATE, seen, longest, NULL, 0);
    self->is_asleep = false;
}

void jist_idle(team_thread *self, int64_t waited_ns)
{
    if (self->sim->team.virtual_cores)
        jist_virtual_idle(self->sim->team.virtual_cores, waited_ns);
    else if (waited_ns < SELFISH_NS)
        relax();
    else if (waited_ns < AWAKE_NS)
        sched_yield();
    else
        sleep_on(self, self->doorbell,
                 &(struct timespec){.tv_nsec = earlier(waited_ns / NAPS_PER_WAIT, LONGEST_NAP_NS)});
}

void jist_await_ring(team_thread *self, uint32_t seen)
{
    struct virtual_cores *played = self->sim->team.virtual_cores;
    for (int64_t start = played ? 0 : jist_wall_ns_(); self->doorbell == seen;) {
        if (played)
            jist_virtual_park(played);
        else if (jist_wall_ns_() - start < AWAKE_NS)
            jist_idle(self, jist_wall_ns_() - start);
        else
            sleep_on(self, seen, NULL);
    }
}

void jist_ring(team_thread *other)
{
    other->doorbell++;
    if (other->sim->team.virtual_cores)
        jist_virtual_ring(other->sim->team.virtual_cores, other->index);
    else if (other->is_asleep)
        syscall(SYS_futex, &other->doorbell, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}
