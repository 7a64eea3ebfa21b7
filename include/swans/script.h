/** @file
 * Lua scripts that drive the engine, and plug-ins.
 *
 * A script reaches every class that the process has loaded through the reflection tables. Unlike a
 * scenario it is a program, with all of Lua's libraries. */
#ifndef SWANS_SCRIPT_H
#define SWANS_SCRIPT_H

#include <jist/sim.h>
#include <swans/base.h>

JIST_BEGIN_C_

/** Loads a shared object, whose classes and models register themselves. It stays for good. */
SWANS_API swans_status swans_load_plugin(const char *path, swans_error *error);

/** Runs a script as the first event of a new simulation, and that to its end. `arguments` ends with NULL,
 *  and is what the script gets as `...`. It and `config` may be NULL. A fault of the script is SWANS_BAD_INPUT. */
SWANS_API swans_status swans_run_script(const char *path, const char *const *arguments, const jist_config *config,
                                        swans_error *error);

/** From a running model: starts a script at local time, in the caller's group, with an interpreter of its
 *  own. A fault of the script fails the run. */
SWANS_API void swans_start_script(const char *path, const char *const *arguments);

JIST_END_C_

#endif
