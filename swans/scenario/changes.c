#include "scenario/changes.h"

#include "registry/registry.h"
#include "support/array.h"

#include <stdlib.h>

enum { MOST_EDITS = 4 * MOST_KEYS_AT_ONCE, REMEMBERED_VARIANTS = 256 };

/* A variant, and all that it follows from beside its parameters. */
typedef struct {
    const layer_info *shared;
    uint16_t old_kind;
    double value;
    variant *made;
} remembered_variant;

typedef struct {
    reader *in;
    const change_request *request;
    change_plan *plan;
    /* The stack of the node before, and what the request means for it. The edits are sorted by layer. */
    const stack *layers;
    parameter_edit edits[MOST_EDITS], power_edits[MOST_KEYS_AT_ONCE];
    size_t edit_count, power_edit_count;
    /* By setting: whether any node has its parameter, and else the last model that the key named. */
    bool is_found[MOST_KEYS_AT_ONCE];
    const swans_model *named_models[MOST_KEYS_AT_ONCE];
    /* The present node's own value, or 0. */
    double value;
    /* So that layers which change alike share a variant. One that is forgotten is only made again. */
    remembered_variant remembered[REMEMBERED_VARIANTS];
    uint64_t *draft;
    size_t draft_size;
} planner;

static bool is_power(const parameter_edit *edit)
{
    return edit->is_of_radio && edit->parameter->offset == offsetof(swans_radio_config, power);
}

static bool read_edit(planner *self, parameter_edit *edit, const json_t *value)
{
    return swans_read_value(self->in, edit->setting->place.text, value, edit->parameter, &edit->value);
}

static bool add_edit(planner *self, const layer_info *layer, size_t index)
{
    const setting *given = &self->request->settings[index];
    parameter_edit edit = {.setting = given, .layer = layer->index, .is_of_radio = given->key.owner == OF_RADIO};
    const swans_model *model = layer->model;
    if (edit.is_of_radio)
        model = &rules_of(layer->network->phy, layer->stack, layer->interface)->model->model;
    self->named_models[index] = model;
    edit.parameter = swans_parameter_named(model, given->key.parameter);
    if (!edit.parameter && !self->request->nodes)
        return true;
    if (!edit.parameter || !swans_can_change(model, edit.parameter))
        return swans_refuse_change(self->in, given->place.text, &given->key, model);
    if (edit.is_of_radio && !is_power(&edit) && !layer->model->changed)
        return swans_refuse(self->in, given->place.text,
                            "under the MAC %s only a radio's power can change during a run", layer->model->name);
    if (self->edit_count == MOST_EDITS)
        return swans_refuse(self->in, given->place.text, "that changes over %d values of a node at once", MOST_EDITS);
    if (!self->request->values && !read_edit(self, &edit, given->value))
        return false;
    self->is_found[index] = true;
    if (is_power(&edit))
        self->power_edits[self->power_edit_count++] = edit;
    else
        self->edits[self->edit_count++] = edit;
    return true;
}

static bool find_edits(planner *self, const stack *layers, uint32_t number)
{
    const change_request *request = self->request;
    bool is_named[MOST_KEYS_AT_ONCE] = {0};
    self->layers = layers;
    self->edit_count = self->power_edit_count = 0;
    for (const layer_info *layer = layers->layers; layer < layers->layers + layers->layer_count; layer++) {
        for (size_t i = 0; i < request->setting_count; i++) {
            if (!swans_key_names_layer(&request->settings[i].key, layer))
                continue;
            is_named[i] = true;
            if (!add_edit(self, layer, i))
                return false;
        }
    }
    for (size_t i = 0; request->nodes && i < request->setting_count; i++) {
        char name[16];
        if (!is_named[i] && !is_of_flows(&request->settings[i].key))
            return swans_refuse(self->in, request->settings[i].place.text, "node %.50s has no such layer",
                                swans_name_of(self->in->network, number, name));
    }
    return true;
}

/* The request has one setting, whose `value` is a real number that can be overwritten. */
static bool read_own_value(planner *self, parameter_edit *edits, size_t count)
{
    for (parameter_edit *edit = edits; edit < edits + count; edit++) {
        const json_t *value = edit->setting->value;
        if (edit->parameter->type == SWANS_FLAG && (self->value == 0 || self->value == 1))
            value = json_boolean(self->value == 1);
        else if (json_real_set(edit->setting->value, self->value) != 0)
            return swans_refuse(self->in, edit->setting->place.text, "must be a finite number, not %g", self->value);
        if (!read_edit(self, edit, value))
            return false;
    }
    return true;
}

