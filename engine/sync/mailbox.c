/* Mail between workers: parcels of events, pushed on a lock-free stack that the owner takes whole. */
#include "core/call.h"
#include "sync/promise.h"

static void post(worker *self, unsigned to)
{
    parcel *sent = self->link.outboxes[to];
    self->link.outboxes[to] = NULL;
    self->link.filled_outboxes &= ~(UINT64_C(1) << to);
    jist_time bound = sent->bound;
    link_state *theirs = &self->sim->workers[to]->link;
    parcel *first = theirs->inbox;
    do {
        sent->next = first;
    } while (!atomic_compare_exchange_weak(&theirs->inbox, &first, sent));
    jist_time covered = theirs->inbox_bound;
    while (bound < covered && !atomic_compare_exchange_weak(&theirs->inbox_bound, &covered, bound))
        ;
    self->link.parcels_posted++;
    jist_wake(self->sim->workers[to]);
}

void jist_post_outboxes(worker *self)
{
    while (self->link.filled_outboxes)
        post(self, (unsigned)__builtin_ctzll(self->link.filled_outboxes));
}

void jist_mail(worker *self, unsigned to, const event *posted)
{
    link_state *link = &self->link;
    /* Promises are made anew for each phase, so they say nothing of later ones. */
    if (UNLIKELY(posted->time < link->promised) && posted->time <= self->sim->team.limit) {
        jist_discard_call(self, posted->call);
        jist_fail("broken promise: this event reaches another worker at %s, but distances ruled that out before %s",
                  jist_format_time(posted->time).text, jist_format_time(link->promised).text);
    }
    parcel *open = link->outboxes[to];
    if (!open) {
        open = link->outboxes[to] = pool_alloc(&self->memory, sizeof *open);
        open->count = 0;
        open->bound = JIST_END;
        link->filled_outboxes |= UINT64_C(1) << to;
    }
    jist_time bound = jist_event_bound(self->sim, posted);
    open->bound = earlier(open->bound, bound);
    event_copy(&open->events[open->count++], posted);
    link->safe = earlier(link->safe, bound);
    self->limit = earlier(self->limit, bound - 1);
    if (open->count == PARCEL_EVENTS)
        post(self, to);
}

void jist_collect_mail(worker *self)
{
    link_state *link = &self->link;
    jist_time covered = link->inbox_bound;
    if (covered == JIST_END && !link->inbox)
        return;
    do {
        if (covered < atomic_load_explicit(&link->promise, memory_order_relaxed))
            link->promise = covered;
    } while (!atomic_compare_exchange_weak(&link->inbox_bound, &covered, JIST_END));
    for (parcel *next = atomic_exchange(&link->inbox, NULL); next;) {
        parcel *taken = next;
        next = taken->next;
        if (next)
            for (size_t i = 0; i < PARCEL_EVENTS; i += 2)
                __builtin_prefetch(&next->events[i]);
        link->promised = earlier(link->promised, taken->bound);
        for (size_t i = 0; i < taken->count; i++) {
            queue_push(&self->queue, taken->events[i]);
            track_distance(self, &taken->events[i]);
        }
        pool_free(&self->memory, taken, sizeof *taken);
    }
    /* Whoever the old inbox bound held back may go on, even if the promise stays as it is. */
    jist_wake_unblocked(self);
}

static void finish_parcel(parcel *held, void (*visit)(void *context, const event *pending), void *context)
{
    for (size_t i = 0; held && i < held->count; i++)
        visit(context, &held->events[i]);
    jist_pool_give_back(held);
}

void jist_link_finish(worker *self, void (*visit)(void *context, const event *pending), void *context)
{
    for (parcel *next = atomic_exchange(&self->link.inbox, NULL); next;) {
        parcel *held = next;
        next = held->next;
        finish_parcel(held, visit, context);
    }
    for (size_t i = 0; i < self->link.unrouted_count; i++)
        visit(context, &self->link.unrouted[i]);
    for (unsigned i = 0; i < JIST_MAX_THREADS; i++)
        finish_parcel(self->link.outboxes[i], visit, context);
    jist_pool_give_back(self->link.border);
}
