/* Stacks. Overrides and applications each apply to a subset of the nodes, and nodes that are in the same
 * subsets, and on equally many wires, share one stack. */
#include "adapters/adapters.h"
#include "exec/program.h"
#include "ip/ip.h"
#include "link/wires.h"
#include "registry/registry.h"
#include "scenario/live_traffic.h"
#include "scenario/read.h"
#include "scenario/selection.h"
#include "scenario/tcp.h"
#include "script/measures.h"
#include "sumo/coupling.h"
#include "support/array.h"
#include "traces/trace.h"

#include <stdlib.h>

/* A set of nodes: those of its parent that are also in one more subset. Set 0 is all nodes. */
typedef struct {
    uint32_t parent;
    /* An index into the overrides, followed by the applications. */
    size_t subset;
    /* Its part that is in the subset now being read. */
    uint32_t child;
    /* By the count of wires. */
    const stack *built[MAX_INTERFACES + 1];
} node_set;

typedef struct {
    reader *in;
    json_t *tree, *overrides, *apps;
    configured_model mobility;
    configured_model *app_models;
    node_set *sets;
    size_t set_count, set_capacity;
    uint32_t *set_of_node;
    json_t *radio_kinds;
} builder;

/* The layers of one stack, while it is being put together. */
typedef struct {
    configured_model models[MAX_LAYERS];
    unsigned count;
} layer_list;

static bool move_to_subset(builder *self, uint32_t number, size_t subset)
{
    uint32_t old = self->set_of_node[number];
    if (old && self->sets[old].subset == subset)
        return true;
    uint32_t child = self->sets[old].child;
    if (!child || self->sets[child].subset != subset) {
        if (!swans_reserve((void *)&self->sets, self->set_count, &self->set_capacity, sizeof(node_set)))
            return swans_reader_out_of_memory(self->in);
        child = self->sets[old].child = (uint32_t)self->set_count++;
        self->sets[child] = (node_set){.parent = old, .subset = subset};
    }
    self->set_of_node[number] = child;
    return true;
}

static bool read_subset(builder *self, const char *parent_key, json_t *spec, size_t subset)
{
    node_list chosen = {0};
    key_path key = swans_key(parent_key, "nodes");
    bool fine = self->in->network->sumo ? swans_read_live_subset(self->in, key.text, spec, &chosen)
                                        : !spec || swans_read_nodes(self->in, key.text, spec, &chosen);
    for (size_t i = 0; fine && i < (spec ? chosen.count : self->in->network->nodes.count); i++)
        fine = move_to_subset(self, spec ? chosen.items[i] : (uint32_t)i, subset);
    free(chosen.items);
    return fine;
}

static bool read_subsets(builder *self)
{
    reader *in = self->in;
    if ((self->overrides && !json_is_array(self->overrides)) || (self->apps && !json_is_array(self->apps)))
        return swans_refuse(in, self->apps && !json_is_array(self->apps) ? "apps" : "overrides",
                            "must be a list of tables, as in { { ... } }");
    size_t overrides = json_array_size(self->overrides);
    for (size_t i = 0; i < overrides; i++) {
        json_t *each = json_array_get(self->overrides, i);
        key_path key = swans_item_key("overrides", i);
        if (!swans_check_keys(in, key.text, each, NULL, "nodes|mobility|radio|mac|interfaces|net|routing|tcp|energy"))
            return false;
        if (!json_object_get(each, "nodes"))
            return swans_refuse(in, key.text, "needs nodes = { ... }");
        if (!read_subset(self, key.text, json_object_get(each, "nodes"), i))
            return false;
    }
    self->app_models = swans_keep(in, json_array_size(self->apps), sizeof *self->app_models);
    for (size_t i = 0; self->app_models && i < json_array_size(self->apps); i++) {
        json_t *each = json_array_get(self->apps, i);
        key_path key = swans_item_key("apps", i);
        if (!swans_read_model(in, key.text, each, SWANS_APPLICATION, NULL, "nodes", &self->app_models[i]) ||
            !read_subset(self, key.text, json_object_get(each, "nodes"), overrides + i))
            return false;
        if (self->app_models[i].model == &swans_exec_model && !in->network->options.allow_exec)
            return swans_refuse(in, key.text, "it starts a real program, which needs --allow-exec");
    }
    if (self->app_models &&
        !swans_declare_lua_measures(&in->network->memory, self->app_models, json_array_size(self->apps)))
        return swans_reader_out_of_memory(in);
    in->network->applications = self->app_models;
    in->network->application_count = json_array_size(self->apps);
    return self->app_models;
}