/* Leaves the layer's parameters, with the edits made, in `draft`. */
static bool draft_parameters(planner *self, const layer_info *old, const parameter_edit *edits, size_t count)
{
    size_t size = room_for_config(old->model);
    if (!self->draft || size > self->draft_size) {
        free(self->draft);
        self->draft_size = size;
        self->draft = malloc(size + 1);
    }
    if (!self->draft)
        return swans_reader_out_of_memory(self->in);
    memcpy(self->draft, given_parameters(old->model, old->config), size);
    swans_put_values(self->draft, edits, count, false);
    return true;
}

static remembered_variant *slot_for_draft(planner *self, const remembered_variant *wanted)
{
    uint64_t hash = 0;
    memcpy(&hash, &wanted->value, sizeof hash);
    hash += (uintptr_t)wanted->shared + wanted->old_kind;
    for (size_t i = 0; i < room_for_config(wanted->shared->model) / sizeof hash; i++)
        hash = hash * 31 + self->draft[i];
    return &self->remembered[jist_mix(hash) % REMEMBERED_VARIANTS];
}

/* The caller gets a share in the variant. */
static variant *variant_for(planner *self, const layer_info *old, uint16_t kind, const parameter_edit *edits,
                            size_t count)
{
    if (!draft_parameters(self, old, edits, count))
        return NULL;
    remembered_variant wanted = {.shared = &self->layers->layers[old->index], .old_kind = kind, .value = self->value};
    remembered_variant *slot = slot_for_draft(self, &wanted);
    if (slot->shared == wanted.shared && slot->old_kind == kind && slot->value == wanted.value &&
        memcmp(given_parameters(old->model, slot->made->configs), self->draft, old->model->config_size) == 0) {
        slot->made->users++;
        return slot->made;
    }
    wanted.made = swans_make_variant(self->in, self->plan, old, kind, edits, count);
    if (wanted.made)
        *slot = wanted;
    return wanted.made;
}

/* `host` is NULL before the nodes are built. */
static uint16_t present_kind(const planner *self, const node *host, unsigned interface)
{
    const phy *all = self->in->network->phy;
    return host ? all->radios[host->first_radio + interface].antenna.kind : self->layers->radio_kinds[interface];
}

/* `kinds` goes by interface, and is kept up to date. */
static bool plan_layer(planner *self, const node *host, const parameter_edit *edits, size_t count, uint16_t *kinds)
{
    change_plan *plan = self->plan;
    const layer_info *shared = &self->layers->layers[edits->layer];
    swans_layer *layer = host ? layer_in(host, shared) : NULL;
    if (!swans_reserve((void *)&plan->layers, plan->layer_count, &plan->layer_capacity, sizeof(layer_change)))
        return swans_reader_out_of_memory(self->in);
    variant *made =
        variant_for(self, layer ? layer->info_ : shared, present_kind(self, host, shared->interface), edits, count);
    if (!made)
        return false;
    plan->layers[plan->layer_count++] = (layer_change){.layer = layer, .info = &made->info};
    if (shared->model->kind == SWANS_MAC)
        kinds[shared->interface] = made->radio_kind;
    return true;
}

static bool check_frequencies(const planner *self, const uint16_t *kinds)
{
    for (unsigned i = 1; i < self->layers->radio_count; i++)
        for (unsigned earlier = 0; earlier < i; earlier++)
            if (swans_planned_radio(self->plan, kinds[i])->frequency ==
                swans_planned_radio(self->plan, kinds[earlier])->frequency)
                return swans_refuse(self->in, self->edits->setting->place.text,
                                    "two radios of one node need different frequencies");
    return true;
}

