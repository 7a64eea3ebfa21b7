/* The flows that the sources of an ns-2 traffic file amount to. */
#include "scenario/cbrgen.h"

#include <math.h>
#include <stdlib.h>

/* ns-2's defaults. */
enum { SOURCE_PACKET_SIZE = 210, TCP_PACKET_SIZE = 1000, UDP_PACKET_SIZE = 1000 };
/* cbrgen writes this into every file, and it is our default, so the scenario's own window wins over it. */
enum { CBRGEN_WINDOW = 32 };
#define CBR_BIT_RATE 448e3
#define BURST_BIT_RATE 64e3
#define BURST_SECONDS 0.5

static double value_or(double value, double fallback)
{
    return value != NONE ? value : fallback;
}

static void warn_of_departures(script *self, const object *source, const object *agent, const flow_plan *plan)
{
    role sink = self->objects[agent->peer].role;
    bool is_tcp = agent->role == TCP_AGENT;
    if (is_tcp && source->role != FTP_SOURCE && source != agent)
        swans_text_warn(self->text, "CBR over TCP runs as a bulk transfer, whatever its rate");
    if (!is_tcp && source->role != CBR_SOURCE && source->role != CBR_AGENT && source->role != BURST_SOURCE)
        swans_text_warn(self->text, "this source is no CBR, but over UDP it runs as one");
    if (is_tcp != (sink == TCP_SINK || sink == TCP_AGENT))
        swans_text_warn(self->text, "the sink does not suit this source, and runs as one that does");
    if (agent->role == UDP_AGENT && plan->size > value_or(agent->size, UDP_PACKET_SIZE))
        swans_text_warn(self->text, "these packets are sent whole, where ns-2 splits them at the agent's packetSize_");
    if (agent != source &&
        (agent->interval != NONE || agent->bit_rate != NONE || agent->random != NONE || agent->packets != NONE))
        swans_text_warn(self->text,
                        "an interval, rate or count that is set on the agent, and not on its source, is ignored");
}

static double packet_rate(const object *source, double size)
{
    if (source->interval == NONE)
        return value_or(source->bit_rate, source->role == BURST_SOURCE ? BURST_BIT_RATE : CBR_BIT_RATE) / (8 * size);
    double resized = source->role == CBR_SOURCE ? value_or(source->size_at_interval, SOURCE_PACKET_SIZE) / size : 1;
    return resized / source->interval;
}

static flow_plan plan_for(const script *self, const object *source, const object *agent, const source_command *start)
{
    flow_plan plan = swans_default_flow(self->flows->network);
    bool is_tcp = agent->role == TCP_AGENT || agent->role == TCP_SINK;
    plan.from = (uint32_t)agent->node;
    plan.to = (uint32_t)self->objects[agent->peer].node;
    plan.start = swans_ticks(start->time);
    plan.transport = is_tcp ? TRANSPORT_TCP : TRANSPORT_UDP;
    plan.size =
        (uint32_t)(is_tcp ? value_or(agent->size, TCP_PACKET_SIZE) : value_or(source->size, SOURCE_PACKET_SIZE));
    plan.rate = packet_rate(source, plan.size);
    plan.jitter = source->random > 0;
    plan.window = agent->window == CBRGEN_WINDOW ? 0 : (uint32_t)value_or(agent->window, 0);
    double ordered = start->segments + ceil(start->bytes / plan.size);
    plan.packets = (uint32_t)(ordered > 0 ? ordered : value_or(source->packets, 0));
    if (source->role == BURST_SOURCE && !is_tcp) {
        plan.pattern = PATTERN_ON_OFF;
        plan.on = value_or(source->burst, BURST_SECONDS);
        plan.off = value_or(source->idle, BURST_SECONDS);
    }
    return plan;
}

/* `stop` may be NULL. */
static bool add_flow(script *self, const source_command *start, const source_command *stop)
{
    object *source = &self->objects[start->source];
    self->text->line_number = source->line;
    object *agent = is_agent(source) ? source : source->agent != NONE ? &self->objects[source->agent] : NULL;
    if (!agent || agent->node == NONE || agent->peer == NONE || self->objects[agent->peer].node == NONE)
        return swans_text_refuse(self->text, "this source is started, but not attached and connected to nodes");
    flow_plan plan = plan_for(self, source, agent, start);
    if (source->is_used && source->packets != NONE)
        swans_text_warn(self->text, "this source is started again, and its maxpkts_ then counts afresh");
    source->is_used = agent->is_used = self->objects[agent->peer].is_used = true;
    plan.stop = stop ? swans_ticks(stop->time) : plan.stop;
    if (swans_flow_fault(&plan))
        return swans_text_refuse(self->text, "%s", swans_flow_fault(&plan));
    if (source->role == CBR_SOURCE && source->interval != NONE && plan.rate != 1 / source->interval)
        swans_text_warn(self->text, "as in ns-2, a size that is set after interval_ changes the interval, to %g s",
                        1 / plan.rate);
    warn_of_departures(self, source, agent, &plan);
    return swans_add_flow(self->flows, &plan) || swans_text_out_of_memory(self->text);
}

static int by_source_and_time(const void *left, const void *right)
{
    const source_command *a = left;
    const source_command *b = right;
    if (a->source != b->source)
        return a->source < b->source ? -1 : 1;
    return a->time != b->time ? (a->time < b->time ? -1 : 1) : (a->rank > b->rank) - (a->rank < b->rank);
}

static void add_flows(script *self)
{
    qsort(self->commands, self->command_count, sizeof *self->commands, by_source_and_time);
    const source_command *end = self->commands + self->command_count;
    for (const source_command *each = self->commands; each < end && self->text->status == SWANS_OK; each++) {
        const source_command *next = each + 1 < end && each[1].source == each->source ? each + 1 : NULL;
        self->text->line_number = each->starts && next ? next->line : each->line;
        if (each->starts && next && next->starts)
            swans_text_refuse(self->text, "this source is started again without a stop");
        else if (each->starts)
            add_flow(self, each, next);
        else if (next && !self->objects[each->source].is_used)
            swans_text_refuse(self->text, "this source stops before it starts");
    }
}

void swans_add_ns2_flows(script *self)
{
    if (self->command_count)
        add_flows(self);
    for (unsigned agents = 0; agents < 2; agents++) {
        for (size_t i = 0; i < self->count && self->text->status == SWANS_OK; i++) {
            const object *each = &self->objects[i];
            self->text->line_number = each->line;
            if (!each->is_used && is_agent(each) == agents)
                swans_text_refuse(self->text, "%s: is the file cut off?",
                                  agents ? "no source that is started uses this agent"
                                         : "this source is never started");
        }
    }
}
