/* The size of the field, and where the nodes start. */
#include "field/field.h"
#include "scenario/read.h"
#include "text/names.h"
#include "traces/trace.h"

static bool size_field(reader *self, bool placed_by_rule)
{
    swans_network *network = self->network;
    field *medium = network->field;
    if (medium->config.neighbours > 0) {
        double range = swans_decoding_range(medium, swans_usual_radio(network));
        double side = range * sqrt(M_PI * network->nodes.count / medium->config.neighbours);
        if (!(side >= 1e-3 && side <= FARTHEST_COORDINATE))
            return swans_refuse(self, "field.neighbours", "gives a field of %g m, which is out of range", side);
        medium->size = (swans_point){side, side};
    }
    bool needed = placed_by_rule || medium->config.wrap;
    for (uint32_t i = 0; i < network->nodes.count && !needed; i++)
        needed = ((const swans_mobility_model *)network->nodes.stacks[i]->mobility.model)->needs_field;
    return !needed || medium->size.x > 0 || swans_refuse(self, "field", "needs size = {x, y} or neighbours = N");
}

static void place_randomly(swans_network *network)
{
    swans_point size = network->field->size;
    for (uint32_t i = 0; i < network->nodes.count; i++) {
        uint64_t stream = jist_mix(jist_mix(network->settings.seed) - i);
        network->nodes.places[i].x = size.x * jist_unit_interval(jist_stream_next(&stream));
        network->nodes.places[i].y = size.y * jist_unit_interval(jist_stream_next(&stream));
    }
}

/* In rows, as nearly square as the count allows. */
static void place_on_grid(swans_network *network)
{
    swans_point size = network->field->size;
    uint32_t count = network->nodes.count;
    uint32_t columns = (uint32_t)fmin(fmax(ceil(sqrt(count * size.x / size.y) - 1e-9), 1), count);
    uint32_t rows = (count + columns - 1) / columns;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t row = i / columns;
        network->nodes.places[i] = (swans_point){i % columns * size.x / columns, row * size.y / rows};
    }
}

static bool place_as_listed(reader *self, const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *pair = json_array_get(list, i);
        swans_point *place = &self->network->nodes.places[i];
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

bool swans_place_nodes(reader *self, const json_t *placement)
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
        for (uint32_t i = 0; i < network->nodes.count; i++) {
            const track *path = &network->trace->tracks[i];
            size_t first = 0;
            while (first + 1 < path->count && waypoint_is_off(&path->points[first]))
                first++;
            network->nodes.places[i] = path->points[first].place;
        }
    } else if (json_is_object(placement) || !rule || swans_name_index("random|grid", rule) < 0) {
        return swans_refuse(self, "placement", "must be \"random\", \"grid\" or a list of {x, y}");
    } else {
        (strcmp(rule, "grid") == 0 ? place_on_grid : place_randomly)(network);
    }
    return true;
}
