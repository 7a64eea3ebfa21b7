/* The groups that cannot change worker. A frame resumes only on the stack that it was saved from, and a scene lives in
 * its worker's table. Blocking is frequent and moving is rare, so frames are looked for rather than counted. */
#ifndef JIST_PARALLEL_PINS_H
#define JIST_PARALLEL_PINS_H

#include "core/kernel.h"

/* From the leader, between phases. It does nothing if no event has run since the last time. */
void jist_find_pins(worker *leader);

/* After that. */
bool jist_is_pinned(worker *self, uint32_t group);

#endif
