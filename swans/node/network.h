/* A built network: its nodes, the stacks of layers that they share, and what it counts.
 *
 * A node is one block of memory and one entity of the engine. Its layers lie in that block and call each other as plain
 * functions, so only a timer or a signal is an event. All that nodes of one kind have in common is in their *stack*,
 * which keeps a node small. Each worker counts in a *tally* of its own, and the results add those up. */
#ifndef SWANS_NODE_NETWORK_H
#define SWANS_NODE_NETWORK_H

#include "node/node_names.h"
#include "node/presence.h"
#include "support/arena.h"
#include "support/error.h"
#include "support/file_uses.h"

#include <jist/detail/diagnosis.h>
#include <jist/detail/spatial.h>
#include <swans/swans.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* For a public function that the built-in models call for each frame: the linker then inlines it into them.
 * Clang warns if such a function calls static ones. */
#ifdef __clang__
#define INLINED_INTO_MODELS
#else
#define INLINED_INTO_MODELS inline __attribute__((always_inline))
#endif

enum { MAX_LAYERS = 255, MAX_INTERFACES = 8 };

/* In the engine's units, no two nodes count as further apart. */
enum { GREATEST_DISTANCE = 24 };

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
    /* Where the model's counters and statistics start among the network's. */
    uint32_t first_counter, counter_count, first_sample_word;
    /* Its model's, among the network's. */
    uint32_t block;
    uint8_t index, interface;
    /* For a MAC: where the `class_state` of its interface is, from the start of the node. */
    uint32_t interface_offset;
    /* See node/overrun.h. */
    uint32_t guard_size;
    /* Where its `reception_meter` is, from the start of the node, or 0; see node/reception_meter.h. */
    uint32_t meter_offset;
    bool measures_age;
    bool is_user_model;
} layer_info;

typedef void packets_waiting_function(swans_layer *mac, swans_class access_class);

/* What one interface has in common on all nodes of a stack. */
typedef struct {
    /* The MAC's, or that of the adapter for a MAC with `send`. */
    packets_waiting_function *packets_waiting;
    uint32_t largest_packet;
    bool has_classes;
    /* The layer whose gate the packets must pass. 0 is a MAC, and so means none. */
    uint8_t gate;
    /* By swans_radio_state, if the stack has `energy`. */
    double watts[SWANS_RADIO_ASLEEP + 1];
    /* Zero, unless the draw while sending is this voltage times the chip's `send_current` for each frame. */
    double send_voltage;
} link_traits;

/* The layers of a kind of node, lowest first: a MAC for each interface, IP, routing, transports and
 * applications. */
typedef struct stack {
    layer_info *layers;
    /* The interfaces from `radio_count` on are the ports of wires. */
    unsigned layer_count, interface_count, radio_count;
    const layer_info *ip, *routing;
    uint16_t radio_kinds[MAX_INTERFACES];
    link_traits links[MAX_INTERFACES];
    configured_model mobility;
    /* The part of the field to which its nodes keep, if the size is not zero. */
    swans_point area_corner, area_size;
    /* For IP packets, and for bare ones: whether no loss model takes any, and routing inspects none. */
    bool admits_unseen[2];
    bool has_energy;
    /* In joules, or INFINITY. */
    double battery;
    /* The layer of each IP protocol. 0 is a MAC, and so means none. */
    uint8_t protocols[256];
    size_t node_size;
} stack;

/* A node's memory is this, a `class_state` for each interface, and its layers. */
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
    uint64_t *samples;
    uint64_t digest;
    /* Whether the worker is telling MACs of a signal's start. */
    bool in_signal_start;
    /* The frame that it is passing up, or NULL. */
    const struct delivery *decoded;
    /* What swans_new_transmission() gives. */
    swans_transmission draft;
} worker_tally;

typedef struct {
    const swans_model *model;
    uint32_t first, first_sample_word, first_statistic;
    /* A bit for each of its first statistics that has a switch, and is switched on for some layer. */
    uint32_t switched_on;
    /* For its ratio by distance. */
    uint32_t distance_bins;
    double bin_width;
    /* For its age of information. */
    double age_distance;
    /* With `by_kind`, its statistics are followed by a copy of this many words for each pair of kinds. Otherwise 0. */
    uint32_t words_by_kind;
    /* Whether some node lacks it. */
    bool is_partial;
} counter_block;

/* What the scenario says of the run as a whole. */
typedef struct {
    jist_time duration, warmup;
    /* Zero, or the length of an interval of `series`. */
    jist_time series_interval;
    /* Those that `by_kind` names. */
    swans_texts kinds;
    uint64_t seed;
    bool per_node_results;
} run_settings;

