/* The two movement files of The ONE, the simulator of delay-tolerant networks. Each begins with a line of bounds:
 *
 *     minTime maxTime minX maxX minY maxY [minZ maxZ]     then lines of     time id x y
 *     maxId minTime maxTime minX maxX minY maxY           then lines of     id time,x,y time,x,y ...
 *
 * As there, the run begins at minTime. */
#include "traces/reading.h"

#include <string.h>

#define SPACE " \t"
enum { BOUNDS = 6, PATH_BOUNDS = 7, BOUNDS_WITH_Z = 8, SAMPLE_WORDS = 4 };

/* 0 unless all are numbers. */
static size_t read_bounds(char *line, double bounds[BOUNDS_WITH_Z])
{
    size_t count = 0;
    for (const char *word; (word = swans_next_word(&line, SPACE)); count++)
        if (count == BOUNDS_WITH_Z || !swans_parse_number(word, &bounds[count]))
            return 0;
    return count;
}

bool swans_is_trace_of_the_one(text_reader *text)
{
    double bounds[BOUNDS_WITH_Z];
    line_start first = swans_text_look(text, 0);
    line_start second = swans_text_look(text, 1);
    size_t count = read_bounds(first.text, bounds);
    size_t words = 0;
    size_t triples = 0;
    char *rest = second.text;
    for (const char *word; (word = swans_next_word(&rest, SPACE)); words++)
        triples += strchr(word, ',') != strrchr(word, ',');
    if (count == PATH_BOUNDS)
        return triples;
    /* BonnMotion's lines have a multiple of three numbers, unless it has marked them as having four. */
    return (count == BOUNDS || count == BOUNDS_WITH_Z) && words == SAMPLE_WORDS;
}

static bool read_sample(trace_reader *self, const char *id, const char *time, char **line, const char *separators,
                        waypoint *point)
{
    text_reader *text = self->text;
    return swans_text_time(text, &self->times, time, 1, &point->time) &&
           (id || swans_text_refuse(text, "the id is missing")) &&
           swans_text_coordinate(text, swans_next_word(line, separators), "x", &point->place.x) &&
           swans_text_coordinate(text, swans_next_word(line, separators), "y", &point->place.y) &&
           (!swans_next_word(line, separators) || swans_text_refuse(text, "there is more after time, x and y"));
}

/* A node waits at the end of one path until the next begins. */
static void read_path(trace_reader *self, const char *id, char *line)
{
    const track *path = swans_track_named(self, CATEGORY_NONE, id, NULL);
    bool waits = path && path->count;
    waypoint point = waits ? waypoint_at(path, path->count - 1) : (waypoint){0};
    char *triple = swans_next_word(&line, SPACE);
    if (!triple)
        swans_text_refuse(self->text, "the path has no points");
    for (; triple; triple = swans_next_word(&line, SPACE), waits = false) {
        waypoint last = point;
        const char *time = swans_next_word(&triple, ",");
        if (!read_sample(self, id, time, &triple, ",", &point))
            return;
        if (point.time < last.time)
            swans_text_refuse(self->text, "time goes back to %.40s", time);
        if (waits)
            swans_add_sample(self, (sample){CATEGORY_NONE, id, NULL, {point.time, last.place}});
        swans_add_sample(self, (sample){CATEGORY_NONE, id, NULL, point});
    }
}

void swans_read_trace_of_the_one(trace_reader *self)
{
    double bounds[BOUNDS_WITH_Z] = {0};
    size_t bound_count = 0;
    for (char *line; (line = swans_text_line(self->text));) {
        if (!bound_count) {
            bound_count = read_bounds(line, bounds);
            double least_time = bounds[bound_count == PATH_BOUNDS];
            self->usual_start = least_time > 0 ? swans_ticks(least_time) : 0;
            continue;
        }
        const char *first = swans_next_word(&line, SPACE);
        if (!first || *first == '#')
            continue;
        waypoint point = {0};
        const char *id = bound_count == PATH_BOUNDS ? first : swans_next_word(&line, SPACE);
        if (bound_count == PATH_BOUNDS)
            read_path(self, id, line);
        else if (read_sample(self, id, first, &line, SPACE, &point))
            swans_add_sample(self, (sample){CATEGORY_NONE, id, NULL, point});
    }
}
