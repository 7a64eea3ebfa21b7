#include "scenario/flows.h"

#include "field/box.h"
#include "support/array.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_FLOWS = 10000000, LARGEST_SEGMENT = 65495 };

typedef struct {
    swans_range start;
    jist_time stop;
    double rate, within, on, off;
    uint32_t size, transport, packets, count, pattern;
    bool jitter;
} flow_config;

#define PARAMETER(...) SWANS_PARAMETER(flow_config, __VA_ARGS__)
const swans_parameter swans_flow_parameters[] = {
    PARAMETER(start, SWANS_RANGE, "0", 0, SWANS_MAX_SECONDS, "s", "a time, or a range to draw it from"),
    PARAMETER(stop, SWANS_TIME, NULL, 0, SWANS_MAX_SECONDS, "s",
              "nothing is sent from then on; by default the duration"),
    PARAMETER(rate, SWANS_REAL, NULL, 1e-9, 1e9, "packets/s", "required for udp"),
    PARAMETER(size, SWANS_INTEGER, "512", 0, SWANS_UDP_MAX_PAYLOAD, "bytes", "of the payload of a datagram or segment"),
    PARAMETER(transport, SWANS_CHOICE, "udp", 0, 0, "udp|tcp", "a constant rate, or a bulk transfer"),
    PARAMETER(packets, SWANS_INTEGER, NULL, 1, UINT32_MAX, "", "the most datagrams or segments to send"),
    PARAMETER(jitter, SWANS_FLAG, "false", 0, 0, "", "draws each interval between 0.5 and 1.5 times the mean"),
    PARAMETER(pattern, SWANS_CHOICE, "constant", 0, 0, "constant|poisson|on-off",
              "even gaps, exponential ones, or bursts at the rate"),
    PARAMETER(on, SWANS_REAL, "1", 1e-6, SWANS_MAX_SECONDS, "s",
              "for on-off: the mean of a burst, which is exponential"),
    PARAMETER(off, SWANS_REAL, "1", 1e-6, SWANS_MAX_SECONDS, "s", "and that of a silence"),
    PARAMETER(count, SWANS_INTEGER, NULL, 0, MOST_FLOWS, "",
              "in place of from and to: this many flows between random pairs"),
    PARAMETER(within, SWANS_REAL, NULL, 1e-3, 1e10, "m", "the greatest distance of such a pair at the start"),
    {0},
};

flow_plan swans_default_flow(const swans_network *network)
{
    return (flow_plan){.stop = network->settings.duration, .size = 512};
}

const char *swans_flow_fault(const flow_plan *plan)
{
    if (plan->pattern != PATTERN_CONSTANT && plan->transport != TRANSPORT_UDP)
        return "a tcp flow is a bulk transfer, and has no pattern";
    if (plan->pattern == PATTERN_POISSON && plan->jitter)
        return "a poisson flow draws its own gaps, and has no jitter";
    if (plan->transport == TRANSPORT_UDP)
        return plan->rate > 0 ? NULL : "a udp flow needs a rate, in packets a second";
    return plan->size && plan->size <= LARGEST_SEGMENT ? NULL : "a tcp flow needs a size from 1 to 65495 bytes";
}

bool swans_add_flow(flow_set *self, const flow_plan *plan)
{
    if (!swans_reserve((void *)&self->plans, self->count, &self->capacity, sizeof *plan))
        return false;
    self->plans[self->count++] = *plan;
    return true;
}

typedef struct {
    swans_point place;
    uint32_t node;
} candidate;

/* Draws pairs of nodes, from the seed alone. */
typedef struct {
    const swans_network *network;
    uint64_t stream;
    /* All nodes, from west to east. */
    candidate *by_x;
} matchmaker;

static uint32_t draw_below(matchmaker *self, uint32_t bound)
{
    return (uint32_t)(jist_unit_interval(jist_stream_next(&self->stream)) * bound);
}

static int west_first(const void *left, const void *right)
{
    const candidate *a = left;
    const candidate *b = right;
    return a->place.x != b->place.x ? (a->place.x < b->place.x ? -1 : 1) : (a->node > b->node) - (a->node < b->node);
}

/* Into strips of a few nodes first, since this runs before there are threads to share it. */
static bool sort_nodes(matchmaker *self)
{
    if (self->by_x)
        return true;
    const swans_point *places = self->network->nodes.places;
    uint32_t count = self->network->nodes.count;
    uint32_t strips = count / 4 + 1;
    uint32_t *ends = calloc(strips + 1, sizeof *ends);
    if (!ends || !(self->by_x = malloc(count * sizeof *self->by_x))) {
        free(ends);
        return false;
    }
    box bounds = empty_box();
    for (uint32_t i = 0; i < count; i++)
        extend_box(&bounds, places[i]);
    double per_metre = strips / fmax(bounds.high.x - bounds.low.x, 1);
    for (uint32_t i = 0; i < count; i++)
        ends[clamped_cell((places[i].x - bounds.low.x) * per_metre, strips) + 1]++;
    for (uint32_t strip = 0; strip < strips; strip++)
        ends[strip + 1] += ends[strip];
    for (uint32_t i = 0; i < count; i++)
        self->by_x[ends[clamped_cell((places[i].x - bounds.low.x) * per_metre, strips)]++] = (candidate){places[i], i};
    for (uint32_t strip = 0, begin = 0; strip < strips; begin = ends[strip++])
        qsort(self->by_x + begin, ends[strip] - begin, sizeof *self->by_x, west_first);
    free(ends);
    return true;
}

