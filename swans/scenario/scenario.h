/* A scenario before it is checked: what its file gave, and the changes made since. */
#ifndef SWANS_SCENARIO_SCENARIO_H
#define SWANS_SCENARIO_SCENARIO_H

#include "scenario/sandbox.h"

#include <swans/scenario.h>

enum { DEFAULT_SEED = 1 };

struct swans_scenario {
    /* NULL if there is no file. */
    char *path, *source;
    lua_chunk chunk;
    /* With the changes applied. */
    json_t *tree;
    /* Each is [key, value, whether it appends]. They are kept in case the file must run again. */
    json_t *changes;
};

/* The tree for the seed that it names itself, as a new reference. The file runs again if it drew random
 * numbers under another seed. */
swans_status swans_resolve_scenario(const swans_scenario *self, json_t **tree, swans_error *error);

/* A scenario that can be changed on its own, and borrows the original's file. NULL if memory has run out. */
swans_scenario *swans_scenario_copy(const swans_scenario *self);
uint64_t swans_scenario_seed(const swans_scenario *self);

/* Whether this string of a resolved tree came from a change, and so is no path relative to the file. */
bool swans_came_from_change(const swans_scenario *self, const json_t *string);

#endif
