#include "traces/polygons.h"

#include "support/array.h"
#include "text/words.h"
#include "text/xml.h"
#include "traces/table.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Checking that no walls cross takes the square of this. */
enum { MOST_CORNERS = 10000 };

typedef struct {
    text_reader text;
    projection *map;
    swans_point *corners;
    uint32_t *starts;
    size_t corner_count, corner_capacity, count, capacity;
    bool in_degrees;
    char other_type[48];
} polygon_reader;

static bool are_equal(swans_point a, swans_point b)
{
    return a.x == b.x && a.y == b.y;
}

static double side_of(swans_point from, swans_point to, swans_point point)
{
    return (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
}

/* Walls may touch, as where a courtyard is joined to the outline. */
static bool has_crossing_walls(const swans_point *corners, size_t count)
{
    for (size_t i = 2; i < count; i++) {
        swans_point from = corners[i];
        swans_point to = corners[(i + 1) % count];
        for (const swans_point *other = corners; other + 1 < corners + i; other++)
            if (side_of(from, to, other[0]) * side_of(from, to, other[1]) < 0 &&
                side_of(other[0], other[1], from) * side_of(other[0], other[1], to) < 0)
                return true;
    }
    return false;
}

const char *swans_polygon_fault(const swans_point *corners, size_t count)
{
    return count < 3                            ? "has fewer than three corners"
           : count > MOST_CORNERS               ? "has more than 10,000 corners"
           : has_crossing_walls(corners, count) ? "has walls that cross each other"
                                                : NULL;
}

/* A corner is x,y or x,y,z. */
static bool add_corner(polygon_reader *self, char *word, bool in_degrees, size_t first)
{
    const char *x = strsep(&word, ",");
    const char *y = strsep(&word, ",");
    swans_point corner;
    if (!(in_degrees ? swans_text_degrees(&self->text, self->map, x, y, &corner)
                     : swans_text_coordinate(&self->text, x, "x of a corner", &corner.x) &&
                           swans_text_coordinate(&self->text, y, "y of a corner", &corner.y)) ||
        (word && !swans_text_coordinate(&self->text, word, "z of a corner", &(double){0})))
        return false;
    if (self->corner_count > first && are_equal(corner, self->corners[self->corner_count - 1]))
        return true;
    if (self->corner_count == UINT32_MAX)
        return swans_text_refuse(&self->text, "there are more than 4 billion corners");
    if (!swans_reserve((void *)&self->corners, self->corner_count, &self->corner_capacity, sizeof corner))
        return swans_text_out_of_memory(&self->text);
    self->corners[self->corner_count++] = corner;
    return true;
}

static void add_building(polygon_reader *self, const char *id, const char *shape, bool in_degrees)
{
    size_t first = self->corner_count;
    char *copy = strdup(shape ? shape : "");
    if (!copy || !swans_reserve((void *)&self->starts, self->count, &self->capacity, sizeof *self->starts)) {
        free(copy);
        swans_text_out_of_memory(&self->text);
        return;
    }
    self->starts[self->count++] = (uint32_t)first;
    char *rest = copy;
    for (char *word; (word = swans_next_word(&rest, " \t\r\n")) && add_corner(self, word, in_degrees, first);)
        ;
    free(copy);
    if (self->corner_count > first + 1 && are_equal(self->corners[first], self->corners[self->corner_count - 1]))
        self->corner_count--;
    const char *fault = self->corner_count ? swans_polygon_fault(self->corners + first, self->corner_count - first)
                                           : swans_polygon_fault(NULL, 0);
    if (fault)
        swans_text_refuse(&self->text, "the building \"%.40s\" %s", id, fault);
    else if (self->count > 1 && in_degrees != self->in_degrees)
        swans_text_refuse(&self->text, "some buildings are in degrees, and some in metres");
    self->in_degrees = in_degrees;
}

static void on_start(void *context, const char *element, const char **attributes, unsigned depth)
{
    static const char building[] = "building";
    polygon_reader *self = context;
    if (!depth && strcasecmp(element, "additional") != 0 && strcasecmp(element, "shapes") != 0)
        swans_text_refuse(&self->text, "this XML is <%.40s>, not the <additional> that SUMO's polyconvert writes",
                          element);
    if (strcasecmp(element, "include") == 0)
        swans_text_refuse(&self->text, "an included file is never read: put its polygons here");
    if (strcasecmp(element, "poly") != 0)
        return;
    const char *type = swans_xml_attribute(attributes, "type");
    const char *id = swans_xml_attribute(attributes, "id");
    const char *geo = swans_xml_attribute(attributes, "geo");
    if (type && strncasecmp(type, building, sizeof building - 1) == 0 && strchr(".", type[sizeof building - 1]))
        add_building(self, id ? id : "", swans_xml_attribute(attributes, "shape"),
                     geo && *geo && strchr("1tTyY", *geo));
    else
        (void)snprintf(self->other_type, sizeof self->other_type, "%s", type ? type : "");
}

static void keep(polygon_reader *self, arena *memory, swans_polygons *read)
{
    swans_point *corners = swans_arena_alloc(memory, self->corner_count, sizeof *corners);
    uint32_t *starts = swans_arena_alloc(memory, self->count + 1, sizeof *starts);
    if (!corners || !starts) {
        swans_text_out_of_memory(&self->text);
        return;
    }
    memcpy(corners, self->corners, self->corner_count * sizeof *corners);
    memcpy(starts, self->starts, self->count * sizeof *starts);
    starts[self->count] = (uint32_t)self->corner_count;
    *read = (swans_polygons){corners, starts, self->count};
}

swans_status swans_read_buildings(const char *path, projection *map, arena *memory, swans_polygons *read,
                                  bool *in_degrees, swans_error *error)
{
    polygon_reader self = {.map = map};
    if (swans_text_open(&self.text, path, error)) {
        swans_text_skip(&self.text, swans_is_heading);
        swans_read_xml(&self.text, &(xml_handlers){on_start}, &self);
    }
    self.text.line_number = 0;
    if (!self.count)
        swans_text_refuse(&self.text, "no polygon has the type building or building.*%s%s%s",
                          *self.other_type ? ", and one has \"" : "", self.other_type,
                          *self.other_type ? "\": give polyconvert a --type-file" : "");
    else if (self.text.status == SWANS_OK)
        keep(&self, memory, read);
    *in_degrees = self.in_degrees;
    free(self.corners);
    free(self.starts);
    return swans_text_close(&self.text);
}