/* False if the node that was drawn has no other within the distance. */
static bool draw_near_pair(matchmaker *self, double within, flow_plan *plan)
{
    const candidate *end = self->by_x + self->network->nodes.count;
    const candidate *other = self->by_x + draw_below(self, self->network->nodes.count);
    plan->from = other->node;
    swans_point here = other->place;
    for (size_t step = (size_t)1 << 31; step; step /= 2)
        if (step <= (size_t)(other - self->by_x) && here.x - (other - step)->place.x <= within)
            other -= step;
    uint32_t found = 0;
    for (; other < end && other->place.x - here.x <= within; other++) {
        double dx = other->place.x - here.x;
        double dy = other->place.y - here.y;
        if (dx * dx + dy * dy <= within * within && other->node != plan->from && !draw_below(self, ++found))
            plan->to = other->node;
    }
    return found;
}

static bool draw_pair(matchmaker *self, double within, flow_plan *plan)
{
    enum { TRIES = 1000 };
    uint32_t count = self->network->nodes.count;
    if (within == 0) {
        plan->from = draw_below(self, count);
        plan->to = (plan->from + 1 + draw_below(self, count - 1)) % count;
        return count > 1;
    }
    for (unsigned tries = 0; tries < TRIES; tries++)
        if (draw_near_pair(self, within, plan))
            return true;
    return false;
}

static bool read_entry(reader *in, const char *key, json_t *entry, matchmaker *pairs)
{
    flow_config config = {.stop = in->network->settings.duration};
    if (!swans_read_parameters(in, key, entry, swans_flow_parameters, "from|to", &config))
        return false;
    flow_plan plan = {0,
                      0,
                      0,
                      config.stop,
                      config.rate,
                      config.size,
                      config.transport,
                      config.packets,
                      config.jitter,
                      config.pattern,
                      config.on,
                      config.off};
    const json_t *from = json_object_get(entry, "from");
    const json_t *to = json_object_get(entry, "to");
    bool random = json_object_get(entry, "count");
    if (random ? from || to : config.within > 0)
        return swans_refuse(in, key, "give from and to, or count and perhaps within");
    if (!random && (!swans_read_node(in, swans_key(key, "from").text, from, &plan.from) ||
                    !swans_read_node(in, swans_key(key, "to").text, to, &plan.to)))
        return false;
    if (swans_flow_fault(&plan))
        return swans_refuse(in, key, "%s", swans_flow_fault(&plan));
    if (plan.pattern != PATTERN_ON_OFF && (json_object_get(entry, "on") || json_object_get(entry, "off")))
        swans_warn("flows: on and off are ignored unless the pattern is on-off");
    if (plan.transport == TRANSPORT_TCP && (plan.rate > 0 || plan.jitter))
        swans_warn("flows: %s", TCP_HAS_NO_RATE);
    if (json_object_get(entry, "stop") && swans_ticks(config.start.low) > config.stop)
        return swans_refuse(in, key, "it stops before it starts");
    if (config.within > 0 && !sort_nodes(pairs))
        return swans_reader_out_of_memory(in);
    for (uint32_t i = 0; i < (random ? config.count : 1); i++) {
        if (random && !draw_pair(pairs, config.within, &plan))
            return swans_refuse(in, key, "found no two nodes that are near enough to make a pair");
        double share = jist_unit_interval(jist_stream_next(&pairs->stream));
        plan.start = swans_ticks(config.start.low + share * (config.start.high - config.start.low));
        if (!swans_add_flow(in->network->flows, &plan))
            return swans_reader_out_of_memory(in);
    }
    return true;
}

/* A table's header may be written as a comment. */
static bool is_plain_comment(const char *line)
{
    return *line == '#' && !strcasestr(line, "from");
}

static bool read_file(reader *in, const json_t *name)
{
    const char *path = NULL;
    if (!swans_read_path(in, "flows", name, true, &path))
        return false;
    text_reader text;
    if (swans_text_open(&text, path, in->error)) {
        swans_text_skip(&text, is_plain_comment);
        const char *start = swans_text_peek(&text);
        (strcasestr(start, "[new ") || strcasestr(start, "$ns") ? swans_read_cbrgen
                                                                : swans_read_flow_table)(in->network->flows, &text);
    }
    return (in->status = swans_text_close(&text)) == SWANS_OK;
}

bool swans_read_flows(reader *in, json_t *spec)
{
    swans_network *network = in->network;
    if (!spec || !(network->flows = swans_keep(in, 1, sizeof(flow_set))))
        return !spec;
    network->flows->network = network;
    if (json_is_string(spec))
        return read_file(in, spec);
    matchmaker pairs = {network, jist_mix(network->settings.seed + 0x666c6f77)};
    bool fine = json_is_array(spec) || read_entry(in, "flows", spec, &pairs);
    for (size_t i = 0; fine && i < json_array_size(spec); i++)
        fine = read_entry(in, swans_item_key("flows", i).text, json_array_get(spec, i), &pairs);
    free(pairs.by_x);
    return fine;
}
