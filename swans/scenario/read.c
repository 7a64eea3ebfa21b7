#include "scenario/read.h"

#include "app/flows.h"
#include "core/registry.h"
#include "field/field.h"
#include "mobility/trace.h"
#include "scenario/actions.h"
#include "scenario/names.h"

typedef struct {
    jist_time duration;
    double seed;
    uint32_t nodes;
    bool per_node;
} run_config;

#define PARAMETER(...) SWANS_PARAMETER(run_config, __VA_ARGS__)
const swans_parameter swans_run_parameters[] = {
    PARAMETER(duration, SWANS_TIME, NULL, 0, SWANS_MAX_SECONDS, "s", "required; events at exactly this time still run"),
    PARAMETER(seed, SWANS_REAL, "1", 0, 0x1p63, "", "a whole number that fixes every random draw"),
    PARAMETER(nodes, SWANS_INTEGER, NULL, 1, SWANS_MAX_NODES, "", "not needed with a trace or a list of positions"),
    PARAMETER(per_node, SWANS_FLAG, "false", 0, 0, "", "adds each node's own counters to the results"),
    {0},
};

static bool read_run(reader *self, json_t *tree, run_config *run)
{
    name_list others = {"field|placement|mobility|radio|mac|interfaces|net|routing|apps|flows|overrides|actions"};
    const swans_model *model = NULL;
    for (size_t i = 0; (model = swans_model_at(i)); i++)
        if (model->kind == SWANS_TRANSPORT && model->parameters)
            swans_add_names(&others, model->name);
    if (!swans_read_parameters(self, "", tree, swans_run_parameters, others.text, run))
        return false;
    if (!json_object_get(tree, "duration"))
        return swans_refuse(self, "duration", "is required, in seconds");
    if (run->seed != floor(run->seed))
        return swans_refuse(self, "seed", "must be a whole number, not %g", run->seed);
    const json_t *seed = json_object_get(tree, "seed");
    self->network->seed = json_is_integer(seed) ? (uint64_t)json_integer_value(seed) : (uint64_t)run->seed;
    self->network->duration = run->duration;
    self->network->per_node_results = run->per_node;
    return true;
}

static bool read_path_loss(reader *self, json_t *settings, configured_model *path_loss)
{
    json_t *spec = json_object_get(settings, "pathloss");
    json_t *table = json_object_get(settings, "table");
    if (!table)
        return swans_read_model(self, "field.pathloss", spec, SWANS_PATH_LOSS, "free-space", NULL, path_loss);
    char buffer[32];
    const char *name = swans_model_name(spec, buffer);
    /* A table may stay in the file while other models are tried from the command line. */
    json_t *merged = json_pack("{sO}", "table", table);
    bool fine = !spec || (name && strcmp(name, "table") == 0)
                    ? swans_read_model(self, "field", merged, SWANS_PATH_LOSS, "table", NULL, path_loss)
                    : swans_read_model(self, "field.pathloss", spec, SWANS_PATH_LOSS, "free-space", NULL, path_loss);
    json_decref(merged);
    return fine;
}

static bool read_field(reader *self, json_t *settings)
{
    field *medium = self->network->field = swans_keep(self, 1, sizeof *medium);
    if (!medium)
        return false;
    medium->network = self->network;
    if (!swans_read_parameters(self, "field", settings, swans_field_parameters, "size|pathloss|table",
                               &medium->config) ||
        !read_path_loss(self, settings, &medium->path_loss))
        return false;
    const json_t *size = json_object_get(settings, "size");
    if (!size)
        return true;
    if (medium->config.neighbours > 0)
        return swans_refuse(self, "field", "give size or neighbours, not both");
    if (json_array_size(size) != 2)
        return swans_refuse(self, "field.size", "must be {x, y}, in metres");
    return swans_read_number(self, "field.size", json_array_get(size, 0), 1e-3, FARTHEST_COORDINATE, &medium->size.x) &&
           swans_read_number(self, "field.size", json_array_get(size, 1), 1e-3, FARTHEST_COORDINATE, &medium->size.y);
}

static bool count_nodes(reader *self, const json_t *placement, uint32_t stated, configured_model mobility)
{
    swans_network *network = self->network;
    size_t count = json_is_array(placement) ? json_array_size(placement) : stated;
    if (mobility.model == &swans_trace_model.model) {
        trace_config *config = (trace_config *)mobility.config;
        if (placement)
            return swans_refuse(self, "placement", "cannot go with a trace, which places its own nodes");
        if ((self->status = swans_trace_load(config->file, &network->trace, self->error)) != SWANS_OK)
            return false;
        config->loaded = network->trace;
        count = network->trace->count;
    }
    if (stated && stated != count)
        return swans_refuse(self, "nodes", "is %" PRIu32 ", but the %s has %zu", stated,
                            network->trace ? "trace" : "placement", count);
    if (!count || count > SWANS_MAX_NODES)
        return swans_refuse(self, "nodes", "give a count from 1 to %d, a list of positions or a trace",
                            SWANS_MAX_NODES);
    network->node_count = (uint32_t)count;
    network->stacks = (const stack **)swans_keep(self, count, sizeof(stack *));
    network->places = swans_keep(self, count, sizeof *network->places);
    return network->stacks && network->places;
}

