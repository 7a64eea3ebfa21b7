/* Turning a scenario into the description of a network. Nothing is simulated yet. */
#ifndef SWANS_SCENARIO_READ_H
#define SWANS_SCENARIO_READ_H

#include "scenario/values.h"

swans_status swans_read_scenario(const swans_scenario *scenario, swans_network *network, swans_error *error);

/* Checks a scenario without building its nodes. Gives its tree, its paths as a reader notes them, and its size. */
swans_status swans_survey_scenario(const swans_scenario *scenario, bool allow_exec, json_t **tree, json_t *paths,
                                   size_t *nodes, swans_error *error);

/* The keys at the top that are plain values. */
extern const swans_parameter swans_run_parameters[];

/* Gives every node its stack, and the field its kinds of radio. `mobility` is that of all nodes that no
 * override changes. */
bool swans_read_stacks(reader *self, json_t *tree, configured_model mobility);

#endif
