/* One worker's records of a traced or profiled run. */
#ifndef JIST_DEBUG_OBSERVER_H
#define JIST_DEBUG_OBSERVER_H

#include "core/observe.h"

typedef struct {
    uint64_t events;
    int64_t nanoseconds;
} method_cost;

enum { PROFILED_BATCHES = 64 };

typedef struct observer {
    /* The causes of the running event, and its call as it was before it blocked or returned. */
    struct cause *causes;
    call_name running;

    method_cost *charged;
    int64_t charged_since;
    const jist_batch *batches[PROFILED_BATCHES];
    /* By method id, and then by place in `batches`. */
    method_cost costs[METHOD_LIMIT + PROFILED_BATCHES];
} observer;

/* Wraps a call with the chain of events that led to it. */
uint64_t jist_add_causes(worker *self, uint64_t call);

/* Charges the time from here on to this call. */
void jist_charge_to(worker *self, uint64_t call);

#endif
