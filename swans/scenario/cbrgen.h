/* The agents and applications of an ns-2 traffic file, as its statements leave them. */
#ifndef SWANS_SCENARIO_CBRGEN_H
#define SWANS_SCENARIO_CBRGEN_H

#include "scenario/flows.h"

enum { NONE = -1 };

typedef enum { UDP_AGENT, CBR_AGENT, UDP_SINK, TCP_AGENT, TCP_SINK, CBR_SOURCE, BURST_SOURCE, FTP_SOURCE, ROLES } role;

/* Numbers that were not set are NONE. */
typedef struct {
    role role;
    /* The node of an agent, its peer, and the agent of an application. */
    long node, peer, agent;
    double size, interval, bit_rate, random, packets, window, burst, idle;
    /* A CBR application turns an interval into a bit rate at once, with the size that it has then. */
    double size_at_interval;
    size_t line;
    bool is_used;
} object;

typedef struct {
    long source;
    double time;
    bool starts;
    /* What FTP is told to send, in segments or in bytes, or 0. */
    double segments, bytes;
    size_t line, rank;
} source_command;

typedef struct {
    flow_set *flows;
    text_reader *text;
    object *objects;
    size_t count, capacity;
    source_command *commands;
    size_t command_count, command_capacity;
    json_t *names;
    /* What the classes have been set to. */
    object defaults[ROLES];
} script;

static inline bool is_agent(const object *self)
{
    return self->role < CBR_SOURCE;
}

/* A statement such as `$cbr set rate_ 16kb`. */
bool swans_read_ns2_setting(text_reader *text, object *target, const char *name, const char *value);

/* Once all statements are read: a flow for each time that a source is started. */
void swans_add_ns2_flows(script *self);

#endif
