/* SUMO's floating car data. A vehicle or person is on the road during each run of timesteps that list
 * it, from the first to the last. */
#include "mobility/trace.h"

#include <expat.h>
#include <math.h>
#include <string.h>

typedef struct {
    trace *result;
    text_reader *text;
    XML_Parser parser;
    unsigned depth;
    /* The current timestep, and the one before. */
    jist_time now, before;
    bool in_step, has_step;
    /* The greatest speed that the coordinates show, and the greatest speed that the file states. */
    double fastest_move, top_speed;
} fcd;

static const char *attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(*attributes, name) == 0)
            return attributes[1];
    return NULL;
}

static bool begin_step(fcd *self, const char **attributes)
{
    double seconds = 0;
    if (!swans_text_number(self->text, attribute(attributes, "time"), "time", 0, SWANS_MAX_SECONDS, &seconds))
        return false;
    if (self->has_step && swans_ticks(seconds) <= self->now)
        return swans_text_refuse(self->text, "timestep %g does not come after the one before", seconds);
    self->before = self->has_step ? self->now : -1;
    self->now = swans_ticks(seconds);
    self->in_step = self->has_step = true;
    return true;
}

/* Marks a track as off from just after its last waypoint. */
static bool leave_road(fcd *self, track *path)
{
    waypoint last = path->points[path->count - 1];
    return swans_add_waypoint(path, self->text, waypoint_time(&last) + 1, last.place, true);
}

static bool add_sample(fcd *self, const char *element, const char **attributes)
{
    text_reader *text = self->text;
    const char *name = attribute(attributes, "id");
    swans_point place;
    if (!name || !*name)
        return swans_text_refuse(text, "a %s has no id", element);
    if (!swans_text_number(text, attribute(attributes, "x"), "x", -FARTHEST_COORDINATE, FARTHEST_COORDINATE,
                           &place.x) ||
        !swans_text_number(text, attribute(attributes, "y"), "y", -FARTHEST_COORDINATE, FARTHEST_COORDINATE, &place.y))
        return false;
    track *path = swans_track_named(self->result, text, name);
    if (!path)
        return false;
    const waypoint *last = path->count ? &path->points[path->count - 1] : NULL;
    if (last && waypoint_time(last) == self->now)
        return swans_text_refuse(text, "\"%.40s\" is listed twice in one timestep", name);
    double speed = 0;
    if (last && waypoint_time(last) == self->before) {
        double seconds = swans_seconds(self->now - self->before);
        self->fastest_move =
            fmax(self->fastest_move, hypot(place.x - last->place.x, place.y - last->place.y) / seconds);
        if (attribute(attributes, "speed") && swans_parse_number(attribute(attributes, "speed"), &speed))
            self->top_speed = fmax(self->top_speed, speed);
    } else if (last ? !leave_road(self, path) : self->now && !swans_add_waypoint(path, text, 0, place, true)) {
        return false;
    }
    return swans_add_waypoint(path, text, self->now, place, false);
}

static void on_start(void *context, const char *element, const char **attributes)
{
    fcd *self = context;
    self->text->line_number = XML_GetCurrentLineNumber(self->parser);
    bool fine = true;
    if (self->depth++ == 0 && strcmp(element, "fcd-export") != 0)
        fine = swans_text_refuse(self->text, "this XML is <%.40s>, not SUMO's <fcd-export>", element);
    else if (strcmp(element, "timestep") == 0)
        fine = begin_step(self, attributes);
    else if (strcmp(element, "vehicle") == 0 || strcmp(element, "person") == 0)
        fine = self->in_step ? add_sample(self, element, attributes)
                             : swans_text_refuse(self->text, "a %s is outside any timestep", element);
    if (!fine)
        XML_StopParser(self->parser, XML_FALSE);
}

static void on_end(void *context, const char *element)
{
    fcd *self = context;
    self->depth--;
    self->in_step &= strcmp(element, "timestep") != 0;
}

static bool parse(fcd *self)
{
    XML_SetUserData(self->parser, self);
    XML_SetElementHandler(self->parser, on_start, on_end);
    for (size_t size = 1; size;) {
        const char *block = "";
        size = swans_text_block(self->text, &block);
        if (XML_Parse(self->parser, block, (int)size, !size) != XML_STATUS_OK) {
            self->text->line_number = XML_GetCurrentLineNumber(self->parser);
            return swans_text_refuse(self->text, "%s: %s", size ? "bad XML" : "the XML is cut off",
                                     XML_ErrorString(XML_GetErrorCode(self->parser)));
        }
    }
    return self->text->status == SWANS_OK;
}

bool swans_read_sumo_trace(trace *self, text_reader *text)
{
    fcd state = {.result = self, .text = text, .parser = XML_ParserCreate(text->converted ? "UTF-8" : NULL)};
    if (!state.parser)
        return swans_text_out_of_memory(text);
    bool fine = parse(&state);
    XML_ParserFree(state.parser);
    text->line_number = 0;
    if (fine && state.top_speed > 1 && state.fastest_move < state.top_speed / 1000)
        return swans_text_refuse(text,
                                 "the coordinates seem to be degrees, not metres: run SUMO without --fcd-output.geo");
    for (size_t i = 0; fine && i < self->count; i++)
        fine = leave_road(&state, &self->tracks[i]);
    return fine;
}