static bool size_field(reader *self, bool placed_by_rule)
{
    swans_network *network = self->network;
    field *medium = network->field;
    if (medium->config.neighbours > 0) {
        double range = swans_decoding_range(medium, swans_usual_radio(network));
        double side = range * sqrt(M_PI * network->node_count / medium->config.neighbours);
        if (!(side >= 1e-3 && side <= FARTHEST_COORDINATE))
            return swans_refuse(self, "field.neighbours", "gives a field of %g m, which is out of range", side);
        medium->size = (swans_point){side, side};
    }
    bool needed = placed_by_rule || medium->config.wrap;
    for (uint32_t i = 0; i < network->node_count && !needed; i++)
        needed = ((const swans_mobility_model *)network->stacks[i]->mobility.model)->needs_field;
    return !needed || medium->size.x > 0 || swans_refuse(self, "field", "needs size = {x, y} or neighbours = N");
}

static void place_randomly(swans_network *network)
{
    swans_point size = network->field->size;
    for (uint32_t i = 0; i < network->node_count; i++) {
        uint64_t stream = jist_mix(jist_mix(network->seed) - i);
        network->places[i].x = size.x * jist_unit_interval(jist_stream_next(&stream));
        network->places[i].y = size.y * jist_unit_interval(jist_stream_next(&stream));
    }
}

/* In rows, as nearly square as the count allows. */
static void place_on_grid(swans_network *network)
{
    swans_point size = network->field->size;
    uint32_t count = network->node_count;
    uint32_t columns = (uint32_t)fmin(fmax(ceil(sqrt(count * size.x / size.y) - 1e-9), 1), count);
    uint32_t rows = (count + columns - 1) / columns;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t row = i / columns;
        network->places[i] = (swans_point){i % columns * size.x / columns, row * size.y / rows};
    }
}

static bool place_as_listed(reader *self, const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *pair = json_array_get(list, i);
        swans_point *place = &self->network->places[i];
        key_path key = swans_item_key("placement", i);
        if (json_array_size(pair) != 2)
            return swans_refuse(self, key.text, "must be {x, y}, in metres");
        if (!swans_read_number(self, key.text, json_array_get(pair, 0), -FARTHEST_COORDINATE, FARTHEST_COORDINATE,
                               &place->x) ||
            !swans_read_number(self, key.text, json_array_get(pair, 1), -FARTHEST_COORDINATE, FARTHEST_COORDINATE,
                               &place->y))
            return false;
    }
    return true;
}

static bool place_nodes(reader *self, const json_t *placement)
{
    swans_network *network = self->network;
    if (!size_field(self, !network->trace && !json_is_array(placement)))
        return false;
    if (json_is_array(placement))
        return place_as_listed(self, placement);
    char buffer[32];
    const char *rule = placement ? swans_model_name(placement, buffer) : "random";
    if (network->trace) {
        /* Where they first are while on, since some traces park all nodes in a corner until then. */
        for (uint32_t i = 0; i < network->node_count; i++) {
            const track *path = &network->trace->tracks[i];
            size_t first = 0;
            while (first + 1 < path->count && path->points[first].stamp % 2)
                first++;
            network->places[i] = path->points[first].place;
        }
    } else if (json_is_object(placement) || !rule || swans_name_index("random|grid", rule) < 0) {
        return swans_refuse(self, "placement", "must be \"random\", \"grid\" or a list of {x, y}");
    } else {
        (strcmp(rule, "grid") == 0 ? place_on_grid : place_randomly)(network);
    }
    return true;
}

static bool read_tree(reader *self, json_t *tree)
{
    run_config run = {0};
    configured_model mobility;
    const json_t *placement = json_object_get(tree, "placement");
    if (!read_run(self, tree, &run) || !read_field(self, json_object_get(tree, "field")) ||
        !swans_read_model(self, "mobility", json_object_get(tree, "mobility"), SWANS_MOBILITY, "static", NULL,
                          &mobility) ||
        !count_nodes(self, placement, run.nodes, mobility) || !swans_read_stacks(self, tree, mobility) ||
        !place_nodes(self, placement))
        return false;
    swans_field_calibrate(self->network->field);
    return swans_read_actions(self, json_object_get(tree, "actions")) &&
           swans_read_flows(self, json_object_get(tree, "flows"));
}

swans_status swans_read_scenario(const swans_scenario *scenario, swans_network *network, swans_error *error)
{
    json_t *tree = NULL;
    reader state = {scenario, network, error, swans_resolve_scenario(scenario, &tree, error)};
    if (state.status == SWANS_OK)
        read_tree(&state, tree);
    json_decref(tree);
    return state.status;
}

swans_status swans_survey_scenario(const swans_scenario *scenario, bool allow_exec, json_t **tree, json_t *paths,
                                   size_t *nodes, swans_error *error)
{
    swans_network *network = swans_new_network(&(swans_options){.allow_exec = allow_exec});
    if (!network)
        return swans_report(error, SWANS_FAILED, "out of memory");
    reader state = {scenario, network, error, swans_resolve_scenario(scenario, tree, error), paths};
    if (state.status == SWANS_OK)
        read_tree(&state, *tree);
    *nodes = network->node_count;
    swans_destroy(network);
    return state.status;
}
