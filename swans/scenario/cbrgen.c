/* Flows from the Tcl that ns-2's cbrgen writes, for CBR and for FTP over TCP. Nothing is executed: agents
 * and applications are followed by their names. */
#include "scenario/flows.h"

#include "core/array.h"
#include "text/tcl.h"

#include <stdlib.h>

enum { NONE = -1, CBR_PACKET_SIZE = 210, TCP_PACKET_SIZE = 1000 };
#define CBR_BIT_RATE 448e3

/* An agent or an application. Numbers that were not set are NONE. */
typedef struct {
    bool is_tcp, is_agent;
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

static bool define(script *self, const char *name, const char *type, long agent)
{
    if (!swans_reserve((void *)&self->objects, self->count, &self->capacity, sizeof(object)) ||
        json_object_set_new_nocheck(self->names, name, json_integer((json_int_t)self->count)))
        return swans_text_out_of_memory(self->text);
    self->objects[self->count++] = (object){starts_with(type, "Agent/TCP"),
                                            starts_with(type, "Agent/"),
                                            NONE,
                                            NONE,
                                            agent,
                                            NONE,
                                            NONE,
                                            NONE,
                                            NONE,
                                            NONE,
                                            NONE,
                                            NONE,
                                            self->text->line_number};
    return true;
}

static bool read_definition(script *self, char **words)
{
    static const char *const types[] = {"Agent/UDP",      "Agent/Null",        "Agent/CBR",
                                        "Agent/TCP",      "Agent/LossMonitor", "Application/Traffic/CBR",
                                        "Application/FTP"};
    if (word_is(words[3], "attach-source") || word_is(words[3], "attach-app")) {
        long agent = find(self, words[2]);
        return agent != NONE &&
               (word_is(words[4], "FTP") ? define(self, words[1], "FTP", agent)
                                         : swans_text_refuse(self->text, "only FTP can be a source for TCP"));
    }
    for (size_t i = 0; word_is(words[2], "new") && i < sizeof types / sizeof *types; i++)
        if (starts_with(words[3], types[i]))
            return define(self, words[1], words[3], NONE);
    return swans_text_refuse(self->text, "only UDP, TCP and sink agents, and CBR and FTP applications, can be made");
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

static bool add_source(script *self, object *source)
{
    self->text->line_number = source->line;
    object *agent = source->is_agent ? source : source->agent != NONE ? &self->objects[source->agent] : NULL;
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
    plan.transport = agent->is_tcp ? TRANSPORT_TCP : TRANSPORT_UDP;
    double size = agent->is_tcp ? agent->size : source->size;
    plan.size = size != NONE ? (uint32_t)size : agent->is_tcp ? TCP_PACKET_SIZE : CBR_PACKET_SIZE;
    plan.rate = source->interval != NONE
                    ? 1 / source->interval
                    : (source->bit_rate != NONE ? source->bit_rate : CBR_BIT_RATE) / (8.0 * plan.size);
    plan.jitter = source->random > 0;
    plan.packets = source->packets != NONE ? (uint32_t)source->packets : 0;
    if (swans_flow_fault(&plan))
        return swans_text_refuse(self->text, "%s", swans_flow_fault(&plan));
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
        else if (!self.objects[i].is_agent)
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