/* An override of the same model changes only the parameters that it names. Takes over `base`. */
static json_t *overridden(const char *name, json_t *base, json_t *change)
{
    if (swans_names_same_model(name, base, change))
        return base;
    char base_buffer[32];
    char change_buffer[32];
    const char *base_name = swans_model_name(base, base_buffer);
    base_name = base_name ? base_name : swans_default_model(name);
    const char *change_name = swans_model_name(change, change_buffer);
    json_t *merged = NULL;
    if (base && json_is_object(change) && (!change_name || (base_name && strcmp(base_name, change_name) == 0))) {
        merged = json_is_object(base)                           ? json_copy(base)
                 : json_is_array(base) || json_is_boolean(base) ? json_object()
                                                                : json_pack("{sO}", "model", base);
        json_object_update(merged, change);
    }
    json_decref(base);
    return merged ? merged : json_incref(change);
}

/* What a set's nodes have at a key of the top level, as a new reference, and where that was last set. */
static json_t *setting(const builder *self, uint32_t set, const char *name, key_path *key)
{
    if (!set) {
        *key = swans_key("", name);
        return json_incref(json_object_get(self->tree, name));
    }
    json_t *inherited = setting(self, self->sets[set].parent, name, key);
    json_t *change = json_object_get(json_array_get(self->overrides, self->sets[set].subset), name);
    if (!change)
        return inherited;
    *key = swans_key(swans_item_key("overrides", self->sets[set].subset).text, name);
    return overridden(name, inherited, change);
}

static bool read_layer(builder *self, uint32_t set, const char *name, swans_kind kind, configured_model *read)
{
    key_path key;
    json_t *spec = setting(self, set, name, &key);
    const char *fallback = kind == SWANS_TRANSPORT ? name : swans_default_model(name);
    bool fine = strcmp(name, "tcp") == 0 ? swans_read_tcp(self->in, key.text, spec, read)
                                         : swans_read_model(self->in, key.text, spec, kind, fallback, NULL, read);
    json_decref(spec);
    return fine;
}

static bool suit_radio(builder *self, const char *key, configured_model layer, configured_model chosen)
{
    const char *fault = layer.model->suit_radio ? layer.model->suit_radio((void *)layer.config, chosen.config) : NULL;
    return !fault || swans_refuse(self->in, key, "%s cannot run over the radio %s: %s", layer.model->name,
                                  chosen.model->name, fault);
}

static bool check_mac(builder *self, const char *key, configured_model mac, configured_model chosen)
{
    const swans_receiver *own = ((const swans_radio_model *)chosen.model)->receiver;
    const char *fault = own && own->check_mac ? own->check_mac(mac.model) : NULL;
    return !fault || swans_refuse(self->in, key, "%s cannot run over the radio %s: %s", mac.model->name,
                                  chosen.model->name, fault);
}

static bool read_mac(builder *self, const char *key, json_t *spec, configured_model chosen, configured_model *mac)
{
    return swans_read_model(self->in, key, spec, SWANS_MAC, swans_usual_mac(chosen, spec), NULL, mac) &&
           check_mac(self, key, *mac, chosen) && suit_radio(self, key, *mac, chosen);
}

