#include "run/build.h"

#include "flows/flows.h"
#include "ip/ip.h"
#include "link/absence.h"
#include "link/shortest_paths.h"
#include "link/wires.h"
#include "motion/hilbert.h"
#include "phy/busy_time.h"
#include "phy/energy.h"
#include "phy/links.h"
#include "registry/registry.h"
#include "results/series.h"
#include "run/locate.h"
#include "scenario/actions.h"
#include "socket/socket.h"

/* The tables by number are read at random, and so are fetched this many nodes ahead. */
enum { NUMBER_LEAD = 16 };

/* Nodes lie in memory along Hilbert's curve, so that neighbours are near there too, however the field is cut. */
typedef struct {
    swans_network *network;
    uint32_t *order;
    jist_handle first_entity;
    /* For each worker's share of the order: first what it needs, and then what comes before it. */
    struct extent {
        size_t bytes, radios;
    } shares[JIST_MAX_THREADS];
} layout;

static void measure_share(void *context, size_t begin, size_t end)
{
    layout *self = context;
    struct extent needed = {0};
    for (size_t i = begin; i < end; i++) {
        const stack *layers = self->network->nodes.stacks[self->order[i]];
        needed.bytes += layers->node_size;
        needed.radios += layers->interface_count;
    }
    self->shares[jist_own_worker_()] = needed;
}

static void build_share(void *context, size_t begin, size_t end)
{
    const layout *self = context;
    swans_network *network = self->network;
    struct extent before = self->shares[jist_own_worker_()];
    for (size_t i = begin; i < end; i++) {
        uint32_t coming = self->order[i + NUMBER_LEAD < end ? i + NUMBER_LEAD : i];
        __builtin_prefetch((const void *)&network->nodes.stacks[coming]);
        __builtin_prefetch(&network->nodes.places[coming]);
        __builtin_prefetch((const void *)&network->nodes.hosts[coming], 1);
        uint32_t number = self->order[i];
        const stack *layers = network->nodes.stacks[number];
        node *host = network->nodes.hosts[number] = (node *)(void *)(network->nodes.memory + before.bytes);
        *host =
            (node){.stack = layers, .address = SWANS_FIRST_ADDRESS + number, .first_radio = (uint32_t)before.radios};
        for (unsigned k = 0; k < layers->layer_count; k++)
            layer_in(host, &layers->layers[k])->info_ = &layers->layers[k];
        swans_give_entity(host, jist_nth_(self->first_entity, i));
        swans_add_node_to_phy(network->phy, host);
        before.bytes += layers->node_size;
        before.radios += layers->interface_count;
    }
}

static void lay_out_nodes(swans_network *network)
{
    size_t count = network->nodes.count;
    layout self = {network, jist_alloc(count * sizeof *self.order)};
    /* With a live SUMO there may be none yet. */
    if (count)
        swans_sort_along_curve(network->nodes.places, count, self.order);
    jist_in_parallel(count, measure_share, &self);
    struct extent all = {0};
    for (unsigned i = 0; i < jist_worker_count(); i++) {
        struct extent needed = self.shares[i];
        self.shares[i] = all;
        all = (struct extent){all.bytes + needed.bytes, all.radios + needed.radios};
    }
    network->nodes.memory_size = all.bytes;
    network->nodes.memory = jist_alloc_zeroed(all.bytes);
    swans_prepare_phy(network->phy, all.radios);
    if (count)
        self.first_entity = swans_create_node_entities(count);
    jist_in_parallel(count, build_share, &self);
    jist_free(self.order, count * sizeof *self.order);
}

static void start_node(const node *host)
{
    swans_start_lower_layers(host);
    swans_begin_following_absence(host);
    swans_start_applications(host);
}

static void start_region(void *context)
{
    const medium *shared = context;
    const region *part = &shared->regions[jist_own_worker_()];
    for (const uint32_t *index = part->members; index < part->members + part->member_count; index++) {
        const node *host = node_of_antenna(shared, *index);
        if (host->first_radio == *index)
            start_node(host);
    }
}

/* Those that are not present in the first period are members of no region. */
static void start_absent_nodes(const medium *shared)
{
    const present_antennas *present = &shared->period.present;
    if (present->count == shared->radio_count)
        return;
    bool *has_started = jist_alloc_zeroed(shared->radio_count * sizeof *has_started);
    for (uint32_t i = 0; i < present->count; i++)
        has_started[present->radios[i]] = true;
    jist_handle driver = jist_this();
    for (uint32_t index = 0; index < shared->radio_count; index++) {
        const node *host = node_of_antenna(shared, index);
        if (host->first_radio == index && !has_started[index])
            start_node(host);
    }
    jist_visit(driver);
    jist_free(has_started, shared->radio_count * sizeof *has_started);
}

static void start_one_by_one(const swans_network *network)
{
    jist_handle driver = jist_this();
    for (size_t at = 0; at < network->nodes.memory_size;) {
        const node *host = (const node *)(void *)(network->nodes.memory + at);
        start_node(host);
        at += host->stack->node_size;
    }
    jist_visit(driver);
}

static void end_warmup(void *context)
{
    swans_network *network = context;
    swans_clear_counts(network);
    swans_begin_metering(network->phy);
    swans_begin_counting_energy(network->phy);
    if (network->flows)
        swans_flows_begin_counting(network->flows);
}

/* A model may reach other nodes by more than its radio: by shared state, or by a search for pairs, which the built-in
 * models begin only from their timers. */
static bool may_bypass_its_mac(const swans_network *network)
{
    const counter_table *counts = &network->counts;
    for (const counter_block *block = counts->blocks; block < counts->blocks + counts->block_count; block++)
        if ((block->distance_bins || block->age_distance > 0) && !swans_is_built_in(block->model))
            return true;
    return !network->is_self_contained;
}

void swans_build_nodes(void *context)
{
    swans_network *network = context;
    jist_locate_with_(swans_locate, network);
    network->offer_to_sockets = swans_offer_to_sockets;
    network->upcalls = (upcall_table){.send = swans_link_send,
                                      .deliver = swans_ip_deliver,
                                      .ip_input = swans_ip_input,
                                      .wire_input = swans_wire_input,
                                      .checks = {[CHECK_BATTERY] = swans_check_battery,
                                                 [CHECK_MOTION] = swans_check_motion,
                                                 [CHECK_RADIOS] = swans_follow_absence}};
    lay_out_nodes(network);
    swans_open_medium(network->medium);
    swans_allow_gap(network->medium, may_bypass_its_mac(network) ? SWANS_TURNAROUND : network->shortest_gap);
    swans_open_wires(network);
    size_t own_groups = jist_count_groups_();
    swans_open_accounts(network->phy);
    swans_schedule_actions(network);
    swans_find_link_budgets(network->phy);
    swans_prepare_shortest_paths(network);
    if (network->is_self_contained && !network->recorder) {
        jist_destroy_in_parallel_();
        jist_on_each_worker_(start_region, network->medium);
        start_absent_nodes(network->medium);
    } else {
        start_one_by_one(network);
    }
    network->has_started = true;
    /* A model has made groups of its own, which may call any node after the lookahead. */
    if (jist_count_groups_() > own_groups && jist_worker_count() > 1)
        jist_ignore_distances_();
    if (network->flows)
        swans_flows_start(network);
    if (network->settings.warmup)
        jist_run_at(network->settings.warmup, end_warmup, network);
    swans_begin_series(network);
}
