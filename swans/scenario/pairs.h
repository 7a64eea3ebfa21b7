/* Draws the ends of random flows, from the seed alone. */
#ifndef SWANS_SCENARIO_PAIRS_H
#define SWANS_SCENARIO_PAIRS_H

#include "flows/flows.h"
#include "scenario/selection.h"

typedef struct {
    const swans_network *network;
    uint64_t stream;
    /* All nodes, from west to east. The owner frees it. */
    struct candidate *by_x;
} matchmaker;

typedef struct {
    /* Empty for all nodes. */
    node_list sources, destinations;
    /* The greatest distance at the start, or when both first exist, or 0. */
    double within;
} pair_rules;

/* Needed once before a pair is drawn within a distance. False if memory has run out. */
bool swans_prepare_near_pairs(matchmaker *self);

/* Sets the ends of a plan to two nodes that both exist at some time between its start and stop. False if it finds none.
 */
bool swans_draw_pair(matchmaker *self, const pair_rules *rules, flow_plan *plan);

#endif