jist_time swans_shortest_frame_of(configured_model mac, double rate)
{
    const swans_mac_model *model = (const swans_mac_model *)mac.model;
    jist_time shortest = model->shortest_frame ? model->shortest_frame(mac.config, rate) : 0;
    if (shortest < 1)
        return 1;
    return shortest < SWANS_SECOND ? shortest : SWANS_SECOND;
}

jist_time swans_shortest_gap_of(configured_model mac)
{
    jist_time shortest = mac.model->shortest_gap ? mac.model->shortest_gap(mac.config) : 0;
    if (shortest < SWANS_TURNAROUND)
        return SWANS_TURNAROUND;
    return shortest < SWANS_SECOND ? shortest : SWANS_SECOND;
}

/* What one interface of a node receives, another may send on at once. */
static void note_shortest_gap(swans_network *network, configured_model mac, unsigned interface)
{
    jist_time shortest = interface ? SWANS_TURNAROUND : swans_shortest_gap_of(mac);
    if (!network->shortest_gap || shortest < network->shortest_gap)
        network->shortest_gap = shortest;
}

static void note_shortest_frame(swans_network *network, configured_model mac, double rate)
{
    jist_time shortest = swans_shortest_frame_of(mac, rate);
    if (!network->shortest_frame || shortest < network->shortest_frame)
        network->shortest_frame = shortest;
}

static bool add_interface(builder *self, stack *made, layer_list *layers, const char *key, configured_model chosen,
                          configured_model mac)
{
    swans_network *network = self->in->network;
    const swans_radio_config *config = chosen.config;
    for (unsigned i = 0; mac.model != &swans_port_model.model && i < made->interface_count; i++)
        if (rules_of(network->phy, made, i)->config->frequency == config->frequency)
            return swans_refuse(self->in, key, "two radios of one node need different frequencies");
    const swans_mac_model *model = (const swans_mac_model *)mac.model;
    swans_band tuning_range = model->tuning_range ? model->tuning_range(mac.config) : (swans_band){0};
    if (!(tuning_range.centre >= 0 && tuning_range.width >= 0 && tuning_range.centre + tuning_range.width < INFINITY))
        return swans_refuse(self->in, key, "%s has a tuning range of %g Hz around %g Hz", mac.model->name,
                            tuning_range.width, tuning_range.centre);
    unsigned interface = made->interface_count++;
    made->links[interface] = swans_describe_link(mac, swans_adapt_mac(model));
    note_shortest_frame(network, mac, config->rate);
    note_shortest_gap(network, mac, interface);
    layers->models[layers->count++] = mac;
    return swans_find_radio_kind(self->in, self->radio_kinds, chosen, model, tuning_range,
                                 &made->radio_kinds[interface]);
}

static bool read_first_radio(builder *self, uint32_t set, stack *made, layer_list *layers)
{
    configured_model chosen;
    configured_model mac;
    key_path key;
    json_t *spec = setting(self, set, "radio", &key);
    if (json_is_false(spec))
        return true;
    bool has_radio = swans_read_radio(self->in, key.text, spec, &chosen);
    json_decref(spec);
    spec = setting(self, set, "mac", &key);
    bool has_mac = has_radio && read_mac(self, key.text, spec, chosen, &mac);
    json_decref(spec);
    return has_mac && add_interface(self, made, layers, "radio", chosen, mac);
}

