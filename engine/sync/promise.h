/* Conservative synchronization.
 *
 * An event's *bound* is its time + lookahead + distance * hop: the earliest that it can lead to an
 * event on another worker. At every moment each unfinished event is covered by a published time no
 * later than its bound: its worker's `promise`, or the `inbox_bound` of the worker that it was mailed
 * to. The least of the other workers' times is therefore safe, except against answers to mail that
 * this worker has yet to send; so sending lowers `safe` to the bound of what was sent.
 *
 * A promise speaks only of events that exist. An idle worker promises "never", and workers jump over
 * empty stretches of time in one step.
 *
 * Cover is handed on before it is given up:
 *   - a sender lowers the receiver's `inbox_bound`, and counts the parcel, before it raises its promise;
 *   - a receiver lowers its promise before it resets its `inbox_bound`.
 * A reader loads a worker's `inbox_bound` before its promise, so it cannot miss the second hand-over.
 * It can miss the first, between two other workers, and then finds that the count of parcels has
 * changed. All these accesses are sequentially consistent, which is what the argument assumes: each
 * pair above is a store followed by a load of another word, which acquire and release would not order.
 * tests/model/promises.pml checks this protocol, and the sleeping and waking in work.c. */
#ifndef JIST_SYNC_PROMISE_H
#define JIST_SYNC_PROMISE_H

#include "core/kernel.h"

jist_time jist_event_bound(const jist_sim *sim, const event *pending);

void jist_track_border_event(worker *self, const event *pending);

/* To be called for every event that enters the worker's queue. */
static inline void track_distance(worker *self, const event *pending)
{
    if (self->link.tracks_distances)
        jist_track_border_event(self, pending);
}

/* Gives every worker a fresh promise, before a phase. All must be parked. */
void jist_reset_promises(jist_sim *sim);

/* Puts each pending event on the worker that its group now has. All must be parked. */
void jist_rehome_events(jist_sim *sim);

/* Posts the outboxes, then publishes the promise that holds when the next event is at `next`. */
void jist_publish_promise(worker *self, jist_time next);

/* Raises `safe` as far as the others allow, and takes in the mail. Returns false if traffic between
 * others kept it from seeing all that it might. */
bool jist_look_around(worker *self);

/* The least bound that a worker answers for. The order of the two loads matters. */
static inline jist_time published_time(const link_state *link)
{
    jist_time covered = link->inbox_bound;
    return earlier(covered, link->promise);
}

/* The least time that the workers other than `reader` have published. */
jist_time jist_least_promise(const jist_sim *sim, const worker *reader);

/* Puts an event in the outbox for another worker. */
void jist_mail(worker *self, unsigned to, const event *posted);
void jist_post_outboxes(worker *self);
void jist_collect_mail(worker *self);

/* Visits the events of all parcels that the worker still holds, and frees its side of the link. */
void jist_link_finish(worker *self, void (*visit)(void *context, const event *pending), void *context);

#endif
