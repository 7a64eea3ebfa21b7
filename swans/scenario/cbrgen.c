/* Flows from the Tcl that ns-2's cbrgen writes, for CBR and for FTP over TCP. Nothing is executed: agents
 * and applications are followed by their names. */
#include "scenario/flows.h"

#include "support/array.h"
#include "text/tcl.h"

#include "text/names.h"
#include <stdlib.h>

enum { NONE = -1, CBR_PACKET_SIZE = 210, TCP_PACKET_SIZE = 1000 };
#define CBR_BIT_RATE 448e3

enum { UDP_PACKET_SIZE = 1000 };

typedef enum { UDP_AGENT, CBR_AGENT, UDP_SINK, TCP_AGENT, TCP_SINK, CBR_SOURCE, FTP_SOURCE } role;

typedef struct {
    const char *name;
    role role;
    /* What runs in its place, if we do not model it. */
    const char *stand_in;
} object_type;

#define NEWRENO "the scenario's TCP, by default NewReno"
#define PLAIN_SINK "the scenario's TCP, which by default acknowledges each segment at once, without SACK"
static const object_type types[] = {
    {"Agent/UDP", UDP_AGENT},
    {"Agent/CBR", CBR_AGENT},
    {"Agent/Null", UDP_SINK},
    {"Agent/LossMonitor", UDP_SINK},
    {"Agent/TCP/Newreno", TCP_AGENT},
    {"Agent/TCP", TCP_AGENT, NEWRENO},
    {"Agent/TCP/Reno", TCP_AGENT, NEWRENO},
    {"Agent/TCP/Sack1", TCP_AGENT, NEWRENO},
    {"Agent/TCP/Fack", TCP_AGENT, NEWRENO},
    {"Agent/TCP/Vegas", TCP_AGENT, NEWRENO},
    {"Agent/TCP/Linux", TCP_AGENT, NEWRENO},
    {"Agent/TCP/FullTcp", TCP_AGENT, NEWRENO},
    {"Agent/TCPSink", TCP_SINK},
    {"Agent/TCPSink/DelAck", TCP_SINK, PLAIN_SINK},
    {"Agent/TCPSink/Sack1", TCP_SINK, PLAIN_SINK},
    {"Agent/TCPSink/Sack1/DelAck", TCP_SINK, PLAIN_SINK},
    {"Application/Traffic/CBR", CBR_SOURCE},
    {"Application/FTP", FTP_SOURCE},
};

/* An agent or an application. Numbers that were not set are NONE. */
typedef struct {
    role role;
    /* The node of an agent, its peer, and the agent of an application. */
    long node, peer, agent;
    double size, interval, bit_rate, random, packets, start, stop;
    size_t line;
    bool is_used;
} object;

typedef struct {
    flow_set *flows;
    text_reader *text;
    object *objects;
    size_t count, capacity;
    json_t *names;
} script;

static bool starts_with(const char *word, const char *start)
{
    return word && strncasecmp(word, start, strlen(start)) == 0;
}

static long find(script *self, const char *reference)
{
    const json_t *index = starts_with(reference, "$") ? json_object_get(self->names, reference + 1) : NULL;
    if (!index)
        swans_text_refuse(self->text, "\"%.40s\" is no agent or application that was made before",
                          reference ? reference : "");
    return index ? (long)json_integer_value(index) : NONE;
}

static bool is_agent(const object *self)
{
    return self->role < CBR_SOURCE;
}

static bool define(script *self, const char *name, role kind, long agent)
{
    if (!swans_reserve((void *)&self->objects, self->count, &self->capacity, sizeof(object)) ||
        json_object_set_new_nocheck(self->names, name, json_integer((json_int_t)self->count)))
        return swans_text_out_of_memory(self->text);
    self->objects[self->count++] =
        (object){kind, NONE, NONE, agent, NONE, NONE, NONE, NONE, NONE, NONE, NONE, self->text->line_number};
    return true;
}

