/* What threads ask of the machine that they run on, which is real, or else played by virtual.h. On a real one, the
 * marks that the virtual one needs cost a branch. */
#ifndef JIST_THREADS_MACHINE_H
#define JIST_THREADS_MACHINE_H

#include "core/kernel.h"
#include "threads/virtual.h"
#include <jist/detail/clock.h>

/* A thread that has nothing to do keeps looking for this long before it first sleeps. Waking it can take as long on a
 * virtual machine. */
enum { AWAKE_NS = 300000 };

/* The threads' clock. */
static inline int64_t machine_ns(const jist_sim *sim)
{
    return UNLIKELY(sim->team.virtual_cores) ? jist_virtual_now(sim->team.virtual_cores) : jist_wall_ns_();
}

/* Before an access to a cache line that threads share. */
static inline void touch(const jist_sim *sim, const void *line, touch_kind kind)
{
    if (UNLIKELY(sim->team.virtual_cores))
        jist_virtual_touch(sim->team.virtual_cores, line, kind);
}

/* Asks for the line at `position` in a series, whose fetches overlap. */
static inline void fetch_ahead(const jist_sim *sim, const void *line, unsigned position)
{
    __builtin_prefetch(line);
    touch(sim, line, position ? TOUCH_STREAMED : TOUCH_READ);
}

/* Between two accesses to one line, where another thread may come in. */
static inline void may_stall(const jist_sim *sim)
{
    if (UNLIKELY(sim->team.is_seeded))
        jist_virtual_step(sim->team.virtual_cores);
}

/* After a stretch of work, before others can see its effects. */
static inline void pass_time(const jist_sim *sim)
{
    if (UNLIKELY(sim->team.virtual_cores))
        jist_virtual_step(sim->team.virtual_cores);
}

/* In a loop that waits for a few instructions of another thread, which may have lost its processor. */
void jist_spin(const jist_sim *sim, unsigned tries);

/* In a loop that has found nothing to do for `waited_ns`. It returns soon, whether or not anything has changed. */
void jist_idle(team_thread *self, int64_t waited_ns);

/* Returns once the thread's doorbell has moved on from `seen`. */
void jist_await_ring(team_thread *self, uint32_t seen);
void jist_ring(team_thread *other);

#endif