static bool read_radios(builder *self, uint32_t set, stack *made, layer_list *layers)
{
    if (!read_first_radio(self, set, made, layers))
        return false;
    reader *in = self->in;
    configured_model chosen;
    configured_model mac;
    key_path key;
    json_t *more = setting(self, set, "interfaces", &key);
    bool fine =
        !more || (json_is_array(more) && json_array_size(more) < MAX_INTERFACES) ||
        swans_refuse(in, key.text, "must be a list of up to %d tables { radio = ..., mac = ... }", MAX_INTERFACES - 1);
    for (size_t i = 0; fine && i < json_array_size(more); i++) {
        json_t *each = json_array_get(more, i);
        key_path item = swans_item_key(key.text, i);
        fine = swans_check_keys(in, item.text, each, NULL, "radio|mac") &&
               swans_read_radio(in, swans_key(item.text, "radio").text, json_object_get(each, "radio"), &chosen) &&
               read_mac(self, swans_key(item.text, "mac").text, json_object_get(each, "mac"), chosen, &mac) &&
               add_interface(self, made, layers, item.text, chosen, mac);
    }
    json_decref(more);
    made->radio_count = made->interface_count;
    return fine;
}

/* Every node needs an interface, so one with neither radio nor wire gets a port that leads nowhere. */
static bool add_ports(builder *self, unsigned wire_count, stack *made, layer_list *layers)
{
    unsigned count = wire_count || made->radio_count ? wire_count : 1;
    if (made->radio_count + count > MAX_INTERFACES)
        return swans_refuse(self->in, "wires", "a node cannot have more than %d radios and wires", MAX_INTERFACES);
    configured_model no_radio = {.model = &swans_no_radio_model.model, .config = &swans_no_radio_config};
    configured_model port = {.model = &swans_port_model.model};
    for (unsigned i = 0; i < count; i++)
        if (!add_interface(self, made, layers, "wires", no_radio, port))
            return false;
    return true;
}

static bool read_mobility(builder *self, uint32_t set, stack *made)
{
    key_path key;
    json_t *spec = setting(self, set, "mobility", &key);
    made->mobility = self->mobility;
    bool is_own = strcmp(key.text, "mobility") != 0;
    bool fine = !is_own || swans_read_mobility(self->in, key.text, spec, &made->mobility);
    if (fine && is_own && made->mobility.model == &swans_trace_model.model)
        fine = swans_refuse(self->in, key.text, "a trace defines the nodes, so it must be the scenario's own mobility");
    if (fine && is_own && made->mobility.model == &swans_sumo_model.model)
        fine = swans_refuse(self->in, key.text, "SUMO defines the nodes, so it must be the scenario's own mobility");
    fine = fine && swans_read_area(self->in, key.text, spec, made);
    json_decref(spec);
    if (!fine)
        return false;
    self->in->network->is_self_contained &= made->mobility.model->self_contained;
    swans_note_mobility(self->in->network->motion, mobility_of(made));
    return true;
}

static bool read_energy(builder *self, uint32_t set, stack *made)
{
    key_path key;
    json_t *spec = setting(self, set, "energy", &key);
    bool fine = swans_read_energy(self->in, key.text, spec, made);
    json_decref(spec);
    return fine;
}

static bool add_applications(builder *self, uint32_t set, layer_list *layers)
{
    size_t overrides = json_array_size(self->overrides);
    if (!set || self->sets[set].subset < overrides)
        return true;
    if (!add_applications(self, self->sets[set].parent, layers))
        return false;
    if (layers->count == MAX_LAYERS)
        return swans_refuse(self->in, "apps", "a node cannot have more than %d layers", MAX_LAYERS);
    layers->models[layers->count++] = self->app_models[self->sets[set].subset - overrides];
    return true;
}

/* The node's first radio as the layers above its MAC find it. The configuration is NULL if memory has run out. */
static configured_model radio_under_mac(builder *self, const stack *made, configured_model mac)
{
    const radio_rules *kind = rules_of(self->in->network->phy, made, 0);
    const swans_model *model = &kind->model->model;
    const swans_mac_model *mac_model = (const swans_mac_model *)mac.model;
    if (!mac_model->first_rate)
        return (configured_model){model, kind->config};
    swans_radio_config *copy = swans_keep(self->in, 1, model->config_size);
    if (copy) {
        memcpy(copy, kind->config, model->config_size);
        copy->rate = mac_model->first_rate(mac.config);
    }
    return (configured_model){model, copy};
}