static bool plan_radios(planner *self, const node *host, const uint16_t *kinds)
{
    change_plan *plan = self->plan;
    for (unsigned interface = 0; interface < self->layers->radio_count; interface++) {
        radio_change change = {.radio = host->first_radio + interface, .kind = kinds[interface]};
        change.power = power_of_radio(self->in->network->phy, change.radio);
        bool is_changed = change.kind != present_kind(self, host, interface);
        for (const parameter_edit *edit = self->power_edits; edit < self->power_edits + self->power_edit_count;
             edit++) {
            if (edit->layer == interface) {
                change.power = edit->value.low;
                is_changed = true;
            }
        }
        if (!is_changed)
            continue;
        if (!swans_reserve((void *)&plan->radios, plan->radio_count, &plan->radio_capacity, sizeof change))
            return swans_reader_out_of_memory(self->in);
        plan->radios[plan->radio_count++] = change;
    }
    return true;
}

static bool plan_node(planner *self, uint32_t number)
{
    const swans_network *network = self->in->network;
    const stack *layers = stack_of_node(network, number);
    bool is_like_last = layers == self->layers;
    if (!is_like_last && !find_edits(self, layers, number))
        return false;
    if (self->request->values && (!read_own_value(self, self->edits, self->edit_count) ||
                                  !read_own_value(self, self->power_edits, self->power_edit_count)))
        return false;
    const node *host = network->has_started ? network->nodes.hosts[number] : NULL;
    if (network->has_started && !host)
        return true;
    if (!host && (self->request->checks_each_value_alone || (is_like_last && !self->request->values)))
        return true;
    uint16_t kinds[MAX_INTERFACES] = {0};
    for (unsigned interface = 0; interface < layers->radio_count; interface++)
        kinds[interface] = present_kind(self, host, interface);
    for (size_t first = 0, end = 0; first < self->edit_count; first = end) {
        while (end < self->edit_count && self->edits[end].layer == self->edits[first].layer)
            end++;
        if (!plan_layer(self, host, self->edits + first, end - first, kinds))
            return false;
    }
    return (!self->edit_count || check_frequencies(self, kinds)) && (!host || plan_radios(self, host, kinds));
}

/* No node has the layer. That is no fault if it is an application whose share of the nodes is empty. */
static bool check_unused_setting(const planner *self, const setting *given)
{
    const swans_model *model = given->key.owner == OF_NAMED_MODEL ? given->key.model : NULL;
    if (given->key.owner == OF_LISTED_APP)
        model = self->in->network->applications[given->key.number - 1].model;
    if (!model || model->kind != SWANS_APPLICATION)
        return swans_refuse(self->in, given->place.text, "no node has such a layer");
    const swans_parameter *parameter = swans_parameter_named(model, given->key.parameter);
    if (!parameter || !swans_can_change(model, parameter))
        return swans_refuse_change(self->in, given->place.text, &given->key, model);
    swans_range unused;
    return self->request->values || swans_read_value(self->in, given->place.text, given->value, parameter, &unused);
}

static bool check_all_are_found(const planner *self)
{
    for (size_t i = 0; i < self->request->setting_count; i++) {
        const setting *given = &self->request->settings[i];
        if (self->is_found[i] || is_of_flows(&given->key))
            continue;
        if (self->named_models[i])
            return swans_refuse_change(self->in, given->place.text, &given->key, self->named_models[i]);
        if (!check_unused_setting(self, given))
            return false;
    }
    return true;
}

static void blame_node(reader *in, uint32_t number)
{
    if (!in->error || in->status != SWANS_BAD_INPUT)
        return;
    char name[16];
    char *end = strchr(in->error->message, 0);
    (void)snprintf(end, sizeof in->error->message - (size_t)(end - in->error->message), " (for node %.50s)",
                   swans_name_of(in->network, number, name));
}

static bool plan_nodes(planner *self)
{
    const change_request *request = self->request;
    for (size_t i = 0; i < request->node_count; i++) {
        uint32_t number = request->nodes ? request->nodes[i] : (uint32_t)i;
        self->value = request->values ? request->values[i] : 0;
        if (isnan(self->value) || plan_node(self, number))
            continue;
        if (request->values && self->is_found[0])
            blame_node(self->in, number);
        return false;
    }
    /* With no node to change, the keys are checked against all. */
    if (self->layers)
        return check_all_are_found(self);
    change_request for_all = *request;
    for_all.nodes = NULL;
    self->request = &for_all;
    bool fine = true;
    for (uint32_t number = 0; fine && number < self->in->network->nodes.count; number++)
        if (stack_of_node(self->in->network, number) != self->layers)
            fine = find_edits(self, stack_of_node(self->in->network, number), number);
    fine = fine && check_all_are_found(self);
    self->request = request;
    return fine;
}

