/* Reading and writing a worker's notice. Writers hold the lock of its inbox. Readers take no lock: each time in a
 * notice is a promise of its own, so a mix of old and new ones holds too. */
#ifndef JIST_PARALLEL_NOTICE_H
#define JIST_PARALLEL_NOTICE_H

#include "threads/machine.h"

static inline jist_time read_time(const _Atomic jist_time *time)
{
    return atomic_load_explicit(time, memory_order_acquire);
}

static inline void write_time(_Atomic jist_time *time, jist_time value)
{
    atomic_store_explicit(time, value, memory_order_release);
}

/* What the sender of a bearing promises its receiver at present. */
static inline jist_time read_bound(const jist_sim *sim, const bearing *way)
{
    const notice *theirs = &sim->stations[way->sender].posted;
    may_stall(sim);
    jist_time anywhere = read_time(&theirs->anywhere);
    jist_time beyond[AXES];
    for (unsigned axis = 0; axis < AXES; axis++) {
        may_stall(sim);
        beyond[axis] = read_time(&theirs->beyond[way->sides[axis]]);
    }
    return bound_from(anywhere, beyond, way, sim->space.span);
}

static inline void write_front(const jist_sim *sim, notice *self, const front *value)
{
    touch(sim, self, TOUCH_WRITE);
    for (unsigned side = 0; side < SIDES; side++) {
        write_time(&self->beyond[side], value->beyond[side]);
        may_stall(sim);
    }
    write_time(&self->anywhere, value->anywhere);
}

static inline front read_front(const notice *self)
{
    front value = {read_time(&self->anywhere)};
    for (unsigned side = 0; side < SIDES; side++)
        value.beyond[side] = read_time(&self->beyond[side]);
    return value;
}

static inline void lock_inbox(const jist_sim *sim, inbox *self)
{
    touch(sim, self, TOUCH_WRITE);
    for (unsigned tries = 0; atomic_exchange_explicit(&self->locked, true, memory_order_acquire);)
        while (atomic_load_explicit(&self->locked, memory_order_relaxed))
            jist_spin(sim, tries++);
}

static inline void unlock_inbox(const jist_sim *sim, inbox *self)
{
    may_stall(sim);
    atomic_store_explicit(&self->locked, false, memory_order_release);
}

#endif
