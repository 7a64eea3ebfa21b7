#include "scenario/pairs.h"

#include "field/box.h"
#include "traces/trace.h"

#include <stdlib.h>

typedef struct candidate {
    swans_point place;
    uint32_t node;
} candidate;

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
bool swans_prepare_near_pairs(matchmaker *self)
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

static uint32_t draw_among(matchmaker *self, const node_list *list)
{
    return list->count ? list->items[draw_below(self, (uint32_t)list->count)]
                       : draw_below(self, self->network->nodes.count);
}

static swans_point place_at(const swans_network *network, uint32_t number, jist_time time)
{
    if (!network->nodes.presence.starts || network->nodes.stacks[number]->mobility.model != &swans_trace_model.model)
        return network->nodes.places[number];
    return swans_waypoint_for(&network->trace->tracks[number], time).place;
}

static bool suits(const swans_network *network, const flow_plan *plan, double within)
{
    if (plan->from == plan->to || (network->nodes.presence.starts && !swans_flow_starts(network, plan)))
        return false;
    jist_time first = next_chance(network, plan, plan->start).begin;
    swans_point from = place_at(network, plan->from, first);
    swans_point to = place_at(network, plan->to, first);
    return within == 0 || hypot(from.x - to.x, from.y - to.y) <= within;
}

static bool draw_by_trial(matchmaker *self, const pair_rules *rules, flow_plan *plan)
{
    enum { TRIALS = 10000000 };
    double pairs = (double)self->network->nodes.count * self->network->nodes.count;
    for (unsigned trial = 0; trial < TRIALS && trial < 1000 * pairs; trial++) {
        plan->from = draw_among(self, &rules->sources);
        plan->to = draw_among(self, &rules->destinations);
        if (suits(self->network, plan, rules->within))
            return true;
    }
    return false;
}

bool swans_draw_pair(matchmaker *self, const pair_rules *rules, flow_plan *plan)
{
    enum { TRIES = 1000 };
    uint32_t count = self->network->nodes.count;
    if (rules->sources.count || rules->destinations.count || self->network->nodes.presence.starts)
        return draw_by_trial(self, rules, plan);
    if (rules->within == 0) {
        plan->from = draw_below(self, count);
        plan->to = (plan->from + 1 + draw_below(self, count - 1)) % count;
        return count > 1;
    }
    for (unsigned tries = 0; tries < TRIES; tries++)
        if (draw_near_pair(self, rules->within, plan))
            return true;
    return false;
}
