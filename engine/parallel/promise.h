/* Conservative synchronization. docs/architecture.md has the picture, and tests/model/promises.pml the model.
 *
 * The invariant: every event that has not finished is *covered* by a notice, whose bound for each other worker is no
 * later than anything that the event leads to there. An event in a queue or an inbox is covered by that worker's
 * notice, and one in an outbox by its sender's. It is kept by two rules:
 *   1. A sender lowers the receiver's notice, and counts the delivery, before it raises its own.
 *   2. A worker publishes the lesser of its own front and its inbox's, under the inbox's lock.
 *
 * A worker may then run all events before the least bound of the others, with three precautions:
 *   3. Notices are read one by one, and cover may pass from one not yet read to one already read. So the reader looks
 *      at the counts of deliveries again, and starts over if one has changed. If none has, then whatever those workers
 *      hold at the end of the first pass descends from what they held when they were read.
 *   4. Workers that are far are not read at all. The *floor* covers them, with the gap to the nearest added. A census
 *      finds it from all notices; mail that is posted meanwhile is reported by its sender, in `mailed`. The floor is
 *      read before the near notices: it says nothing of events that have run, and their mail may be with a near worker.
 *   5. No notice covers the answer to mail that is yet to be sent. So sending lowers `safe` to the mail's own bound.
 *
 * Progress: the earliest event of all, at t, is under every bound, since none is below t + lookahead. A promise speaks
 * only of events that exist, so an idle worker promises "never", and empty stretches of time are passed in one step.
 * Nobody waits for a signal: threads poll the seats, so there is no wake-up to lose.
 *
 * Memory order: notices are written with release and read with acquire. Whoever sees a raised notice therefore sees
 * the deliveries before it, which is all that 1 to 3 need. In 4, the census counts its number up and then reads each
 * count of deliveries, while a sender counts a delivery and then reads the number. Those four are sequentially
 * consistent, so the census sees the delivery or the sender sees the census. */
#ifndef JIST_PARALLEL_PROMISE_H
#define JIST_PARALLEL_PROMISE_H

#include "core/kernel.h"

/* In a placed model: the front of one event that is on this worker. */
front jist_event_front(const jist_sim *sim, unsigned holder, const event *pending);

/* And that of all in its queue. Sets `held_by`. */
front jist_survey_front(worker *self);

/* In any other: the earliest that an event can lead to one on another worker. */
jist_time jist_stated_bound(const jist_sim *sim, const event *pending);

static inline jist_time event_bound(const worker *self, const event *pending)
{
    return self->view.tracks_distances ? jist_stated_bound(self->sim, pending)
                                       : time_after(pending->time, self->sim->config.lookahead);
}

void jist_track_border_event(worker *self, const event *pending);
/* The least bound of the pending events, the first of which is at `next`. Sets `held_by`. */
jist_time jist_least_stated_bound(worker *self, jist_time next);

/* To be called for every event that enters the worker's queue. */
static inline void track_distance(worker *self, const event *pending)
{
    if (self->view.tracks_distances)
        jist_track_border_event(self, pending);
}

/* Before a phase: gives every worker a plain promise. Returns the time of the first event, or less. */
jist_time jist_reset_promises(jist_sim *sim);

/* Posts the outboxes, and then publishes the front of what is left. */
void jist_publish_promise(worker *self);

/* Raises `safe` as far as the others allow, and takes in the mail. Returns what holds it back, as a seat's `blocker`.
 * The floor is brought up to date only if it does not let `wanted` pass. */
uint8_t jist_look_around(worker *self, jist_time wanted);

/* What the floor promises a worker, after a census if that could take it past `wanted`. */
jist_time jist_far_bound(jist_sim *sim, const station *reader, jist_time wanted);

static inline jist_time next_event_time(const worker *self)
{
    return self->failing.first.happened ? JIST_END : jist_queue_earliest(&self->queue);
}

#endif
