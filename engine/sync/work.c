/* A worker's part in a phase: run what is safe, publish, and wait when nothing is. */
#include "core/dispatch.h"
#include "debug/timeline.h"
#include "host/clock.h"
#include "sync/promise.h"

#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    /* A worker publishes this often in a horizon, so that the others can follow closely. */
    SLICES_PER_HORIZON = 16,
    /* Waking a thread can take this long on a virtual machine, and meanwhile its waker runs into it
     * and sleeps in turn. */
    SPIN_NS = 500000,
    /* After this long, the worker that is waited for may itself be waiting for this processor. */
    SELFISH_NS = 20000,
    /* With more workers than processors, a waiter offers its processor this often before it sleeps. */
    CROWDED_YIELDS = 16,
};

static void lower(_Atomic jist_time *value, jist_time to)
{
    jist_time seen = *value;
    while (to < seen && !atomic_compare_exchange_weak(value, &seen, to))
        ;
}

void jist_stop_phase(worker *self, jist_time limit)
{
    jist_sim *sim = self->sim;
    self->limit = earlier(self->limit, limit);
    if (limit >= sim->team.limit)
        return;
    lower(&sim->team.limit, limit);
    for (unsigned i = 0; i < sim->worker_count; i++)
        jist_wake(sim->workers[i]);
}

void jist_request_end(worker *self, jist_time time)
{
    lower(&self->sim->team.end_time, time);
    jist_stop_phase(self, time);
}

/* A sleeper announces itself and then checks once more; a waker publishes and then looks for sleepers.
 * Both sides are sequentially consistent, so one of them sees the other. */
void jist_wake(worker *sleeper)
{
    link_state *link = &sleeper->link;
    if (link->awaited == JIST_END || atomic_exchange(&link->awaited, JIST_END) == JIST_END)
        return;
    link->doorbell++;
    syscall(SYS_futex, &link->doorbell, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void jist_wake_unblocked(worker *self)
{
    const jist_sim *sim = self->sim;
    if (!sim->team.sleepers)
        return;
    /* The least time binds all but the worker that published it, which the second least binds. */
    jist_time least = JIST_END;
    jist_time second = JIST_END;
    unsigned slowest = 0;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        jist_time published = published_time(&sim->workers[i]->link);
        second = earlier(second, later(least, published));
        slowest = published < least ? i : slowest;
        least = earlier(least, published);
    }
    for (unsigned i = 0; i < sim->worker_count; i++)
        if (sim->workers[i]->link.awaited < (i == slowest ? second : least))
            jist_wake(sim->workers[i]);
}

static bool has_news(const worker *self, jist_time awaited)
{
    return self->link.inbox || self->link.inbox_bound != JIST_END || self->sim->team.limit < awaited ||
           jist_least_promise(self->sim, self) > awaited;
}

static void sleep_until_news(worker *self, jist_time awaited)
{
    link_state *link = &self->link;
    team *crew = &self->sim->team;
    uint32_t rung = link->doorbell;
    crew->sleepers++;
    link->awaited = awaited;
    if (!has_news(self, awaited))
        syscall(SYS_futex, &link->doorbell, FUTEX_WAIT_PRIVATE, rung, NULL, NULL, 0);
    link->awaited = JIST_END;
    crew->sleepers--;
}

static void relax(void)
{
#ifdef __x86_64__
    __builtin_ia32_pause();
#else
    __asm__ volatile("yield");
#endif
}

/* Returns once all others have promised past `awaited`, or something else has changed. */
static void wait_for_others(worker *self, jist_time awaited)
{
    bool uncrowded = self->sim->team.uncrowded;
    int64_t start = wall_ns();
    int64_t waited = 0;
    for (unsigned round = 1; !has_news(self, awaited); round++) {
        waited = round % 64 && waited < SELFISH_NS ? waited : wall_ns() - start;
        if (uncrowded ? waited > SPIN_NS : round > CROWDED_YIELDS)
            sleep_until_news(self, awaited);
        else if (uncrowded && waited < SELFISH_NS)
            relax();
        else
            sched_yield();
    }
    self->stats.waiting_seconds += (double)(wall_ns() - start) * 1e-9;
    if (UNLIKELY(self->sim->team.timeline))
        self->link.timeline_mark = thread_ns();
}

static jist_time next_event_time(const worker *self)
{
    return self->failure.happened ? JIST_END : jist_queue_earliest(&self->queue);
}

static void run_from(worker *self, jist_time next, jist_time limit)
{
    team *crew = &self->sim->team;
    if (UNLIKELY(atomic_load_explicit(&crew->interrupted, memory_order_relaxed))) {
        jist_heed_interrupt();
        jist_stop_phase(self, time_after(later(next, self->current.time), self->sim->horizon));
        limit = earlier(limit, crew->limit);
    }
    jist_run_slice(self, limit);
    atomic_store_explicit(&self->link.reached, self->current.time, memory_order_relaxed);
}

void jist_work(worker *self)
{
    const jist_sim *sim = self->sim;
    link_state *link = &self->link;
    if (sim->worker_count == 1) {
        for (jist_time next; (next = next_event_time(self)) <= sim->team.limit;)
            run_from(self, next, sim->team.limit);
        return;
    }
    for (bool looked = false, seen_all = false;;) {
        jist_time next = next_event_time(self);
        jist_publish_promise(self, next);
        if (UNLIKELY(sim->team.timeline))
            jist_record_stretch(sim->team.timeline,
                                (timeline_record){self->index, looked ? -1 : link->reached, link->promised},
                                &link->timeline_mark);
        /* Read after the promises behind `safe`: whoever lowered it did so before promising past it. */
        jist_time limit = sim->team.limit;
        jist_time wanted = earlier(next, limit);
        if (wanted < link->safe && next <= limit) {
            jist_time slice_end = time_after(next, sim->horizon ? sim->horizon / SLICES_PER_HORIZON : JIST_END);
            /* Another worker may be waiting for just this event to be over. */
            if (link->border_count)
                slice_end = earlier(slice_end, link->border[0].time);
            run_from(self, next, earlier(earlier(limit, link->safe - 1), slice_end));
            looked = false;
        } else if (wanted < link->safe && looked) {
            return;
        } else {
            if (looked && seen_all)
                wait_for_others(self, wanted);
            seen_all = jist_look_around(self);
            looked = true;
        }
    }
}
