#include "study/city_map.h"

#include <stdlib.h>

/* This keeps the page within a few megabytes. A larger city is thinned evenly. */
enum { MOST_DRAWN_CORNERS = 300000 };

static void add_polygons(const swans_polygons *polygons, json_t *list)
{
    size_t stride = polygons->count ? polygons->starts[polygons->count] / MOST_DRAWN_CORNERS + 1 : 1;
    if (stride > 1)
        swans_warn("the report draws only one building in %zu", stride);
    for (size_t i = 0; i < polygons->count; i += stride) {
        json_t *outline = json_array();
        for (uint32_t k = polygons->starts[i]; k < polygons->starts[i + 1]; k++) {
            json_array_append_new(outline, page_coordinate(polygons->corners[k].x));
            json_array_append_new(outline, page_coordinate(polygons->corners[k].y));
        }
        json_array_append_new(list, outline);
    }
}

json_t *swans_describe_buildings(const swans_network *network)
{
    json_t *list = json_array();
    for (size_t i = 0; i < network->field->effect_count; i++) {
        const channel_effect *effect = &network->field->effects[i];
        for (const swans_parameter *each = effect->model->model.parameters; each && each->name; each++)
            if (each->type == SWANS_BUILDINGS)
                add_polygons((const void *)((const char *)effect->config + each->offset), list);
    }
    return list;
}

bool swans_open_busy_map(busy_map *self, const swans_network *network, box bounds)
{
    self->corner = bounds.low;
    self->cell_side = fmax(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y) / BUSY_MAP_SIDE;
    self->time = JIST_END;
    return !network->field->meters ||
           (self->busy_times = calloc(network->field->radio_count, sizeof *self->busy_times));
}

void swans_add_to_busy_map(busy_map *self, const swans_network *network, const swans_point *positions)
{
    const field *medium = network->field;
    time_span step = {self->time, jist_sim_now(network->sim)};
    for (uint32_t i = 0; self->busy_times && i < medium->radio_count; i++) {
        uint32_t number = node_number(node_of(medium->details[i].mac));
        size_t cell =
            clamped_cell((positions[number].y - self->corner.y) / self->cell_side, BUSY_MAP_SIDE) * BUSY_MAP_SIDE +
            clamped_cell((positions[number].x - self->corner.x) / self->cell_side, BUSY_MAP_SIDE);
        jist_time busy_time = busy_time_of(medium, i, step.end);
        if (medium->kinds[medium->radios[i].kind].config->standard && step.begin >= network->settings.warmup &&
            step.begin < step.end) {
            self->busy_seconds[cell] += swans_seconds(busy_time - self->busy_times[i]);
            self->seconds[cell] += swans_seconds(swans_time_present(&network->nodes.presence, number, step));
        }
        self->busy_times[i] = busy_time;
    }
    self->time = step.end;
}

json_t *swans_describe_busy_map(const busy_map *self)
{
    if (!self->busy_times)
        return json_null();
    json_t *ratios = json_array();
    for (size_t cell = 0; cell < sizeof self->seconds / sizeof *self->seconds; cell++)
        json_array_append_new(ratios, self->seconds[cell] > 0
                                          ? json_real(round(1e4 * self->busy_seconds[cell] / self->seconds[cell]) / 1e4)
                                          : json_null());
    return json_pack("{s[ff] sf si so}", "corner", self->corner.x, self->corner.y, "cell", self->cell_side, "side",
                     BUSY_MAP_SIDE, "ratios", ratios);
}
