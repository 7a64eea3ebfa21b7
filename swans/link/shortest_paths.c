/* The fewest hops over the links that work both ways at time 0.
 *
 * A route is found when it is first needed, by a search from the destination that stops at the node that
 * asks. Of several next hops that are equally near, the lowest address wins, so the answer is the same
 * whoever asks first. A wire wins over a radio, and is one item of the graph however many nodes it joins. Each thread
 * searches and remembers on its own. */
#include "link/shortest_paths.h"

#include "link/wires.h"
#include "phy/links.h"
#include <swans/swans.h>

#include <stdlib.h>

typedef struct {
    uint32_t node;
    uint8_t interface;
} edge;

/* What one thread knows. */
typedef struct {
    swans_table *routes_to;
    /* For each node: the search that last reached it, and at what distance. */
    uint32_t *visits, *distances, *frontier;
    /* For each wire: the search that last reached it. */
    uint32_t *wire_visits;
    uint32_t search;
} searcher;

typedef struct route_oracle {
    const swans_network *network;
    uint32_t node_count, wire_count;
    /* Each node's edges, sorted by the other node. */
    size_t *starts;
    edge *edges;
    size_t edge_count, edge_capacity;
    searcher searchers[JIST_MAX_THREADS];
} route_oracle;

typedef struct {
    swans_address node;
    /* Zero if there is no route. */
    swans_hop next;
} known_route;

static int by_node(const void *left, const void *right)
{
    const edge *a = left;
    const edge *b = right;
    if (a->node != b->node)
        return a->node < b->node ? -1 : 1;
    return a->interface - b->interface;
}

static void add_edge(void *context, uint32_t to, uint8_t interface)
{
    route_oracle *oracle = context;
    edge added = {to, interface};
    if (oracle->edge_count == oracle->edge_capacity) {
        size_t capacity = 2 * oracle->edge_capacity + 64;
        oracle->edges = jist_resize(oracle->edges, oracle->edge_capacity * sizeof added, capacity * sizeof added);
        oracle->edge_capacity = capacity;
    }
    oracle->edges[oracle->edge_count++] = added;
}

