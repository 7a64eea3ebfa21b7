/** @file
 * A scenario: a tree of settings, from a Lua file or from a C driver. The keys are the same
 *  either way, and are checked when a network is made from it. */
#ifndef SWANS_SCENARIO_H
#define SWANS_SCENARIO_H

#include <swans/base.h>

JIST_BEGIN_C_

typedef struct swans_scenario swans_scenario;

/** An empty scenario, or NULL if memory has run out. */
SWANS_API swans_scenario *swans_scenario_create(void);

/** Runs a Lua file that returns a table. It has no access to files or processes, and is stopped after
 *  5 s of processor time or 1 GiB of memory. */
SWANS_API swans_status swans_scenario_load(const char *path, swans_scenario **scenario, swans_error *error);

/** Replaces one key, such as "mac.rts_threshold" or "flows.2.rate" (lists count from 1). The value is
 *  formatted as by printf, and is then a number, true, false, a Lua table in braces, or else a string.
 *  Paths in it are relative to the working directory. */
SWANS_API swans_status swans_scenario_set(swans_scenario *scenario, swans_error *error, const char *key,
                                          const char *format, ...) JIST_PRINTF(4);

/** The same, but adds the value to the end of the list at `key`, such as "flows" or "placement". */
SWANS_API swans_status swans_scenario_append(swans_scenario *scenario, swans_error *error, const char *key,
                                             const char *format, ...) JIST_PRINTF(4);

/** Accepts NULL. Networks made from the scenario do not need it. */
SWANS_API void swans_scenario_destroy(swans_scenario *scenario);

JIST_END_C_

#endif
