/* Reading the flows of a scenario: listed, drawn at random, or in a file. */
#ifndef SWANS_SCENARIO_FLOWS_H
#define SWANS_SCENARIO_FLOWS_H

#include "flows/flows.h"
#include "scenario/values.h"
#include "text/words.h"

extern const swans_parameter swans_flow_parameters[];

/* Reads the scenario's `flows`, which may be NULL, or more of them for a running network. */
bool swans_read_flows(reader *in, json_t *spec);

/* The defaults, for a flow whose nodes are still to be set. */
flow_plan swans_default_flow(const swans_network *network);
#define TCP_HAS_NO_RATE "a tcp flow is a bulk transfer, so its rate and jitter are ignored"
/* What is wrong with a plan, or NULL. */
const char *swans_flow_fault(const flow_plan *plan);
/* False if memory has run out. */
bool swans_add_flow(flow_set *self, const flow_plan *plan);

/* The two kinds of file. They report their failures through `text`. */
bool swans_read_flow_table(flow_set *self, text_reader *text);
bool swans_read_cbrgen(flow_set *self, text_reader *text);

#endif