/* By number: each node's stack, first position, and once it is built, its memory. */
typedef struct {
    uint32_t count;
    const stack **stacks;
    /* NULL unless all nodes have the same. */
    const stack *only_stack;
    /* With a live SUMO the count grows, and each newcomer gets one of these stacks. A node that has long been gone has
     * NULL in `hosts`, its last place in `places`, and its results in `departed`, if any are kept; see sumo/pool.h. */
    const stack **newcomer_stacks;
    uint32_t newcomer_stack_count;
    struct departed_node *departed;
    swans_point *places;
    /* NULL if no node ever has one. */
    double *heights;
    presence_table presence;
    /* If any node has `energy`: whose battery is empty. Only a node's own worker may ask. */
    bool *depleted;
    /* Whether any node can be absent or depleted. */
    bool may_vanish;
    node **hosts;
    char *memory;
    size_t memory_size;
    node_names names;
    char name_buffer[16];
} population;

/* The models in use, and where their counters and statistics are. */
typedef struct {
    counter_block *blocks;
    uint32_t block_count, block_capacity, counter_count;
    size_t statistic_words;
    /* With `per_node`, for each node: its counters, and the samples of each statistic. */
    uint64_t *by_node;
    struct node_samples *samples_by_node;
    uint32_t statistic_count;
    worker_tally tallies[JIST_MAX_THREADS];
} counter_table;

/* What travels over a wire beside a packet; see link/wires.h. */
typedef struct {
    /* On the link, and the node that has put the frame on the wire. */
    swans_address source, destination, sender;
    uint32_t wire;
    uint8_t kind;
} wire_header;

/* The functions of higher folders that a node's own events call, and with which the link layer hands a packet to IP. */
typedef struct {
    void (*send)(swans_layer *any, const swans_ip *packet, swans_hop to, jist_time delay);
    void (*deliver)(swans_layer *any, const swans_ip *packet, swans_hop from);
    void (*ip_input)(swans_layer *mac, const swans_ip *packet, swans_hop from);
    void (*wire_input)(const node *host, const swans_ip *packet, wire_header header);
    /* By node_check. */
    void (*checks[3])(const node *host);
} upcall_table;

/* What may have stopped a node, or may let it start again. */
typedef enum { CHECK_BATTERY, CHECK_MOTION, CHECK_RADIOS } node_check;

struct swans_network {
    jist_sim *sim;
    swans_options options;
    /* Owns all that is made from the scenario, up to the nodes. */
    arena memory;
    file_uses files;
    run_settings settings;
    population nodes;
    /* Whether all its models are. */
    bool is_self_contained;
    /* Whether any layer is of a model that is not built in. */
    bool has_user_layers;
    /* Whether some layer's `info_` is a copy of its stack's, because its parameters have changed. */
    bool has_changed_layers;
    /* Of any MAC. It is the engine's hop. */
    jist_time shortest_frame;
    /* From the end of a signal to the start of any that follows from it. */
    jist_time shortest_gap;
    bool has_started, has_run, is_closing;
    double wall_seconds;

    /* The parts that other folders own. Once the scenario is read, any but the first three may be NULL. */
    struct motion *motion;
    struct medium *medium;
    struct phy *phy;
    upcall_table upcalls;
    /* For a packet of a protocol that has no layer. Returns whether any socket took it. */
    bool (*offer_to_sockets)(swans_layer *any, const swans_ip *packet, swans_hop from);
    struct trace *trace;
    struct live_sumo *sumo;
    struct wiring *wiring;
    struct route_oracle *oracle;
    /* By worker: the motion of each node that swans_locate_node() has been asked about. */
    swans_table located_nodes[JIST_MAX_THREADS];
    struct flow_set *flows;
    struct recorder *recorder;
    struct series *series;
    struct steering *steering;
    /* Those of the scenario's `apps`, in order. */
    const configured_model *applications;
    size_t application_count;
    struct action *actions;
    size_t action_count, action_capacity;

