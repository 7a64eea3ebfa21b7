/* A worker's turn on a thread: it runs what is safe and publishes its promise, until it would have to wait. */
#ifndef JIST_PARALLEL_TURN_H
#define JIST_PARALLEL_TURN_H

#include "core/kernel.h"

/* Returns whether the worker has finished the phase. Otherwise its seat says what it waits for. */
bool jist_take_turn(worker *self);

/* Whether a turn is likely to get the worker further. Any thread may ask. */
bool jist_may_go_on(jist_sim *sim, unsigned index);

/* The worker that this one last waited for, or itself. */
unsigned jist_blocker_of(const jist_sim *sim, unsigned index);

/* A whole phase, for a simulation's only worker. */
void jist_work_alone(worker *self);

#endif
