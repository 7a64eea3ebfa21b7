/* ns-2 movement files. They are Tcl, but only these statements are read, and nothing is executed:
 *
 *     $node_(7) set X_ 10.5                      (and Y_, Z_)
 *     $ns_ at 2.0 "$node_(7) setdest X Y SPEED"  (or set X_, switch ON, switch OFF)
 *
 * Statements for the "god" object, which only records hop counts, are passed over. */
#include "support/array.h"
#include "text/tcl.h"
#include "traces/trace.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Before any time, which is where untimed statements belong. */
#define AT_THE_OUTSET (-1.0)

typedef enum { SET_X, SET_Y, SET_DESTINATION, SWITCH_ON, SWITCH_OFF, NOTHING } command_kind;

typedef struct {
    uint32_t node;
    command_kind kind;
    /* Statements of one time count in the order of the file. */
    uint32_t line, rank;
    double time, speed;
    swans_point place;
} command;

typedef struct {
    command *items;
    size_t count, capacity;
} command_list;

static bool read_coordinate(text_reader *text, const char *word, const char *what, double *value)
{
    return swans_text_number(text, word, what, -FARTHEST_COORDINATE, FARTHEST_COORDINATE, value);
}

/* `words` starts after the node. */
static bool read_action(text_reader *text, char **words, size_t count, command *into)
{
    size_t expected = 3;
    if (word_is(words[0], "setdest")) {
        expected = 4;
        into->kind = SET_DESTINATION;
        if (!read_coordinate(text, words[1], "x of setdest", &into->place.x) ||
            !read_coordinate(text, words[2], "y of setdest", &into->place.y) ||
            !swans_text_number(text, words[3], "speed of setdest", 0, 1e15, &into->speed))
            return false;
    } else if (word_is(words[0], "set") &&
               (word_is(words[1], "X_") || word_is(words[1], "Y_") || word_is(words[1], "Z_"))) {
        into->kind = word_is(words[1], "X_") ? SET_X : word_is(words[1], "Y_") ? SET_Y : NOTHING;
        if (!read_coordinate(text, words[2], words[1], into->kind == SET_X ? &into->place.x : &into->place.y))
            return false;
        if (into->kind == NOTHING)
            swans_note_height(text, into->place.y);
    } else if (word_is(words[0], "switch") && (word_is(words[1], "ON") || word_is(words[1], "OFF"))) {
        expected = 2;
        into->kind = word_is(words[1], "ON") ? SWITCH_ON : SWITCH_OFF;
    } else if (word_is(words[0], "random-motion") && word_is(words[1], "0")) {
        expected = 2;
        into->kind = NOTHING;
    } else {
        return swans_text_refuse(text, "a node can only be given setdest, set X_, Y_ or Z_, and switch ON or OFF");
    }
    return count == expected || swans_text_refuse(text, "there is more after \"%s\" than it takes", words[0]);
}

static bool read_statement(text_reader *text, char **words, size_t count, command_list *all)
{
    command read = {.line = (uint32_t)text->line_number, .rank = (uint32_t)all->count, .time = AT_THE_OUTSET};
    if ((word_is(words[0], "$ns_") || word_is(words[0], "$ns")) && word_is(words[1], "at")) {
        if (!swans_text_number(text, words[2], "time", 0, SWANS_MAX_SECONDS, &read.time))
            return false;
        words += 3;
        count -= 3;
    }
    if (word_is(words[0], "$god_") || (word_is(words[0], "set") && word_is(words[1], "god_")))
        return true;
    const char *id = swans_tcl_index(words[0], "$node_");
    if (!id)
        return swans_text_refuse(text, "expected a statement of an ns-2 movement file, such as $node_(0) set X_ 1.5, "
                                       "or a BonnMotion or SUMO FCD trace");
    if (strlen(id) > 9 || strspn(id, "0123456789") != strlen(id))
        return swans_text_refuse(text, "a node's id must be a whole number of up to 9 digits, not \"%.40s\"", id);
    read.node = (uint32_t)strtoul(id, NULL, 10);
    if (!read_action(text, words + 1, count - 1, &read))
        return false;
    if (!swans_reserve((void *)&all->items, all->count, &all->capacity, sizeof read))
        return swans_text_out_of_memory(text);
    all->items[all->count++] = read;
    return true;
}

