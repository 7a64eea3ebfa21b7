/* SUMO's floating car data. A vehicle or person is on the road during each run of timesteps that list
 * it, from the first to the last. */
#include "traces/trace.h"

#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    trace *result;
    text_reader *text;
    XML_Parser parser;
    unsigned depth;
    /* The current timestep, and the one before. */
    jist_time now, before;
    bool in_step, has_step;
    /* The lines before the XML. */
    size_t skipped_lines;
    /* What tells degrees from metres: the extent of the coordinates, and how far they and the stated speeds go. */
    swans_range xs, ys;
    double moved, driven;
    bool says_geo;
} fcd;

static const char *attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcasecmp(*attributes, name) == 0)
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
    if (attribute(attributes, "z"))
        swans_note_height(text, strtod(attribute(attributes, "z"), NULL));
    track *path = swans_track_named(self->result, text, name);
    if (!path)
        return false;
    const waypoint *last = path->count ? &path->points[path->count - 1] : NULL;
    if (last && waypoint_time(last) == self->now)
        return swans_text_refuse(text, "\"%.40s\" is listed twice in one timestep", name);
    self->xs = (swans_range){fmin(self->xs.low, place.x), fmax(self->xs.high, place.x)};
    self->ys = (swans_range){fmin(self->ys.low, place.y), fmax(self->ys.high, place.y)};
    const char *stated = attribute(attributes, "speed");
    if (last && waypoint_time(last) == self->before) {
        double speed = stated ? strtod(stated, NULL) : 0;
        self->moved += speed > 0 ? hypot(place.x - last->place.x, place.y - last->place.y) : 0;
        self->driven += speed > 0 ? speed * swans_seconds(self->now - self->before) : 0;
    } else if (last ? !leave_road(self, path) : self->now && !swans_add_waypoint(path, text, 0, place, true)) {
        return false;
    }
    return swans_add_waypoint(path, text, self->now, place, false);
}

static void on_start(void *context, const char *element, const char **attributes)
{
    fcd *self = context;
    self->text->line_number = self->skipped_lines + XML_GetCurrentLineNumber(self->parser);
    bool fine = true;
    if (self->depth++ == 0 && strcasecmp(element, "fcd-export") != 0)
        fine = swans_text_refuse(self->text, "this XML is <%.40s>, not SUMO's <fcd-export>", element);
    else if (strcasecmp(element, "timestep") == 0)
        fine = begin_step(self, attributes);
    else if (strcasecmp(element, "vehicle") == 0 || strcasecmp(element, "person") == 0)
        fine = self->in_step ? add_sample(self, element, attributes)
                             : swans_text_refuse(self->text, "a %s is outside any timestep", element);
    else if (self->depth > 1)
        swans_text_warn(self->text, "<%.40s> is ignored: only vehicles and persons become nodes", element);
    if (!fine)
        XML_StopParser(self->parser, XML_FALSE);
}

static void on_end(void *context, const char *element)
{
    fcd *self = context;
    self->depth--;
    self->in_step &= strcasecmp(element, "timestep") != 0;
}

/* SUMO begins with its configuration, in a comment. */
static void on_comment(void *context, const char *comment)
{
    ((fcd *)context)->says_geo |= strstr(comment, "<fcd-output.geo value=\"true\"") != NULL;
}

static void refuse_entity(fcd *self, const char *name)
{
    self->text->line_number = self->skipped_lines + XML_GetCurrentLineNumber(self->parser);
    swans_text_refuse(
        self->text, "the entity \"%.80s\" stands for another file, and those are never read: put its text here", name);
    XML_StopParser(self->parser, XML_FALSE);
}

/* Without these two, Expat passes over such entities in silence. */
static int on_external_entity(XML_Parser parser, const char *context, const char *base, const char *file,
                              const char *public_id)
{
    (void)context;
    (void)base;
    (void)public_id;
    refuse_entity(XML_GetUserData(parser), file);
    return XML_STATUS_ERROR;
}

static void on_skipped_entity(void *context, const char *name, int is_parameter)
{
    (void)is_parameter;
    refuse_entity(context, name);
}

/* They could be of entities inside attributes, which no handler hears of. */
static int on_outside_definitions(void *context)
{
    fcd *self = context;
    self->text->line_number = self->skipped_lines + XML_GetCurrentLineNumber(self->parser);
    swans_text_warn(self->text, "the DTD in another file is not read, nor any entity or default that it defines");
    return XML_STATUS_OK;
}

static bool parse(fcd *self)
{
    XML_SetNotStandaloneHandler(self->parser, on_outside_definitions);
    XML_SetExternalEntityRefHandler(self->parser, on_external_entity);
    XML_SetSkippedEntityHandler(self->parser, on_skipped_entity);
    XML_SetUserData(self->parser, self);
    XML_SetElementHandler(self->parser, on_start, on_end);
    XML_SetCommentHandler(self->parser, on_comment);
    for (size_t size = 1, blocks = 0; size;) {
        const char *block = "";
        size = swans_text_block(self->text, &block);
        size_t indent = blocks++ ? 0 : strspn(block, " \t\n");
        if (XML_Parse(self->parser, block + indent, (int)(size - indent), !size) == XML_STATUS_OK)
            continue;
        if (XML_GetErrorCode(self->parser) == XML_ERROR_NO_MEMORY)
            return swans_text_out_of_memory(self->text);
        self->text->line_number = self->skipped_lines + XML_GetCurrentLineNumber(self->parser);
        return swans_text_refuse(self->text, "%s: %s", size ? "bad XML" : "the XML is cut off",
                                 XML_ErrorString(XML_GetErrorCode(self->parser)));
    }
    return self->text->status == SWANS_OK;
}

/* A degree is some 100 km, so all traffic seems to lie within a metre or so, and to crawl. */
static bool is_in_degrees(const fcd *self)
{
    double extent = fmax(self->xs.high - self->xs.low, self->ys.high - self->ys.low);
    return self->xs.low >= -180 && self->xs.high <= 180 && self->ys.low >= -90 && self->ys.high <= 90 &&
           (self->says_geo || (extent > 0 && (extent < 1 || self->moved < self->driven / 1000)));
}

bool swans_read_sumo_trace(trace *self, text_reader *text)
{
    /* The reader gives UTF-8, whatever the declaration says. */
    fcd state = {.result = self,
                 .text = text,
                 .parser = XML_ParserCreate("UTF-8"),
                 .skipped_lines = text->line_number,
                 .xs = {INFINITY, -INFINITY},
                 .ys = {INFINITY, -INFINITY}};
    if (!state.parser)
        return swans_text_out_of_memory(text);
    bool fine = parse(&state);
    XML_ParserFree(state.parser);
    text->line_number = 0;
    if (fine && is_in_degrees(&state))
        return swans_text_refuse(text,
                                 "the coordinates seem to be degrees, not metres: run SUMO without --fcd-output.geo");
    for (size_t i = 0; fine && i < self->count; i++)
        fine = leave_road(&state, &self->tracks[i]);
    return fine;
}
