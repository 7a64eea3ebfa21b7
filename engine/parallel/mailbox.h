/* Mail between workers. */
#ifndef JIST_PARALLEL_MAILBOX_H
#define JIST_PARALLEL_MAILBOX_H

#include "core/kernel.h"

/* Puts an event in the outbox for a worker. */
void jist_mail(worker *self, unsigned to, const event *posted);

/* Moves all outboxes to their inboxes, and lowers the receivers' notices. Returns the least `anywhere` of that mail. */
jist_time jist_post_outboxes(worker *self);

/* Moves the inbox to the queue. */
void jist_collect_mail(worker *self);

/* Visits the events of all parcels that the worker still holds, and frees its outlook. */
void jist_finish_mail(worker *self, void (*visit)(void *context, const event *pending), void *context);

#endif
