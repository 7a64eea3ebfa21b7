/* Motion from a file: for each node, a name and the waypoints between which it moves in straight lines.
 * Before its first and after its last it rests. Two at the same time make a jump. */
#ifndef SWANS_TRACES_TRACE_H
#define SWANS_TRACES_TRACE_H

#include "node/node_names.h"
#include "text/words.h"

#include <strings.h>
#include <swans/field.h>

/* No coordinate of a trace is larger, in metres. */
#define FARTHEST_COORDINATE 1e9

typedef struct {
    /* Twice the time, plus one if the node is off from here to the next waypoint. */
    jist_time stamp;
    swans_point place;
} waypoint;

typedef struct {
    waypoint *points;
    size_t count, capacity;
} track;

typedef struct trace {
    track *tracks;
    size_t count, capacity;
    node_names *names;
} trace;

typedef struct {
    const char *file;
    const trace *loaded;
} trace_config;

extern const swans_mobility_model swans_trace_model;

/* Reads a file of any of the formats, which it tells apart by their content, and adds the nodes' names. */
swans_status swans_trace_load(const char *path, node_names *names, trace **loaded, swans_error *error);
void swans_trace_free(trace *self);

static inline jist_time waypoint_time(const waypoint *point)
{
    return point->stamp / 2;
}

static inline bool waypoint_is_off(const waypoint *point)
{
    return point->stamp % 2;
}

/* The line with which BonnMotion begins a file whose waypoints have a z. */
static inline bool marks_heights(const char *line)
{
    return strncasecmp(line, "#3D", 3) == 0;
}

/* For the readers. They report their failures through `text`. */
bool swans_read_ns2_trace(trace *self, text_reader *text);
bool swans_read_bonnmotion_trace(trace *self, text_reader *text);
bool swans_read_sumo_trace(trace *self, text_reader *text);

void swans_note_height(text_reader *text, double height);
/* The track of this name, which is added if it is new, or NULL on a failure. */
track *swans_track_named(trace *self, text_reader *text, const char *name);
/* Times must not fall. */
bool swans_add_waypoint(track *self, text_reader *text, jist_time time, swans_point place, bool off);

#endif
