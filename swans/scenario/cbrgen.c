/* The Tcl that ns-2's cbrgen writes, for CBR and for FTP over TCP, and what people add to it by hand. Nothing is
 * executed: agents and applications are followed by their names. */
#include "scenario/cbrgen.h"

#include "scenario/actions.h"
#include "support/array.h"
#include "text/names.h"
#include "text/tcl.h"

#include <stdlib.h>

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
    {"Application/Traffic/Exponential", BURST_SOURCE},
    {"Application/FTP", FTP_SOURCE},
};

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

static bool define(script *self, const char *name, role kind, long agent)
{
    if (!swans_reserve((void *)&self->objects, self->count, &self->capacity, sizeof(object)) ||
        (name && json_object_set_new_nocheck(self->names, name, json_integer((json_int_t)self->count))))
        return swans_text_out_of_memory(self->text);
    object *made = &self->objects[self->count++];
    *made = self->defaults[kind];
    made->agent = agent;
    made->line = self->text->line_number;
    return true;
}

/* NULL after a refusal. */
static const object_type *find_type(script *self, const char *prefix, const char *word)
{
    char name[64];
    (void)snprintf(name, sizeof name, "%s%.40s", prefix, word ? word : "");
    name_list known = {0};
    for (const object_type *type = types; type < types + sizeof types / sizeof *types; type++) {
        if (word_is(name, type->name))
            return type;
        swans_add_names(&known, type->name);
    }
    swans_text_refuse(self->text, "\"%s\" is not modelled%s", name, swans_suggest(known.text, name).text);
    return NULL;
}

static bool make(script *self, const char *name, const char *prefix, const char *word, long agent)
{
    const object_type *type = find_type(self, prefix, word);
    if (type && type->stand_in)
        swans_text_warn(self->text, type->role == TCP_AGENT ? "%s sends as %s" : "%s receives as %s", type->name,
                        type->stand_in);
    return type && define(self, name, type->role, agent);
}

static long read_node(script *self, char *word)
{
    const char *name = swans_tcl_node(word);
    uint32_t number = 0;
    if (name && swans_find_node(self->flows->network, name, &number))
        return number;
    swans_text_refuse(self->text,
                      name ? "there is no node \"%.40s\"" : "expected a node such as $node_(0), not \"%.40s\"",
                      name   ? name
                      : word ? word
                             : "");
    return NONE;
}

/* set NAME [$ns_ create-connection TCP $node_(0) TCPSink $node_(2) CLASS] */
static bool read_connection(script *self, char **words)
{
    long from = read_node(self, words[5]);
    long to = read_node(self, words[7]);
    if (from == NONE || to == NONE || !make(self, words[1], "Agent/", words[4], NONE) ||
        !make(self, NULL, "Agent/", words[6], NONE))
        return false;
    self->objects[self->count - 2].node = from;
    self->objects[self->count - 2].peer = (long)self->count - 1;
    self->objects[self->count - 1].node = to;
    return true;
}

/* These readers return how many words their statement takes. */
static size_t read_definition(script *self, char **words)
{
    if (word_is(words[3], "attach-source") || word_is(words[3], "attach-app")) {
        long agent = find(self, words[2]);
        return agent != NONE && make(self, words[1], "Application/", words[4], agent) ? 5 : 0;
    }
    if (word_is(words[3], "create-connection"))
        return read_connection(self, words) ? 9 : 0;
    if (!word_is(words[2], "new") || !words[3])
        return swans_text_refuse(self->text, "only agents and applications can be set, since no Tcl is run here");
    return make(self, words[1], "", words[3], NONE) ? 4 : 0;
}

static size_t read_timed_command(script *self, char **words)
{
    source_command read = {.line = self->text->line_number, .rank = self->command_count};
    if (!swans_text_number(self->text, words[2], "time", 0, SWANS_MAX_SECONDS, &read.time))
        return 0;
    if (starts_with(words[3], "$node")) {
        long number = read_node(self, words[3]);
        size_t last = word_is(words[4], "switch") ? 5 : 4;
        if (number == NONE || (!word_is(words[last], "on") && !word_is(words[last], "off")))
            return swans_text_refuse(self->text,
                                     "here a node can only be switched on or off: its motion belongs in mobility.file");
        return swans_add_switch(self->flows->network, swans_ticks(read.time), (uint32_t)number,
                                word_is(words[last], "off"))
                   ? last + 1
                   : swans_text_out_of_memory(self->text);
    }
    if ((read.source = find(self, words[3])) == NONE)
        return 0;
    bool is_ftp = self->objects[read.source].role == FTP_SOURCE;
    double *amount = is_ftp && word_is(words[4], "produce") ? &read.segments
                     : is_ftp && word_is(words[4], "send")  ? &read.bytes
                                                            : NULL;
    read.starts = amount || word_is(words[4], "start");
    if (!read.starts && !word_is(words[4], "stop"))
        return swans_text_refuse(self->text,
                                 "at a time, a source can only start or stop, and FTP also produce or send");
    if (amount && !swans_text_number(self->text, words[5], "amount", 1, UINT32_MAX, amount))
        return 0;
    if (!swans_reserve((void *)&self->commands, self->command_count, &self->command_capacity, sizeof read))
        return swans_text_out_of_memory(self->text);
    self->commands[self->command_count++] = read;
    return amount ? 6 : 5;
}

static size_t read_simulator_command(script *self, char **words)
{
    if (word_is(words[1], "at"))
        return read_timed_command(self, words);
    bool connects = word_is(words[1], "connect");
    if (!connects && !word_is(words[1], "attach-agent"))
        return swans_text_refuse(self->text, "expected attach-agent, connect, or at");
    long subject = find(self, words[connects ? 2 : 3]);
    if (subject != NONE && connects)
        self->objects[subject].peer = find(self, words[3]);
    else if (subject != NONE)
        self->objects[subject].node = read_node(self, words[2]);
    return 4;
}

static size_t read_statement(script *self, char **words)
{
    if (word_is(words[0], "set") && words[1])
        return read_definition(self, words);
    if (word_is(words[0], "$ns_") || word_is(words[0], "$ns"))
        return read_simulator_command(self, words);
    if (strchr(words[0], '/') && word_is(words[1], "set")) {
        const object_type *type = find_type(self, "", words[0]);
        return type && swans_read_ns2_setting(self->text, &self->defaults[type->role], words[2], words[3]) ? 4 : 0;
    }
    long subject = find(self, words[0]);
    if (subject == NONE || !self->objects)
        return 0;
    if (word_is(words[1], "attach-agent")) {
        self->objects[subject].agent = find(self, words[2]);
        return 3;
    }
    if (!word_is(words[1], "set"))
        return swans_text_refuse(self->text, "expected set or attach-agent");
    return swans_read_ns2_setting(self->text, &self->objects[subject], words[2], words[3]) ? 4 : 0;
}

bool swans_read_cbrgen(flow_set *flows, text_reader *text)
{
    script self = {.flows = flows, .text = text, .names = json_object()};
    for (role kind = 0; kind < ROLES; kind++)
        self.defaults[kind] = (object){kind, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE};
    swans_text_skip(text, swans_is_heading);
    char *words[MOST_TCL_WORDS];
    for (size_t count; (count = swans_tcl_statement(text, words));)
        if (count > read_statement(&self, words))
            swans_text_refuse(text, "there is more in this statement than it takes");
    swans_add_ns2_flows(&self);
    free(self.objects);
    free(self.commands);
    json_decref(self.names);
    return text->status == SWANS_OK;
}