bool swans_plan_change(reader *in, const change_request *request, change_plan *plan)
{
    for (size_t i = 0; in->network->sumo && !request->nodes && !request->values && i < request->setting_count; i++)
        if (!is_of_flows(&request->settings[i].key))
            return swans_refuse(in, request->settings[i].place.text,
                                "with a live SUMO, name the nodes: those that come later would not get the change");
    planner *self = calloc(1, sizeof *self);
    if (!self)
        return swans_reader_out_of_memory(in);
    self->in = in;
    self->request = request;
    self->plan = plan;
    bool fine = plan_nodes(self);
    free(self->draft);
    free(self);
    return fine && swans_plan_flow_changes(in, request, plan);
}

/* The applications of a vehicle start when it first is on the road. */
static bool has_started(const swans_layer *layer)
{
    const presence_table *presence = &layer->info_->network->nodes.presence;
    return layer->info_->model->kind != SWANS_APPLICATION ||
           swans_next_presence(presence, node_number(node_of(layer)), 0).begin <= jist_now();
}

/* The plan is left with the old info, which it releases in the end. */
static void swap_info(layer_change *change)
{
    const layer_info *old = change->layer->info_;
    change->layer->info_ = change->info;
    change->info = old;
}

static void tell_layer(const layer_change *change)
{
    const swans_model *model = change->info->model;
    if (!model->changed || !has_started(change->layer))
        return;
    jist_handle driver = jist_visit(node_of(change->layer)->entity);
    model->changed(change->layer, change->info->config);
    jist_visit(driver);
}

/* The bins are fixed, since a branch must have the same results as a whole run with its changes. */
static void warn_of_short_curves(const change_plan *plan)
{
    const counter_table *counts = &plan->network->counts;
    const counter_block *block = counts->blocks;
    while (block < counts->blocks + counts->block_count && !block->distance_bins)
        block++;
    if (block == counts->blocks + counts->block_count)
        return;
    for (size_t i = 0; i < plan->radio_count; i++) {
        const radio_change *change = &plan->radios[i];
        if (change->power > swans_planned_radio(plan, change->kind)->power) {
            swans_warn("a radio's power has been raised, but delivery by distance still ends at %g m: to see further, "
                       "start with the highest power, and lower it at time 0",
                       block->distance_bins * block->bin_width);
            return;
        }
    }
}

static void warn_of_radios(const change_plan *plan)
{
    const swans_network *network = plan->network;
    const radio_rules *one = NULL;
    const radio_rules *other = NULL;
    if (plan->kind_count && swans_find_unlike_neighbours(network->phy, &one, &other))
        swans_warn("the bands of %s and %s overlap, but these two radios cannot interfere with each other",
                   one->model->model.name, other->model->model.name);
}

void swans_carry_out_change(void *context)
{
    change_plan *plan = context;
    swans_network *network = plan->network;
    network->has_changed_layers |= plan->layer_count > 0;
    warn_of_short_curves(plan);
    if (plan->shortest_frame)
        swans_allow_shorter_frames(network->phy, plan->shortest_frame);
    if (plan->shortest_gap)
        swans_allow_gap(network->medium, plan->shortest_gap);
    swans_change_radios(network->phy, plan->kinds, plan->kind_count, plan->radios, plan->radio_count);
    warn_of_radios(plan);
    for (size_t i = 0; i < plan->layer_count; i++)
        swap_info(&plan->layers[i]);
    for (size_t i = 0; i < plan->layer_count; i++)
        tell_layer(&plan->layers[i]);
    swans_tell_of_changed_carriers(network->phy, plan->radios, plan->radio_count);
    for (size_t i = 0; i < plan->flow_count; i++) {
        const flow_change *change = &plan->flows[i];
        swans_change_flow(network->flows->flows[change->flow], change->rate, change->stop);
    }
}

void swans_free_change_plan(change_plan *plan)
{
    for (size_t i = 0; i < plan->layer_count; i++)
        swans_release_variant(plan->layers[i].info);
    free(plan->layers);
    free(plan->radios);
    free(plan->kinds);
    free(plan->flows);
}
