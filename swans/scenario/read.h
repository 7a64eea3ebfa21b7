/* Turning a scenario into the description of a network. Nothing is simulated yet. */
#ifndef SWANS_SCENARIO_READ_H
#define SWANS_SCENARIO_READ_H

#include "phy/phy.h"
#include "scenario/values.h"

/* Also gives the tree that it read, for the caller to release. `files` is as in a reader. */
swans_status swans_read_scenario(const swans_scenario *scenario, swans_network *network, json_t **tree,
                                 file_list *files, swans_error *error);

/* The keys at the top that are plain values. */
extern const swans_parameter swans_run_parameters[];
extern const swans_parameter swans_energy_parameters[];
extern const swans_parameter swans_field_parameters[];

/* Creates the network's motion, medium and physical layer. */
bool swans_read_field(reader *self, json_t *settings);

/* Once the nodes are counted and named. `list` may be NULL. */
bool swans_read_wires(reader *self, json_t *list);
extern const swans_parameter swans_wire_parameters[];

/* Gives every node its stack, and the physical layer its kinds of radio. `mobility` is that of all nodes that no
 * override changes. */
bool swans_read_stacks(reader *self, json_t *tree, configured_model mobility);

/* Gives a stack these layers, lowest first. */
bool swans_lay_out_stack(reader *self, stack *made, const configured_model *models, unsigned count);
/* Where a model's counters and statistics start. The first use of a model makes room for them. */
bool swans_find_counters(reader *self, const swans_model *model, uint32_t *first, uint32_t *first_sample_word);
/* Radios are of one kind if they have the same model, configuration and tuning range. `known_kinds` starts as an empty
 * object. */
bool swans_find_radio_kind(reader *self, json_t *known_kinds, configured_model chosen, const swans_mac_model *mac,
                           swans_band tuning_range, uint16_t *index);
/* How a radio receives under this MAC. */
bool swans_read_radio_rules(reader *self, configured_model chosen, const swans_mac_model *mac, radio_rules *rules);
/* The MAC over a radio, unless `spec` names one. */
const char *swans_usual_mac(configured_model chosen, const json_t *spec);

/* For each layer of a stack, once its model has counters; and then once, when the radios are calibrated. */
bool swans_note_switches(reader *self, const layer_info *layer);
bool swans_size_distance_bins(reader *self);

/* Once the stack has its radios. */
bool swans_read_energy(reader *self, const char *key, json_t *spec, stack *into);
bool swans_read_radio(reader *self, const char *key, json_t *spec, configured_model *read);
bool swans_check_rate(reader *self, const char *key, configured_model radio);
/* Within the bounds that the engine's hop has. */
jist_time swans_shortest_frame_of(configured_model mac, double rate);
/* At least a turnaround. */
jist_time swans_shortest_gap_of(configured_model mac);
bool swans_read_mobility(reader *self, const char *key, json_t *spec, configured_model *read);
/* The `area` of a stack's mobility, which has been read. */
bool swans_read_area(reader *self, const char *key, json_t *spec, stack *into);

/* Counts and names the nodes, and gives those that a trace or a list places their places. `stated` may be 0. */
bool swans_read_population(reader *self, json_t *tree, uint32_t stated, configured_model mobility);
/* Whether `placement`, which may be NULL, is a rule such as "grid", and no list or file. */
bool swans_is_placement_rule(const json_t *placement);

/* Once the nodes have stacks: sizes the field, places the others, and notes heights and absences. */
bool swans_place_nodes(reader *self, json_t *tree);
/* Once the nodes have places. */
void swans_warn_of_unfitting_buildings(const swans_network *network);
/* Once the nodes have places, and all kinds of radio are known. */
bool swans_calibrate_radios(reader *self);
/* After that. */
void swans_warn_of_strays(const swans_network *network);

#endif