static bool reaches(const route_oracle *oracle, uint32_t from, uint32_t to)
{
    size_t low = oracle->starts[from];
    for (size_t high = oracle->starts[from + 1]; low < high;) {
        size_t middle = (low + high) / 2;
        if (oracle->edges[middle].node == to)
            return true;
        if (oracle->edges[middle].node < to)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

/* Adds the nodes that share a wire with `near` to a frontier of `count` nodes, and returns the new count. */
static size_t follow_wires(const route_oracle *oracle, searcher *own, uint32_t near, size_t count)
{
    for (unsigned place = 0; place < wire_count_of(oracle->network->wiring, near); place++) {
        const wire *shared = nth_wire(oracle->network->wiring, near, place);
        if (own->wire_visits[shared->number] == own->search)
            continue;
        own->wire_visits[shared->number] = own->search;
        for (const uint32_t *member = shared->members; member < shared->members + shared->member_count; member++) {
            if (own->visits[*member] == own->search)
                continue;
            own->visits[*member] = own->search;
            own->distances[*member] = own->distances[near] + 1;
            own->frontier[count++] = *member;
        }
    }
    return count;
}

/* Marks the distances from `target`, at least of all nodes that are nearer than `asker`. */
static void search(const route_oracle *oracle, searcher *own, uint32_t target, uint32_t asker)
{
    jist_heed_interrupt();
    uint32_t mark = ++own->search;
    size_t count = 0;
    own->frontier[count++] = target;
    own->visits[target] = mark;
    own->distances[target] = 0;
    for (size_t next = 0; next < count && own->visits[asker] != mark; next++) {
        uint32_t near = own->frontier[next];
        count = follow_wires(oracle, own, near, count);
        for (size_t i = oracle->starts[near]; i < oracle->starts[near + 1]; i++) {
            const edge *each = &oracle->edges[i];
            if (own->visits[each->node] == mark || !reaches(oracle, each->node, near))
                continue;
            own->visits[each->node] = mark;
            own->distances[each->node] = own->distances[near] + 1;
            own->frontier[count++] = each->node;
        }
    }
}

static bool is_one_nearer(const searcher *own, uint32_t next, uint32_t at)
{
    return own->visits[next] == own->search && own->distances[next] + 1 == own->distances[at];
}

/* For a node that the search has reached, other than its target. */
static edge next_step(const route_oracle *oracle, const searcher *own, uint32_t at)
{
    unsigned first_port = stack_of_node(oracle->network, at)->radio_count;
    for (unsigned place = 0; place < wire_count_of(oracle->network->wiring, at); place++) {
        const wire *shared = nth_wire(oracle->network->wiring, at, place);
        for (const uint32_t *member = shared->members; member < shared->members + shared->member_count; member++)
            if (is_one_nearer(own, *member, at))
                return (edge){.node = *member, .interface = (uint8_t)(first_port + place)};
    }
    const edge *step = oracle->edges + oracle->starts[at];
    while (!is_one_nearer(own, step->node, at) || !reaches(oracle, step->node, at))
        step++;
    return *step;
}

/* Stores the next hop of every node on the way. */
static void remember_path(const route_oracle *oracle, searcher *own, uint32_t target, uint32_t at)
{
    swans_table *routes = &own->routes_to[target];
    if (own->visits[at] != own->search)
        swans_table_add(routes, SWANS_FIRST_ADDRESS + at, sizeof(known_route));
    while (own->visits[at] == own->search && at != target) {
        edge step = next_step(oracle, own, at);
        known_route *route = swans_table_add(routes, SWANS_FIRST_ADDRESS + at, sizeof *route);
        route->next = (swans_hop){SWANS_FIRST_ADDRESS + step.node, step.interface};
        at = step.node;
    }
}

static swans_hop next_hop(route_oracle *oracle, swans_address here, uint32_t target)
{
    searcher *own = &oracle->searchers[jist_own_thread_()];
    size_t count = oracle->node_count;
    if (!own->frontier) {
        own->routes_to = jist_alloc_zeroed(count * sizeof *own->routes_to);
        own->visits = jist_alloc_zeroed(count * sizeof *own->visits);
        own->wire_visits = jist_alloc_zeroed((oracle->wire_count + (size_t)1) * sizeof *own->wire_visits);
        own->distances = jist_alloc(count * sizeof *own->distances);
        own->frontier = jist_alloc(count * sizeof *own->frontier);
    }
    if (!swans_table_find(&own->routes_to[target], here, sizeof(known_route))) {
        search(oracle, own, target, here - SWANS_FIRST_ADDRESS);
        remember_path(oracle, own, target, here - SWANS_FIRST_ADDRESS);
    }
    return ((known_route *)swans_table_find(&own->routes_to[target], here, sizeof(known_route)))->next;
}

swans_hop swans_shortest_next_hop(const swans_layer *self, swans_address destination)
{
    route_oracle *oracle = self->info_->network->oracle;
    JIST_REQUIRE(oracle, "model %s asks for a shortest path, but no routing model has needs_shortest_paths",
                 self->info_->model->name);
    uint32_t target = destination - SWANS_FIRST_ADDRESS;
    bool is_other = target < oracle->node_count && destination != swans_own_address(self);
    return is_other ? next_hop(oracle, swans_own_address(self), target) : (swans_hop){0};
}

void swans_prepare_shortest_paths(swans_network *network)
{
    bool wanted = false;
    for (uint32_t i = 0; i < network->counts.block_count; i++)
        wanted |= network->counts.blocks[i].model->kind == SWANS_ROUTING &&
                  ((const swans_routing_model *)network->counts.blocks[i].model)->needs_shortest_paths;
    if (!wanted)
        return;
    route_oracle *oracle = network->oracle = jist_alloc_zeroed(sizeof *oracle);
    oracle->network = network;
    oracle->wire_count = network->wiring ? network->wiring->count : 0;
    oracle->node_count = network->nodes.count;
    oracle->starts = jist_alloc_zeroed((network->nodes.count + (size_t)1) * sizeof *oracle->starts);
    for (uint32_t i = 0; i < network->nodes.count; i++) {
        swans_visit_links(network->nodes.hosts[i], add_edge, oracle);
        oracle->starts[i + 1] = oracle->edge_count;
        if (oracle->edge_count > oracle->starts[i])
            qsort(oracle->edges + oracle->starts[i], oracle->edge_count - oracle->starts[i], sizeof(edge), by_node);
    }
}

void swans_free_shortest_paths(route_oracle *oracle)
{
    if (!oracle)
        return;
    size_t count = oracle->node_count;
    for (searcher *each = oracle->searchers; each < oracle->searchers + JIST_MAX_THREADS; each++) {
        for (size_t i = 0; each->routes_to && i < count; i++)
            swans_table_free(&each->routes_to[i], sizeof(known_route));
        jist_free(each->routes_to, count * sizeof *each->routes_to);
        jist_free(each->visits, count * sizeof *each->visits);
        jist_free(each->wire_visits, (oracle->wire_count + (size_t)1) * sizeof *each->wire_visits);
        jist_free(each->distances, count * sizeof *each->distances);
        jist_free(each->frontier, count * sizeof *each->frontier);
    }
    jist_free(oracle->starts, (count + 1) * sizeof *oracle->starts);
    jist_free(oracle->edges, oracle->edge_capacity * sizeof *oracle->edges);
    jist_free(oracle, sizeof *oracle);
}
