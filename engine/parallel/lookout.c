/* Reading the others' promises: those of near workers one by one, and the floor for the rest. */
#include "parallel/mailbox.h"
#include "parallel/notice.h"
#include "parallel/promise.h"

/* After so many spoilt looks, the thread had better try another worker first. */
enum { MOST_LOOKS = 4 };

static void take_census(jist_sim *sim)
{
    census_state *all = &sim->census;
    touch(sim, &all->number, TOUCH_WRITE);
    if (atomic_load_explicit(&all->in_progress, memory_order_relaxed) || atomic_exchange(&all->in_progress, true))
        return;
    uint32_t number = ++all->number;
    for (unsigned i = 0; i < sim->worker_count; i++)
        fetch_ahead(sim, &sim->stations[i].posted, i);
    jist_time least = JIST_END;
    jist_time mailed = JIST_END;
    unsigned slowest = 0;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        const notice *theirs = &sim->stations[i].posted;
        may_stall(sim);
        (void)atomic_load(&theirs->deliveries);
        jist_time anywhere = read_time(&theirs->anywhere);
        may_stall(sim);
        if (atomic_load_explicit(&theirs->census, memory_order_acquire) == number)
            mailed = earlier(mailed, read_time(&theirs->mailed));
        slowest = anywhere < least ? i : slowest;
        least = earlier(least, anywhere);
    }
    touch(sim, &all->floor, TOUCH_WRITE);
    write_time(&all->floor, later(read_time(&all->floor), earlier(least, mailed)));
    atomic_store_explicit(&all->slowest, slowest, memory_order_relaxed);
    write_time(&all->least, earlier(least, mailed));
    touch(sim, &all->number, TOUCH_WRITE);
    atomic_store_explicit(&all->in_progress, false, memory_order_release);
}

jist_time jist_far_bound(jist_sim *sim, const station *reader, jist_time wanted)
{
    const census_state *all = &sim->census;
    touch(sim, &all->floor, TOUCH_READ);
    jist_time bound = time_after(read_time(&all->floor), reader->far_gap);
    if (bound > wanted)
        return bound;
    const notice *slowest = &sim->stations[atomic_load_explicit(&all->slowest, memory_order_relaxed)].posted;
    touch(sim, slowest, TOUCH_READ);
    if (read_time(&slowest->anywhere) <= read_time(&all->least))
        return bound;
    take_census(sim);
    return time_after(read_time(&all->floor), reader->far_gap);
}

static uint32_t deliveries_to(const jist_sim *sim, const bearing *way)
{
    const notice *theirs = &sim->stations[way->sender].posted;
    may_stall(sim);
    return atomic_load_explicit(&theirs->deliveries, memory_order_acquire);
}

/* Returns false if mail passed between the near workers meanwhile. */
static bool read_near(const jist_sim *sim, const station *own, jist_time *least, uint8_t *blocker)
{
    /* The counts only rise, so their sum stays the same only if each does. */
    uint32_t deliveries = 0;
    *least = JIST_END;
    for (unsigned i = 0; i < own->near_count; i++) {
        deliveries += deliveries_to(sim, &own->near[i]);
        jist_time bound = read_bound(sim, &own->near[i]);
        *blocker = bound < *least ? (uint8_t)i : *blocker;
        *least = earlier(*least, bound);
    }
    if (own->near_count < 2)
        return true;
    for (unsigned i = 0; i < own->near_count; i++)
        deliveries -= deliveries_to(sim, &own->near[i]);
    return !deliveries;
}

static bool look_near(const jist_sim *sim, const station *own, jist_time *least, uint8_t *blocker)
{
    for (unsigned looks = 0; looks < MOST_LOOKS; looks++)
        if (read_near(sim, own, least, blocker))
            return true;
    return false;
}

uint8_t jist_look_around(worker *self, jist_time wanted)
{
    jist_sim *sim = self->sim;
    const station *own = station_of(self);
    for (unsigned i = 0; i < own->near_count; i++)
        fetch_ahead(sim, &sim->stations[own->near[i].sender].posted, i);
    fetch_ahead(sim, &own->mail, own->near_count);
    jist_time least = 0;
    uint8_t blocker = NOT_BLOCKED;
    /* A floor holds only with notices that are read after it. */
    jist_time far = own->has_far ? jist_far_bound(sim, own, -1) : JIST_END;
    if (!look_near(sim, own, &least, &blocker))
        return NOT_BLOCKED;
    if (own->has_far && far <= wanted && least > wanted) {
        jist_time stale = far;
        far = jist_far_bound(sim, own, wanted);
        if (far > stale && !look_near(sim, own, &least, &blocker))
            return NOT_BLOCKED;
    }
    self->view.safe = later(self->view.safe, earlier(least, far));
    jist_collect_mail(self);
    return far < least && least > wanted ? BLOCKED_BY_FLOOR : blocker;
}
