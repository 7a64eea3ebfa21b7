/* Changing parameters during a run. A change is first *planned*, which checks all of it and alters nothing, and is then
 * carried out, which cannot be refused. Before the nodes are built, planning checks it against the scenario. */
#ifndef SWANS_SCENARIO_CHANGES_H
#define SWANS_SCENARIO_CHANGES_H

#include "flows/flows.h"
#include "phy/changes.h"
#include "scenario/change_keys.h"
#include "scenario/variants.h"

enum { MOST_KEYS_AT_ONCE = 32 };

typedef struct {
    change_key key;
    /* The text of the key, and where messages say that it stands. */
    key_path name, place;
    json_t *value;
} setting;

typedef struct {
    setting settings[MOST_KEYS_AT_ONCE];
    size_t setting_count;
    /* NULL stands for all nodes, of which those that lack a parameter are passed over. */
    const uint32_t *nodes;
    size_t node_count;
    /* NULL, or in place of the value of the one setting: a number for each of the nodes, or NaN for no change. */
    const double *values;
    /* For a check before the run: earlier changes may make values go together that the scenario's would not. */
    bool checks_each_value_alone;
} change_request;

typedef struct {
    swans_layer *layer;
    const layer_info *info;
} layer_change;

typedef struct {
    size_t flow;
    double rate;
    jist_time stop;
} flow_change;

/* Start from zero, with `network` set. */
typedef struct {
    swans_network *network;
    layer_change *layers;
    size_t layer_count, layer_capacity;
    radio_change *radios;
    size_t radio_count, radio_capacity;
    new_radio_kind *kinds;
    size_t kind_count, kind_capacity;
    flow_change *flows;
    size_t flow_count, flow_capacity;
    /* Of the MACs that change, or 0. */
    jist_time shortest_frame, shortest_gap;
} change_plan;

bool swans_plan_change(reader *in, const change_request *request, change_plan *plan);
/* From serial code, with the plan as its context. */
void swans_carry_out_change(void *plan);
void swans_free_change_plan(change_plan *plan);

/* The parts of swans_plan_change(). */
bool swans_plan_flow_changes(reader *in, const change_request *request, change_plan *plan);

/* A new value for a parameter of a layer, or of the radio under a MAC. */
typedef struct {
    const setting *setting;
    const swans_parameter *parameter;
    uint8_t layer;
    bool is_of_radio;
    /* As it lies in a configuration. */
    swans_range value;
} parameter_edit;

/* Makes the edits for a radio, or the others, in given parameters. Returns the place of the last, or NULL. */
const char *swans_put_values(void *given, const parameter_edit *edits, size_t count, bool of_radio);

/* A variant of a layer with these edits, or NULL after a refusal. `kind` is that of the radio under a MAC, or of
 * the node's first. */
variant *swans_make_variant(reader *in, change_plan *plan, const layer_info *old, uint16_t kind,
                            const parameter_edit *edits, size_t count);
/* That of a kind which the physical layer has, or which the plan adds. */
const swans_radio_config *swans_planned_radio(const change_plan *plan, size_t kind);

#endif
