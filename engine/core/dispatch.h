/* The event loop. */
#ifndef JIST_CORE_DISPATCH_H
#define JIST_CORE_DISPATCH_H

#include "core/kernel.h"

/* Runs the worker's events up to `limit`, or as many as it should before it looks at the others. */
void jist_run_slice(worker *self, jist_time limit);

/* Runs one call as the root entity, while all other workers are parked. */
void jist_run_alone(worker *self, jist_time time, uint64_t call);

/* The loop itself, which starts afresh at the top of the stack whenever an event blocks. */
void jist_event_loop(worker *self);

/* Runs the worker's `next` event, which has left the queue. */
void jist_dispatch(worker *self);

#endif