    counter_table counts;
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

static inline const swans_mac_model *mac_model_of(const swans_layer *mac)
{
    return (const swans_mac_model *)mac->info_->model;
}

static inline const swans_routing_model *routing_model_of(const node *host)
{
    return (const swans_routing_model *)host->stack->routing->model;
}

static inline swans_layer *routing_layer_of(const node *host)
{
    return layer_in(host, host->stack->routing);
}

static inline bool carries_ip(const swans_model *mac)
{
    return !((const swans_mac_model *)mac)->carries_no_ip;
}

static inline bool stack_has(const stack *layers, const swans_model *model)
{
    for (unsigned i = 0; i < layers->layer_count; i++)
        if (layers->layers[i].model == model)
            return true;
    return false;
}

/* Nodes are seldom visited in the order of their numbers, so the table by number is read only if it must be. */
static inline const stack *stack_of_node(const swans_network *network, uint32_t number)
{
    return network->nodes.only_stack ? network->nodes.only_stack : network->nodes.stacks[number];
}

static inline uint32_t node_number(const node *host)
{
    return host->address - SWANS_FIRST_ADDRESS;
}

static inline worker_tally *tally_of(swans_network *network)
{
    return &network->counts.tallies[jist_own_worker_()];
}

static inline bool is_depleted(const swans_network *network, uint32_t number)
{
    return network->nodes.depleted && network->nodes.depleted[number];
}

/* The span in which a node exists at present, or else its next. One with an empty battery is gone for good. */
static inline time_span presence_of(const node *host)
{
    const swans_network *network = host->stack->ip->network;
    return is_depleted(network, node_number(host))
               ? (time_span){JIST_END, JIST_END}
               : swans_next_presence(&network->nodes.presence, node_number(host), jist_now());
}

static inline bool is_absent(const swans_network *network, const node *host)
{
    return UNLIKELY(network->nodes.may_vanish) && presence_of(host).begin != jist_now();
}

/* The network's counter for one of a layer's. */
static inline uint32_t counter_of(const swans_layer *layer, unsigned index)
{
    JIST_REQUIRE(index < layer->info_->counter_count, "model %s has no counter %u", layer->info_->model->name, index);
    return layer->info_->first_counter + index;
}

static inline void count_by_node(swans_network *network, const node *host, uint32_t counter, uint64_t amount)
{
    if (UNLIKELY(network->counts.by_node))
        network->counts.by_node[(size_t)node_number(host) * network->counts.counter_count + counter] += amount;
}

/* Adds to one of the network's counters on behalf of a node. */
static inline void count_for(swans_network *network, const node *host, uint32_t counter, uint64_t amount)
{
    tally_of(network)->counters[counter] += amount;
    count_by_node(network, host, counter, amount);
}

/* Whether the network is built, and its warm-up is over. Until then all results are zero. */
bool swans_is_counting(const swans_network *network);
/* From serial code, as the warm-up ends. */
void swans_clear_counts(swans_network *network);

/* That of a model in use. */
counter_block *swans_block_of(const swans_network *network, const swans_model *model);

static inline const counter_block *block_of_layer(const swans_layer *layer)
{
    return &layer->info_->network->counts.blocks[layer->info_->block];
}

/* The path of one of the network's counters. */
const char *swans_counter_path(const swans_network *network, uint32_t counter);
/* Its sum over the workers, which leaves out the dropped datagrams of flows. */
uint64_t swans_counter_sum(const swans_network *network, uint32_t counter);

/* Makes the entities of all nodes, each in a group of its own, and returns the first for jist_nth_(). */
jist_handle swans_create_node_entities(size_t count);
/* The same for one more node, in a group that has no entity. */
jist_handle swans_create_node_entity(jist_group group);
void swans_give_entity(node *host, jist_handle entity);
/* From serial code or the node's worker, in this order. The applications start only once the node exists. */
void swans_start_lower_layers(const node *host);
void swans_start_applications(const node *host);
/* As the node's own entity, once the return of a live node is known: sets again the timers that came due meanwhile. */
void swans_release_held_timers(const node *host);
/* For an absent node: when it returns, or JIST_END. If that is not known yet, a time before which it will not. */
jist_time swans_time_to_look_for_return(const node *host);
/* The model whose timer is running at a site, or NULL. */
const swans_model *swans_owner_of_timer(const node *host, const struct jist_site_ *site);
/* As jist_prefetch_with(). The hint gets a `swans_node`. */
void swans_prefetch_nodes_with(void (*hint)(void *context, const void *state), void *context);

/* Calls one of the network's `checks` after `delay`. */
void swans_check_later(const node *host, node_check check, jist_time delay);

/* Calls swans_link_send(), or swans_ip_deliver(), after `delay`. */
void swans_send_later(node *host, const swans_ip *packet, swans_hop to, jist_time delay);
void swans_deliver_later(node *host, const swans_ip *packet, jist_time delay);
/* Calls the network's `wire_input` on any node after `delay`. The packet may be NULL. */
void swans_arrive_later(const node *receiver, const swans_ip *packet, wire_header header, jist_time delay);

#endif
