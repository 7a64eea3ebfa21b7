/* BonnMotion's own format: a line for each node, of waypoints "t x y". */
#include "traces/trace.h"

#include <stdio.h>
#include <string.h>

static bool read_waypoints(track *path, text_reader *text, char *line, bool has_height)
{
    /* Commas are decimal, unless nothing else could be meant to separate. */
    const char *separators = strpbrk(line, " \t;") && !strstr(line, ", ") ? " \t;" : " \t,";
    double last = 0;
    for (const char *word; (word = swans_next_word(&line, separators));) {
        double time = 0;
        double height = 0;
        swans_point place;
        if (!swans_text_number(text, word, "time", 0, SWANS_MAX_SECONDS, &time) ||
            !swans_text_number(text, swans_next_word(&line, separators), "x of a waypoint", -FARTHEST_COORDINATE,
                               FARTHEST_COORDINATE, &place.x) ||
            !swans_text_number(text, swans_next_word(&line, separators), "y of a waypoint", -FARTHEST_COORDINATE,
                               FARTHEST_COORDINATE, &place.y) ||
            (has_height && !swans_text_number(text, swans_next_word(&line, separators), "z of a waypoint",
                                              -FARTHEST_COORDINATE, FARTHEST_COORDINATE, &height)))
            return false;
        swans_note_height(text, height);
        if (time < last)
            return swans_text_refuse(
                text, "time goes back from %g to %g (if waypoints have a z, start the file with #3D)", last, time);
        last = time;
        if (!swans_add_waypoint(path, text, swans_ticks(time), place, false))
            return false;
    }
    return true;
}

bool swans_read_bonnmotion_trace(trace *self, text_reader *text)
{
    bool has_height = false;
    for (char *line; (line = swans_text_line(text));) {
        line += strspn(line, " \t");
        has_height |= marks_heights(line);
        if (!line[strspn(line, " \t;,")] || *line == '#')
            continue;
        char name[24];
        (void)snprintf(name, sizeof name, "%zu", self->count);
        track *path = swans_track_named(self, text, name);
        if (!path || !read_waypoints(path, text, line, has_height))
            return false;
    }
    return text->status == SWANS_OK;
}
