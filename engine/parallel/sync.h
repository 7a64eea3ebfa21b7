/* Conservative synchronization over shared memory. docs/architecture.md has a picture, and tests/model/sync.pml is a
 * model of the protocol for Spin.
 *
 * Terms. Workers are the logical processes, and a message is an event that one worker sends to another.
 *   EOT   A worker's *earliest output time* towards another: the worker's events, and all that follows from them, cause
 *         no earlier event there. Each worker publishes its EOTs in shared memory, in place of null messages.
 *   EIT   A worker's *earliest input time*: the least EOT of the others towards it. Events before the EIT may run.
 *   LBTS  The *lower bound on the time stamp* of all future messages: the least EOT of all workers.
 * An EOT here is conditional, as in Chandy and Sherman's algorithm: it counts only the events that exist. A message
 * that arrives later may therefore lower it.
 *
 * The invariant. Every unfinished event is *covered* by some published EOT, which means that this EOT, towards each
 * other worker, is no later than anything that the event causes there. An event in a queue or an inbox is covered by
 * the EOT of the worker that holds it. An event in an outbox is covered by its sender's EOT. Two rules keep this true:
 *   1. A sender lowers the receiver's published EOT, and counts the delivery, before it raises its own EOT.
 *   2. A worker publishes the lesser of its queue's EOT and its inbox's EOT, while it holds the inbox's lock.
 * A model may confine a batch to part of its reach, and widen it again from an event whose own EOT covers the rest. So
 * no published EOT has to fall for that. The worker only counts the wider batch before it next raises its EOT.
 *
 * Safety. By the invariant, the least published EOT at any one instant is a valid EIT. But a worker cannot read all
 * EOTs at one instant, and they do not cover its own future messages. So it takes three precautions:
 *   3. The EOTs are read one by one. Meanwhile a message may pass from a worker that is not yet read to one that is
 *      already read, and so be missed. The reader therefore reads the counts of deliveries a second time, and starts
 *      over if any has changed. If none has, then every event that those workers hold at the end of the first pass
 *      descends from an event that they held when they were read.
 *   4. Only neighbours are read. The LBTS, plus the travel time from the nearest far worker, stands in for the others.
 *      A *reduction* computes the LBTS from all published EOTs. It could miss a message that is delivered while it
 *      runs (the transient message problem), so the sender reports that message in `transient_eot`. The LBTS must be
 *      read before the neighbours' EOTs, because it says nothing of events that have already run, and the messages of
 *      those events may by now be with a neighbour.
 *   5. No published EOT covers the answer to a message that is yet to be sent. So a worker that sends a message lowers
 *      its own EIT to the earliest time at which an answer could arrive.
 *
 * Progress. Let the earliest event of all be at time t. No EOT is below t + lookahead, so that event can run. An idle
 * worker publishes JIST_END, so an empty stretch of time is passed in one step. No worker waits for a signal: threads
 * poll the workers' scheduling states, so there is no wake-up to lose.
 *
 * Memory order. EOTs are written with release and read with acquire. Whoever sees a raised EOT therefore sees the
 * deliveries that came before it, which is all that rules 1 to 3 need. In rule 4, the reduction increments its number
 * and then reads each count of deliveries, while a sender increments a count of deliveries and then reads the
 * reduction's number. These four accesses are sequentially consistent, so either the reduction sees the delivery, or
 * the sender sees the reduction. */
#ifndef JIST_PARALLEL_SYNC_H
#define JIST_PARALLEL_SYNC_H

#include "core/kernel.h"

/* EOTs in a placed model (placed_eot.c). */

/* The EOT vector of one event, if worker `holder` has it. */
eot_vector jist_placed_event_eot(const jist_sim *sim, unsigned holder, const event *pending);
/* Before a phase, since positions and bounding rectangles may have changed. */
void jist_reset_placed_eot(worker *self);
/* For a batch in the worker's queue that now acts further from its origin than when the run was summed up. */
void jist_cover_widened_batch(worker *self, const event *pending);
/* The EOT vector of the worker's whole queue. Sets `critical_time`. */
eot_vector jist_placed_queue_eot(worker *self);

/* EOTs in any other model, which are the same in all directions (stated_distances.c). */

jist_time jist_stated_event_eot(const jist_sim *sim, const event *pending);
/* The EOT of the worker's whole queue, whose first event is at `next`. Sets `critical_time`. */
jist_time jist_stated_queue_eot(worker *self, jist_time next);
void jist_track_border_event(worker *self, const event *pending);

static inline jist_time unplaced_event_eot(const worker *self, const event *pending)
{
    if (self->sync.tracks_distances)
        return jist_stated_event_eot(self->sim, pending);
    return time_after(pending->time, self->sim->config.lookahead);
}

/* To be called for every event that enters the worker's queue. */
static inline void track_distance(worker *self, const event *pending)
{
    if (self->sync.tracks_distances)
        jist_track_border_event(self, pending);
}

/* Publishing EOTs (eot.c). */

/* Before a phase: sets each worker's EOT from its first event and the lookahead alone. Returns a lower bound on the
 * time of the first event of all. */
jist_time jist_reset_eots(jist_sim *sim);
/* Delivers the worker's outboxes, and then publishes the EOT of the events that it still has. */
void jist_publish_eot(worker *self);

/* Reading them (eit.c, lbts.c). `wanted` is the time that the reader wants to run, or NO_TIME_WANTED. The LBTS is
 * computed anew only if it is too low for that time. */

enum { NO_TIME_WANTED = -1 };

/* Raises the worker's EIT as far as the others allow, and receives its messages. Returns the `blocker` for its
 * scheduling state. */
uint8_t jist_update_eit(worker *self, jist_time wanted);
/* The EOT of all far workers towards the worker that has these neighbours. */
jist_time jist_far_eot(jist_sim *sim, const neighbour_list *neighbours, jist_time wanted);

/* A worker that has failed runs no more events. */
static inline jist_time next_event_time(const worker *self)
{
    return self->failing.first.happened ? JIST_END : jist_queue_earliest(&self->queue);
}

#endif
