/* Semaphores and barriers. */
#include "process/primitive.h"

typedef struct {
    list line;
    const char *name;
    uint64_t permits;
} semaphore;

JIST_PRIVATE_CLASS_(semaphore, BLOCKING(bool, acquire, (uint64_t, permits), (jist_time, timeout)),
                    EVENT(release, (uint64_t, permits)), FIELD(uint64_t, permits), DESTROY());

static void semaphore_on_destroy(semaphore *self)
{
    jist_close_line(running_worker(), &self->line, "semaphore");
}

static void semaphore_on_release(semaphore *self, uint64_t permits)
{
    worker *running = running_worker();
    JIST_REQUIRE(permits <= UINT64_MAX - self->permits, "a semaphore's permits overflow");
    self->permits += permits;
    for (wait_place *first; (first = jist_first_in_line(running, &self->line));) {
        uint64_t wanted = *(uint64_t *)first->data;
        if (wanted > self->permits)
            break;
        self->permits -= wanted;
        jist_wake_waiter(running, first->owner, 0);
    }
}

static bool acquire(jist_handle handle, semaphore *self, uint64_t permits, jist_time timeout)
{
    worker *running = running_worker();
    jist_time deadline = jist_timeout_deadline(running, timeout);
    if (permits <= self->permits && !jist_first_in_line(running, &self->line)) {
        self->permits -= permits;
        return true;
    }
    if (!timeout)
        return false;
    waiter *waiting = jist_new_waiter(running, "semaphore", self->name, 1, sizeof permits);
    stand_in_line(waiting, 0, &self->line, memcpy(waiter_extra(waiting), &permits, sizeof permits));
    bool granted = jist_await(running, waiting, deadline) != WAIT_TIMED_OUT;
    jist_free_waiter(running, waiting);
    /* A smaller request may have stood behind this one. */
    if (!granted && jist_exists(handle))
        semaphore_on_release(self, 0);
    return granted;
}

static bool semaphore_on_acquire(semaphore *self, uint64_t permits, jist_time timeout)
{
    return acquire(jist_this(), self, permits, timeout);
}

jist_semaphore jist_semaphore_create(const char *name, uint64_t permits)
{
    semaphore_ref made = semaphore_create(&(semaphore){.name = name, .permits = permits});
    list_init(&semaphore_state(made)->line);
    return (jist_semaphore){made.handle};
}

HOT_INLINE bool ask_for_permits(worker *running, semaphore_ref ref, uint64_t permits, jist_time timeout)
{
    if (is_at_hand(running, ref.handle))
        return acquire(ref.handle, semaphore_state(ref), permits, timeout);
    set_out_for(running, ref.handle);
    return semaphore_acquire(ref, permits, timeout);
}

__attribute__((noinline, cold)) static bool ask_checked(semaphore_ref ref, uint64_t permits, jist_time timeout)
{
    const semaphore *state = peek_at(running_worker(), &semaphore_class, ref.handle);
    jist_check_request(running_worker(), ref.handle, ASKS_FOR_PERMITS, state ? state->name : NULL, timeout);
    bool granted = ask_for_permits(running_worker(), ref, permits, timeout);
    jist_note_outcome(running_worker(), ref.handle, ASKS_FOR_PERMITS, granted);
    return granted;
}

bool jist_semaphore_acquire(jist_semaphore target, uint64_t permits, jist_time timeout)
{
    worker *running = running_worker();
    semaphore_ref ref = {target.handle};
    return UNLIKELY(running->watch.checker) ? ask_checked(ref, permits, timeout)
                                            : ask_for_permits(running, ref, permits, timeout);
}

void jist_semaphore_release(jist_semaphore target, uint64_t permits)
{
    worker *running = running_worker();
    semaphore_ref ref = {target.handle};
    if (UNLIKELY(running->watch.checker))
        jist_note_release(running, ref.handle);
    if (is_at_hand(running, ref.handle)) {
        semaphore_on_release(semaphore_state(ref), permits);
        return;
    }
    jist_time left = set_out_for(running, ref.handle);
    semaphore_release(ref, permits);
    running->now = left;
}

typedef struct {
    list line;
    const char *name;
    unsigned parties, arrived;
} barrier;

JIST_PRIVATE_CLASS_(barrier, BLOCKING(bool, wait), FIELD(unsigned, arrived), DESTROY());

static void barrier_on_destroy(barrier *self)
{
    jist_close_line(running_worker(), &self->line, "barrier");
}

static bool barrier_on_wait(barrier *self)
{
    worker *running = running_worker();
    if (++self->arrived < self->parties) {
        jist_wait_in_line(running, &self->line, "barrier", self->name, JIST_END);
        return false;
    }
    self->arrived = 0;
    for (wait_place *first; (first = jist_first_in_line(running, &self->line));)
        jist_wake_waiter(running, first->owner, 0);
    /* The last to come is also the last to go on. */
    jist_wait(0);
    return true;
}

jist_barrier jist_barrier_create(const char *name, unsigned parties)
{
    JIST_REQUIRE(parties, "a barrier needs at least one party");
    barrier_ref made = barrier_create(&(barrier){.name = name, .parties = parties});
    list_init(&barrier_state(made)->line);
    return (jist_barrier){made.handle};
}

bool jist_barrier_wait(jist_barrier target)
{
    worker *running = running_worker();
    barrier_ref ref = {target.handle};
    if (is_at_hand(running, ref.handle))
        return barrier_on_wait(barrier_state(ref));
    set_out_for(running, ref.handle);
    return barrier_wait(ref);
}