static int by_node_and_time(const void *left, const void *right)
{
    const command *a = left;
    const command *b = right;
    if (a->node != b->node)
        return a->node < b->node ? -1 : 1;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->line != b->line ? (a->line < b->line ? -1 : 1) : (a->rank > b->rank) - (a->rank < b->rank);
}

/* A node as the commands so far leave it. */
typedef struct {
    track *path;
    text_reader *text;
    double since, speed;
    swans_point place, target;
    bool off;
} replay;

static bool mark(replay *node)
{
    track *path = node->path;
    waypoint added = {2 * swans_ticks(node->since) + node->off, node->place};
    const waypoint *last = path->count ? &path->points[path->count - 1] : NULL;
    if (last && waypoint_time(last) == waypoint_time(&added) && last->place.x == added.place.x &&
        last->place.y == added.place.y)
        path->count--;
    return swans_add_waypoint(path, node->text, waypoint_time(&added), node->place, node->off);
}

static bool move_until(replay *node, double time)
{
    swans_point way = {node->target.x - node->place.x, node->target.y - node->place.y};
    double needed = node->speed > 0 ? hypot(way.x, way.y) / node->speed : 0;
    if (node->speed > 0 && node->since + needed <= time) {
        node->since += needed;
        node->place = node->target;
        node->speed = 0;
        if (!mark(node))
            return false;
    } else if (node->speed > 0) {
        double share = (time - node->since) / needed;
        node->place = (swans_point){node->place.x + way.x * share, node->place.y + way.y * share};
    }
    node->since = time;
    return mark(node);
}

static bool obey(replay *node, const command *order)
{
    bool timed = order->time != AT_THE_OUTSET;
    if (timed && !move_until(node, order->time))
        return false;
    if (order->kind == SET_X || order->kind == SET_Y) {
        node->place = order->kind == SET_X ? (swans_point){order->place.x, node->place.y}
                                           : (swans_point){node->place.x, order->place.y};
        node->speed = timed ? 0 : node->speed;
    } else if (order->kind == SET_DESTINATION) {
        node->target = order->place;
        node->speed = order->speed;
    } else if (order->kind != NOTHING) {
        node->off = order->kind == SWITCH_OFF;
    }
    return !timed || mark(node);
}

static bool lay_track(trace *self, text_reader *text, const command *first, const command *end)
{
    char name[16];
    (void)snprintf(name, sizeof name, "%" PRIu32, first->node);
    replay node = {.path = swans_track_named(self, text, name), .text = text};
    if (!node.path)
        return false;
    const command *order = first;
    bool placed[2] = {false, false};
    for (; order < end && order->time <= 0 && (order->time < 0 || order->kind <= SET_Y); order++) {
        if (order->kind <= SET_Y)
            placed[order->kind] = true;
        obey(&node,
             &(command){.kind = order->kind, .time = AT_THE_OUTSET, .speed = order->speed, .place = order->place});
    }
    text->line_number = first->line;
    if (!placed[SET_X] || !placed[SET_Y])
        return swans_text_refuse(text, "node %s has no first position: its set X_ or set Y_ is missing", name);
    bool fine = mark(&node);
    for (; fine && order < end; order++)
        fine = obey(&node, order);
    return fine && (node.speed == 0 || move_until(&node, 1.5 * SWANS_MAX_SECONDS));
}

bool swans_read_ns2_trace(trace *self, text_reader *text)
{
    command_list all = {0};
    char *words[MOST_TCL_WORDS];
    for (size_t count; (count = swans_tcl_statement(text, words));)
        read_statement(text, words, count, &all);
    if (all.count)
        qsort(all.items, all.count, sizeof *all.items, by_node_and_time);
    for (size_t first = 0, end = 0; first < all.count && text->status == SWANS_OK; first = end) {
        while (end < all.count && all.items[end].node == all.items[first].node)
            end++;
        lay_track(self, text, all.items + first, all.items + end);
    }
    free(all.items);
    return text->status == SWANS_OK;
}
