/* The results of a network as a JSON tree. */
#ifndef SWANS_RESULTS_RESULTS_H
#define SWANS_RESULTS_RESULTS_H

#include "core/network.h"

#include <jansson.h>

/* NULL if memory has run out. */
json_t *swans_collect_results(const swans_network *network);

/* The value at a path such as "flows.each.1.sent", or NULL. */
json_t *swans_lookup(json_t *tree, const char *path);

#endif
