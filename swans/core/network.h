/* A built network: its nodes, the stacks of layers that they share, and what it counts. */
#ifndef SWANS_CORE_NETWORK_H
#define SWANS_CORE_NETWORK_H

#include "core/arena.h"
#include "core/error.h"
#include "core/file_uses.h"
#include "core/node_names.h"

#include <jist/detail/diagnosis.h>
#include <jist/detail/spatial.h>
#include <swans/swans.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

enum { MAX_LAYERS = 255, MAX_INTERFACES = 8 };

/* With fewer nodes than this in a region, most lie near its border, and workers mostly wait. */
enum { NODES_PER_THREAD = 5000 };

/* A model with the configuration that a scenario gave it. */
typedef struct {
    const swans_model *model;
    const void *config;
} configured_model;

/* What one layer has in common on all nodes of a stack. */
typedef struct swans_layer_info {
    const swans_model *model;
    const void *config;
    const struct stack *stack;
    swans_network *network;
    /* From the start of the node. */
    uint32_t offset;
    /* Where the model's counters start among the network's. */
    uint32_t first_counter, counter_count;
    uint8_t index, interface;
    /* For a MAC: where its `net_link` is, from the start of the node. */
    uint32_t link_offset;
} layer_info;

/* The layers of a kind of node, lowest first: a MAC for each interface, IP, routing, transports and
 * applications. */
typedef struct stack {
    layer_info *layers;
    unsigned layer_count, interface_count;
    const layer_info *ip, *routing;
    uint16_t radio_kinds[MAX_INTERFACES];
    configured_model mobility;
    /* The layer of each IP protocol. 0 is a MAC, and so means none. */
    uint8_t protocols[256];
    size_t node_size;
} stack;

/* A node's memory is this, a `net_link` for each interface, and its layers. */
typedef struct {
    const stack *stack;
    jist_handle entity;
    swans_address address;
    /* Its radios are consecutive. */
    uint32_t first_radio;
} node;

/* The state of a node's entity. */
typedef struct {
    node *host;
} swans_node;

/* What one worker counts. */
typedef struct {
    _Alignas(128) uint64_t *counters;
    uint64_t digest;
    /* Whether the worker is telling MACs of a signal's start. */
    bool in_signal_start;
} worker_tally;

typedef struct {
    const swans_model *model;
    uint32_t first;
} counter_block;

struct swans_network {
    jist_sim *sim;
    swans_options options;
    /* Owns all that is made from the scenario, up to the nodes. */
    arena memory;
    jist_time duration;
    uint64_t seed;
    bool per_node_results, has_run;
    /* Whether all its models are. */
    bool is_self_contained;

    uint32_t node_count;
    /* By number: each node's stack, first position, and once it is built, its memory. */
    const stack **stacks;
    swans_point *places;
    node **nodes;
    char *node_memory;
    size_t node_memory_size;
    struct trace *trace;
    node_names names;
    char name_buffer[16];
    /* The shortest frame of any MAC. The turnaround is not part of it, since the engine adds that as the lookahead. */
    jist_time hop;

    struct field *field;
    struct flow_set *flows;
    struct action *actions;
    size_t action_count;
    struct recorder *recorder;
    file_uses files;
    /* Shared by all nodes with static routing. */
    struct route_oracle *oracle;

    /* The models in use, and where their counters are. */
    counter_block *blocks;
    uint32_t block_count, counter_count;
    uint64_t *node_counters;
    double wall_seconds;
    worker_tally tallies[JIST_MAX_THREADS];
};

static inline node *node_of(const swans_layer *layer)
{
    return (node *)(void *)((char *)layer - layer->info_->offset);
}

static inline swans_layer *layer_in(const node *host, const layer_info *info)
{
    return (swans_layer *)(void *)((char *)host + info->offset);
}

static inline swans_layer *ip_layer_of(const node *host)
{
    return layer_in(host, host->stack->ip);
}

static inline uint32_t node_number(const node *host)
{
    return host->address - SWANS_FIRST_ADDRESS;
}

static inline worker_tally *tally_of(swans_network *network)
{
    return &network->tallies[jist_own_worker_()];
}

/* The network's counter for one of a layer's. */
static inline uint32_t counter_of(const swans_layer *layer, unsigned index)
{
    JIST_REQUIRE(index < layer->info_->counter_count, "model %s has no counter %u", layer->info_->model->name, index);
    return layer->info_->first_counter + index;
}

/* Adds to one of the network's counters on behalf of a node. */
static inline void count_for(swans_network *network, const node *host, uint32_t counter, uint64_t amount)
{
    tally_of(network)->counters[counter] += amount;
    if (UNLIKELY(network->node_counters))
        network->node_counters[(size_t)node_number(host) * network->counter_count + counter] += amount;
}

/* The path of one of the network's counters. */
const char *swans_counter_path(const swans_network *network, uint32_t counter);
/* Its sum over the workers, which leaves out the dropped datagrams of flows. */
uint64_t swans_counter_sum(const swans_network *network, uint32_t counter);

/* Makes the entities of all nodes, each in a group of its own, and returns the first for jist_nth_(). */
jist_handle swans_create_node_entities(size_t count);
void swans_give_entity(node *host, jist_handle entity);
/* The model whose timer is running at a site, or NULL. */
const swans_model *swans_owner_of_timer(const node *host, const struct jist_site_ *site);
/* As jist_prefetch_with(). The hint gets a `swans_node`. */
void swans_prefetch_nodes_with(void (*hint)(void *context, const void *state), void *context);

/* Calls swans_link_send(), or swans_ip_deliver(), after `delay`. */
void swans_send_later(node *host, const swans_ip *packet, swans_hop to, jist_time delay);
void swans_deliver_later(node *host, const swans_ip *packet, jist_time delay);

#endif