static bool read_definition(script *self, char **words)
{
    if (word_is(words[3], "attach-source") || word_is(words[3], "attach-app")) {
        long agent = find(self, words[2]);
        return agent != NONE &&
               (word_is(words[4], "FTP") ? define(self, words[1], FTP_SOURCE, agent)
                                         : swans_text_refuse(self->text, "only FTP can be a source for TCP"));
    }
    if (!word_is(words[2], "new") || !words[3])
        return swans_text_refuse(self->text,
                                 "only UDP, TCP and sink agents, and CBR and FTP applications, can be made");
    name_list known = {0};
    for (const object_type *type = types; type < types + sizeof types / sizeof *types; type++) {
        if (word_is(words[3], type->name)) {
            if (type->stand_in)
                swans_text_warn(self->text, type->role == TCP_AGENT ? "%s sends as %s" : "%s receives as %s",
                                type->name, type->stand_in);
            return define(self, words[1], type->role, NONE);
        }
        swans_add_names(&known, type->name);
    }
    return swans_text_refuse(self->text, "\"%.40s\" is not modelled%s", words[3],
                             swans_suggest(known.text, words[3]).text);
}

static bool read_setting(script *self, object *target, char **words)
{
    const struct {
        const char *name;
        double *value, least, most;
    } settings[] = {
        {"packetSize_", &target->size, 1, SWANS_UDP_MAX_PAYLOAD},
        {"interval_", &target->interval, 1e-9, SWANS_MAX_SECONDS},
        {"rate_", &target->bit_rate, 1e-3, 1e11},
        {"random_", &target->random, 0, 1},
        {"maxpkts_", &target->packets, 1, UINT32_MAX},
    };
    /* In ns-2 these are two ways to set one thing. */
    if (word_is(words[2], "rate_"))
        target->interval = NONE;
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        if (word_is(words[2], settings[i].name))
            return swans_text_number(self->text, words[3], words[2], settings[i].least, settings[i].most,
                                     settings[i].value);
    /* Labels for ns-2's own traces change nothing, and cbrgen's window is our default. */
    return word_is(words[2], "fid_") || word_is(words[2], "class_") ||
           (word_is(words[2], "window_") && word_is(words[3], "32")) ||
           swans_text_refuse(self->text, "the setting \"%.40s\" is not supported", words[2] ? words[2] : "");
}

static bool read_simulator_command(script *self, char **words)
{
    long subject = find(self, words[word_is(words[1], "connect") ? 2 : 3]);
    if (subject == NONE)
        return false;
    object *target = &self->objects[subject];
    if (word_is(words[1], "connect"))
        return (target->peer = find(self, words[3])) != NONE;
    if (word_is(words[1], "at") && (word_is(words[4], "start") || word_is(words[4], "stop"))) {
        double *time = word_is(words[4], "start") ? &target->start : &target->stop;
        return *time == NONE ? swans_text_number(self->text, words[2], "time", 0, SWANS_MAX_SECONDS, time)
                             : swans_text_refuse(self->text, "a source can %s only once", words[4]);
    }
    const char *name = word_is(words[1], "attach-agent") ? swans_tcl_index(words[2], "$node_") : NULL;
    uint32_t number = 0;
    if (!name)
        return swans_text_refuse(self->text, "expected attach-agent, connect, or at with start or stop");
    if (!swans_find_node(self->flows->network, name, &number))
        return swans_text_refuse(self->text, "there is no node \"%.40s\"", name);
    target->node = number;
    return true;
}

static size_t words_expected(char **words)
{
    if (word_is(words[0], "set"))
        return word_is(words[2], "new") ? 4 : 5;
    bool is_simulator = word_is(words[0], "$ns_") || word_is(words[0], "$ns");
    return word_is(words[1], "at") ? 5 : !is_simulator && word_is(words[1], "attach-agent") ? 3 : 4;
}

static bool read_statement(script *self, char **words)
{
    if (word_is(words[0], "set") && words[1])
        return read_definition(self, words);
    if (word_is(words[0], "$ns_") || word_is(words[0], "$ns"))
        return read_simulator_command(self, words);
    long subject = find(self, words[0]);
    if (subject == NONE || !self->objects)
        return false;
    if (word_is(words[1], "attach-agent"))
        return (self->objects[subject].agent = find(self, words[2])) != NONE;
    return word_is(words[1], "set") ? read_setting(self, &self->objects[subject], words)
                                    : swans_text_refuse(self->text, "expected set or attach-agent");
}

