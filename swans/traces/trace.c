#include "traces/trace.h"

#include "support/array.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

track *swans_track_named(trace *self, text_reader *text, const char *name)
{
    uint32_t number = 0;
    if (swans_find_name(self->names, name, &number))
        return &self->tracks[number];
    if (self->count == SWANS_MAX_NODES) {
        swans_text_refuse(text, "there are more than %d nodes", SWANS_MAX_NODES);
        return NULL;
    }
    if (!swans_reserve((void *)&self->tracks, self->count, &self->capacity, sizeof(track)) ||
        !swans_add_name(self->names, name)) {
        swans_text_out_of_memory(text);
        return NULL;
    }
    self->tracks[self->count] = (track){0};
    return &self->tracks[self->count++];
}

bool swans_add_waypoint(track *self, text_reader *text, jist_time time, swans_point place, bool off)
{
    if (!swans_reserve((void *)&self->points, self->count, &self->capacity, sizeof(waypoint)))
        return swans_text_out_of_memory(text);
    self->points[self->count++] = (waypoint){2 * time + off, place};
    return true;
}

static bool is_preamble(const char *line)
{
    return swans_is_heading(line) && !marks_heights(line);
}

static void read_any_format(trace *self, text_reader *text)
{
    swans_text_skip(text, is_preamble);
    const char *start = swans_text_peek(text);
    start += strspn(start, " \t\n");
    if (*start == '<')
        swans_read_sumo_trace(self, text);
    else if (*start && strchr("0123456789+-.#", *start))
        swans_read_bonnmotion_trace(self, text);
    else
        swans_read_ns2_trace(self, text);
    text->line_number = 0;
    if (!self->count)
        swans_text_refuse(text, "the trace has no nodes");
}

swans_status swans_trace_load(const char *path, node_names *names, trace **loaded, swans_error *error)
{
    text_reader text;
    if (swans_text_open(&text, path, error)) {
        *loaded = calloc(1, sizeof **loaded);
        if (*loaded) {
            (*loaded)->names = names;
            read_any_format(*loaded, &text);
        } else {
            swans_text_out_of_memory(&text);
        }
    }
    return swans_text_close(&text);
}

void swans_trace_free(trace *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->count; i++)
        free(self->tracks[i].points);
    free(self->tracks);
    free(self);
}

static const track *track_of(const swans_motion *motion)
{
    return &((const trace_config *)motion->config)->loaded->tracks[motion->node];
}

/* How many waypoints lie at or before `time`. */
static size_t passed_by(const track *path, jist_time time)
{
    size_t low = 0;
    for (size_t high = path->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (waypoint_time(&path->points[middle]) <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The leg that begins once this many waypoints have been passed. It takes no time if it is a jump. */
static swans_leg leg_after(const track *path, size_t passed)
{
    const waypoint *from = &path->points[passed ? passed - 1 : 0];
    swans_leg leg = {.start = passed ? waypoint_time(from) : 0, .from = from->place, .off = waypoint_is_off(from)};
    leg.end = passed < path->count ? waypoint_time(&path->points[passed]) : JIST_END;
    if (passed && passed < path->count && leg.end > leg.start) {
        double seconds = swans_seconds(leg.end - leg.start);
        leg.velocity =
            (swans_point){(from[1].place.x - from->place.x) / seconds, (from[1].place.y - from->place.y) / seconds};
    }
    return leg;
}

static void next_leg(swans_motion *motion)
{
    motion->leg = leg_after(track_of(motion), passed_by(track_of(motion), motion->leg.end));
}

static double distance_between(swans_point a, swans_point b)
{
    return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

static jist_time stays_until(const swans_motion *motion, jist_time now, double distance)
{
    /* Looking further ahead for every node in every period would be quadratic in a trace of parked cars. */
    enum { LEGS_AHEAD = 256 };
    const track *path = track_of(motion);
    swans_point home = swans_leg_position(&motion->leg, now);
    for (size_t first = passed_by(path, now), passed = first;; passed++) {
        swans_leg leg = leg_after(path, passed);
        jist_time from = leg.start > now ? leg.start : now;
        if (!leg.off && leg.end > from) {
            double room = 0.999 * distance - distance_between(swans_leg_position(&leg, from), home);
            double speed = distance_between(leg.velocity, (swans_point){0, 0});
            if (room < 0)
                return from;
            if (speed > 0 && distance_between(swans_leg_position(&leg, leg.end), home) > 0.999 * distance)
                return from + swans_ticks(room / speed) - 1;
        }
        if (leg.end == JIST_END || passed - first >= LEGS_AHEAD)
            return leg.end;
    }
}

static const swans_parameter parameters[] = {
    SWANS_PARAMETER(trace_config, file, SWANS_PATH, NULL, 0, 0, "", "ns-2, BonnMotion or SUMO FCD, plain or gzipped"),
    {0},
};

static const char *configure(void *config)
{
    return ((trace_config *)config)->file ? NULL : "a trace needs a file";
}

const swans_mobility_model swans_trace_model = {
    {SWANS_MOBILITY, "trace", "nodes and their motion from a file", parameters, .config_size = sizeof(trace_config),
     .configure = configure, .self_contained = true},
    false,
    next_leg,
    stays_until,
};
SWANS_REGISTER(swans_trace_model);

void swans_note_height(text_reader *text, double height)
{
    if (height != 0)
        swans_text_warn(text, "heights are ignored: the field is flat");
}
