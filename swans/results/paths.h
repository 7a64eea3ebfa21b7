/* The dotted paths that name results, such as "flows.sent". */
#ifndef SWANS_RESULTS_PATHS_H
#define SWANS_RESULTS_PATHS_H

#include "node/network.h"

#include <jansson.h>

/* Whether one path is the other, or leads through it. */
bool swans_lies_under(const char *path, const char *above);

/* The result that would overwrite a counter of this path, or be overwritten by it. NULL if there is none. */
const char *swans_result_in_the_way(const swans_network *network, const char *path);

/* The value at a path such as "flows.each.1.sent", or NULL. */
json_t *swans_lookup(json_t *tree, const char *path);

/* The object that holds the end of a path, which is made if need be; `path` is left at its last name. NULL if memory
 * has run out. */
json_t *swans_make_parent(json_t *tree, const char **path);

#endif
