/* Reporting to the caller. `error` may be NULL. */
#ifndef SWANS_SUPPORT_ERROR_H
#define SWANS_SUPPORT_ERROR_H

#include <jist/sim.h>
#include <swans/model.h>

/* Writes the message, and returns `status`. */
swans_status swans_report(swans_error *error, swans_status status, const char *format, ...) JIST_PRINTF(3);
swans_status swans_out_of_memory(swans_error *error);

/* What a status of the engine means to our caller. `sim` may be NULL. */
swans_status swans_engine_outcome(const jist_sim *sim, jist_status status, swans_error *error);

#endif
