/* Buildings that a scenario lists, or names a file of. */
#include "scenario/values.h"
#include "traces/polygons.h"
#include "traces/track.h"

static bool read_corners(reader *self, const char *key, const json_t *list, swans_point *corners)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *pair = json_array_get(list, i);
        if (json_array_size(pair) != 2)
            return swans_refuse(self, key, "a building must be a list of corners {x, y}");
        if (!swans_read_number(self, key, json_array_get(pair, 0), -FARTHEST_COORDINATE, FARTHEST_COORDINATE,
                               &corners[i].x) ||
            !swans_read_number(self, key, json_array_get(pair, 1), -FARTHEST_COORDINATE, FARTHEST_COORDINATE,
                               &corners[i].y))
            return false;
    }
    const char *fault = swans_polygon_fault(corners, json_array_size(list));
    return !fault || swans_refuse(self, key, "the building %s", fault);
}

static bool read_list(reader *self, const char *key, const json_t *list, swans_polygons *into)
{
    size_t count = json_array_size(list);
    uint32_t *starts = swans_keep(self, count + 1, sizeof *starts);
    for (size_t i = 0; starts && i < count; i++)
        starts[i + 1] = starts[i] + (uint32_t)json_array_size(json_array_get(list, i));
    swans_point *corners = starts ? swans_keep(self, starts[count], sizeof *corners) : NULL;
    for (size_t i = 0; corners && i < count; i++)
        if (!read_corners(self, swans_item_key(key, i).text, json_array_get(list, i), corners + starts[i]))
            return false;
    *into = (swans_polygons){corners, starts, count};
    self->has_buildings_in_metres = true;
    return corners;
}

bool swans_read_polygons(reader *self, const char *key, const json_t *value, swans_polygons *into)
{
    if (json_is_array(value))
        return read_list(self, key, value, into);
    const char *path = NULL;
    bool in_degrees = false;
    if (!swans_read_path(self, key, value, true, &path))
        return false;
    self->status = swans_read_buildings(path, &self->map, &self->network->memory, into, &in_degrees, self->error);
    *(in_degrees ? &self->has_buildings_in_degrees : &self->has_buildings_in_metres) = true;
    return self->status == SWANS_OK;
}