static void warn_of_departures(script *self, const object *source, const object *agent, const flow_plan *plan)
{
    role sink = self->objects[agent->peer].role;
    bool is_tcp = agent->role == TCP_AGENT;
    if (is_tcp && source->role == CBR_SOURCE)
        swans_text_warn(self->text, "CBR over TCP runs as a bulk transfer, whatever its rate");
    if (!is_tcp && source->role != CBR_SOURCE && source->role != CBR_AGENT)
        swans_text_warn(self->text, "this source is no CBR, but over UDP it runs as one");
    if (is_tcp != (sink == TCP_SINK || sink == TCP_AGENT))
        swans_text_warn(self->text, "the sink does not suit this source, and runs as one that does");
    if (agent->role == UDP_AGENT && plan->size > (agent->size != NONE ? agent->size : UDP_PACKET_SIZE))
        swans_text_warn(self->text, "these packets are sent whole, where ns-2 splits them at the agent's packetSize_");
    if (agent != source &&
        (agent->interval != NONE || agent->bit_rate != NONE || agent->random != NONE || agent->packets != NONE))
        swans_text_warn(self->text,
                        "an interval, rate or count that is set on the agent, and not on its source, is ignored");
}

static bool add_source(script *self, object *source)
{
    self->text->line_number = source->line;
    object *agent = is_agent(source) ? source : source->agent != NONE ? &self->objects[source->agent] : NULL;
    if (!agent || agent->node == NONE || agent->peer == NONE || self->objects[agent->peer].node == NONE)
        return swans_text_refuse(self->text, "this source is started, but not attached and connected to nodes");
    if (source->stop != NONE && source->stop < source->start)
        return swans_text_refuse(self->text, "this source stops before it starts");
    source->is_used = agent->is_used = self->objects[agent->peer].is_used = true;
    flow_plan plan = swans_default_flow(self->flows->network);
    plan.from = (uint32_t)agent->node;
    plan.to = (uint32_t)self->objects[agent->peer].node;
    plan.start = swans_ticks(source->start);
    plan.stop = source->stop != NONE ? swans_ticks(source->stop) : plan.stop;
    bool is_tcp = agent->role == TCP_AGENT || agent->role == TCP_SINK;
    plan.transport = is_tcp ? TRANSPORT_TCP : TRANSPORT_UDP;
    double size = is_tcp ? agent->size : source->size;
    plan.size = size != NONE ? (uint32_t)size : is_tcp ? TCP_PACKET_SIZE : CBR_PACKET_SIZE;
    plan.rate = source->interval != NONE
                    ? 1 / source->interval
                    : (source->bit_rate != NONE ? source->bit_rate : CBR_BIT_RATE) / (8.0 * plan.size);
    plan.jitter = source->random > 0;
    plan.packets = source->packets != NONE ? (uint32_t)source->packets : 0;
    if (swans_flow_fault(&plan))
        return swans_text_refuse(self->text, "%s", swans_flow_fault(&plan));
    warn_of_departures(self, source, agent, &plan);
    return swans_add_flow(self->flows, &plan) || swans_text_out_of_memory(self->text);
}

bool swans_read_cbrgen(flow_set *flows, text_reader *text)
{
    script self = {.flows = flows, .text = text, .names = json_object()};
    swans_text_skip(text, swans_is_heading);
    char *words[MOST_TCL_WORDS];
    for (size_t count; (count = swans_tcl_statement(text, words));)
        if (read_statement(&self, words) && count > words_expected(words))
            swans_text_refuse(text, "there is more in this statement than it takes");
    for (size_t i = 0; i < self.count && text->status == SWANS_OK; i++) {
        text->line_number = self.objects[i].line;
        if (self.objects[i].start != NONE)
            add_source(&self, &self.objects[i]);
        else if (!is_agent(&self.objects[i]))
            swans_text_refuse(text, "this source is never started: is the file cut off?");
    }
    for (size_t i = 0; i < self.count && text->status == SWANS_OK; i++) {
        text->line_number = self.objects[i].line;
        if (!self.objects[i].is_used)
            swans_text_refuse(text, "no source that is started uses this agent: is the file cut off?");
    }
    free(self.objects);
    json_decref(self.names);
    return text->status == SWANS_OK;
}
