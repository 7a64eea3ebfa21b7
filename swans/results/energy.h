/* The section "energy" of the results. */
#ifndef SWANS_RESULTS_ENERGY_H
#define SWANS_RESULTS_ENERGY_H

#include "node/network.h"

#include <jansson.h>

/* Each adds nothing if no node has `energy`, and returns false if memory has run out. The second adds every key that a
 * run could give, and the third is for one node's entry. */
bool swans_add_energy(const swans_network *network, json_t *tree, jist_time now);
bool swans_add_energy_shape(const swans_network *network, json_t *tree);
bool swans_add_node_energy(const swans_network *network, uint32_t number, json_t *entry, jist_time now);

#endif
