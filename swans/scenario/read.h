/* Turning a scenario into the description of a network. Nothing is simulated yet. */
#ifndef SWANS_SCENARIO_READ_H
#define SWANS_SCENARIO_READ_H

#include "scenario/values.h"

/* Also gives the tree that it read, for the caller to release. `paths` is as in a reader. */
swans_status swans_read_scenario(const swans_scenario *scenario, swans_network *network, json_t **tree, json_t *paths,
                                 swans_error *error);

/* The keys at the top that are plain values. */
extern const swans_parameter swans_run_parameters[];

/* Gives every node its stack, and the field its kinds of radio. `mobility` is that of all nodes that no
 * override changes. */
bool swans_read_stacks(reader *self, json_t *tree, configured_model mobility);

/* Sizes the field, and gives every node its first place. `placement` may be NULL. */
bool swans_place_nodes(reader *self, const json_t *placement);

#endif