static bool build_stack(builder *self, uint32_t set, unsigned wire_count)
{
    stack *made = swans_keep(self->in, 1, sizeof *made);
    layer_list layers = {0};
    if (!made || !read_mobility(self, set, made) || !read_radios(self, set, made, &layers) ||
        !add_ports(self, wire_count, made, &layers) || !read_energy(self, set, made) ||
        !read_layer(self, set, "net", SWANS_NETWORK, &layers.models[layers.count++]) ||
        !read_layer(self, set, "routing", SWANS_ROUTING, &layers.models[layers.count++]))
        return false;
    const swans_model *routing = layers.models[layers.count - 1].model;
    if (!carries_ip(layers.models[0].model) && made->interface_count == 1 && strcmp(routing->name, "none") != 0)
        return swans_refuse(self->in, "routing", "%s cannot run over %s, which carries no IP", routing->name,
                            layers.models[0].model->name);
    const swans_model *model = NULL;
    for (size_t i = 0; (model = swans_model_at(i)) && layers.count < MAX_LAYERS; i++)
        if (model->kind == SWANS_TRANSPORT &&
            !read_layer(self, set, model->name, SWANS_TRANSPORT, &layers.models[layers.count++]))
            return false;
    self->sets[set].built[wire_count] = made;
    configured_model first = radio_under_mac(self, made, layers.models[0]);
    bool fine = first.config && add_applications(self, set, &layers);
    for (unsigned i = made->interface_count; fine && i < layers.count; i++)
        fine = suit_radio(self, swans_kind_name(layers.models[i].model->kind), layers.models[i], first);
    return fine && swans_lay_out_stack(self->in, made, layers.models, layers.count);
}

/* The entry after those of the nodes stands for the newcomer. */
static const stack *build_for_newcomer(void *context, uint64_t subsets)
{
    builder *self = context;
    uint32_t number = self->in->network->nodes.count;
    self->set_of_node[number] = 0;
    for (size_t subset = 0; subsets; subset++, subsets >>= 1)
        if (subsets & 1 && !move_to_subset(self, number, subset))
            return NULL;
    uint32_t set = self->set_of_node[number];
    return self->sets[set].built[0] || build_stack(self, set, 0) ? self->sets[set].built[0] : NULL;
}

bool swans_read_stacks(reader *in, json_t *tree, configured_model mobility)
{
    in->network->is_self_contained = true;
    swans_network *network = in->network;
    builder self = {in,
                    tree,
                    json_object_get(tree, "overrides"),
                    json_object_get(tree, "apps"),
                    mobility,
                    .sets = calloc(1, sizeof(node_set)),
                    .set_count = 1,
                    .set_capacity = 1,
                    .set_of_node = calloc(network->nodes.count + (size_t)1, sizeof(uint32_t)),
                    .radio_kinds = json_object()};
    bool fine = self.sets && self.set_of_node && self.radio_kinds;
    if (!fine)
        swans_reader_out_of_memory(in);
    fine = fine && read_subsets(&self);
    bool are_alike = true;
    for (uint32_t i = 0; fine && i < network->nodes.count; i++) {
        uint32_t set = self.set_of_node[i];
        unsigned wire_count = wire_count_of(network->wiring, i);
        fine = self.sets[set].built[wire_count] || build_stack(&self, set, wire_count);
        network->nodes.stacks[i] = self.sets[set].built[wire_count];
        are_alike &= network->nodes.stacks[i] == network->nodes.stacks[0];
    }
    if (fine && are_alike)
        network->nodes.only_stack = network->nodes.stacks[0];
    if (fine)
        swans_complete_wiring(network);
    fine = fine && (!network->sumo || swans_build_newcomer_stacks(in, build_for_newcomer, &self));
    json_decref(self.radio_kinds);
    free(self.sets);
    free(self.set_of_node);
    return fine;
}
