/* Checking a scenario without building its nodes. */
#ifndef SWANS_NETWORK_SURVEY_H
#define SWANS_NETWORK_SURVEY_H

#include <jansson.h>
#include <swans/scenario.h>

/* Gives its tree, its paths as a reader notes them, and its size. */
swans_status swans_survey_scenario(const swans_scenario *scenario, bool allow_exec, json_t **tree, json_t *paths,
                                   size_t *nodes, swans_error *error);

#endif
