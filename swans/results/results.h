/* The results of a network as a JSON tree. */
#ifndef SWANS_RESULTS_RESULTS_H
#define SWANS_RESULTS_RESULTS_H

#include "core/network.h"

#include <jansson.h>

/* NULL if memory has run out. */
json_t *swans_collect_results(const swans_network *network);

/* For a network that has been read and need not be built: every result that a run of it can have outside "run", as
 * zero. NULL if memory has run out. */
json_t *swans_result_shape(const swans_network *network);

/* The result that would overwrite a counter of this path, or be overwritten by it. NULL if there is none. */
const char *swans_result_in_the_way(const swans_network *network, const char *path);

/* The value at a path such as "flows.each.1.sent", or NULL. */
json_t *swans_lookup(json_t *tree, const char *path);

#endif
