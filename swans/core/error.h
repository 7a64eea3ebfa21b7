/* Reporting to the caller. `error` may be NULL. */
#ifndef SWANS_CORE_ERROR_H
#define SWANS_CORE_ERROR_H

#include <jist/sim.h>
#include <swans/base.h>

/* Writes the message, and returns `status`. */
swans_status swans_report(swans_error *error, swans_status status, const char *format, ...) JIST_PRINTF(3);
swans_status swans_out_of_memory(swans_error *error);

/* Tells standard error of input that is accepted, but not modelled as it was meant. A process gives each warning once,
 * however many runs it makes. Any thread may call it. */
void swans_warn(const char *format, ...) JIST_PRINTF(1);

/* What a status of the engine means to our caller. `sim` may be NULL. */
swans_status swans_engine_outcome(const jist_sim *sim, jist_status status, swans_error *error);

#endif
