/* The choice of hops on exact graphs, with no radio: nodes within a distance of 1 are neighbours. */
#include "models/routing/gpsr/geometry.h"
#include "swans/rig.h"

enum { MOST_NODES = 48, MOST_HOPS = 5000 };

typedef struct {
    size_t count;
    swans_point at[MOST_NODES];
    uint32_t planar_graph;
    swans_table neighbours[MOST_NODES];
} graph;

typedef struct {
    bool has_arrived;
    unsigned hops, perimeter_hops, face_changes;
    /* The first nodes on the way, with a star before each that was reached along a face. */
    char way[128];
} journey;

static bool are_linked(const graph *self, size_t a, size_t b)
{
    double x = self->at[a].x - self->at[b].x, y = self->at[a].y - self->at[b].y;
    return a != b && x * x + y * y <= 1;
}

static void add_link(graph *self, size_t a, size_t b)
{
    gpsr_neighbour *entry = swans_table_add(&self->neighbours[a], address_of(b), sizeof *entry);
    entry->position = self->at[b];
}

static void link_nodes(graph *self)
{
    for (size_t a = 0; a < self->count; a++)
        for (size_t b = 0; b < self->count; b++)
            if (are_linked(self, a, b))
                add_link(self, a, b);
}

static void unlink_nodes(graph *self)
{
    for (size_t a = 0; a < self->count; a++)
        swans_table_free(&self->neighbours[a], sizeof(gpsr_neighbour));
}

static journey travel(const graph *self, size_t at, size_t to)
{
    journey made = {0};
    gpsr_fields fields = {.mode = GPSR_GREEDY, .destination = self->at[to]};
    for (; at != to; made.hops++) {
        if (made.hops == MOST_HOPS)
            cr_assert_fail("a loop:%s", made.way);
        gpsr_view view = {address_of(at), self->at[at], &self->neighbours[at], self->planar_graph};
        double entry = fields.face_entry;
        const gpsr_neighbour *next = swans_gpsr_next_hop(&view, address_of(to), &fields);
        if (!next)
            return made;
        at = next->address - SWANS_FIRST_ADDRESS;
        made.perimeter_hops += fields.mode == GPSR_PERIMETER;
        made.face_changes += fields.face_entry > entry;
        size_t length = strlen(made.way);
        (void)snprintf(made.way + length, sizeof made.way - length, " %s%zu", fields.mode == GPSR_PERIMETER ? "*" : "",
                       at);
    }
    made.has_arrived = true;
    return made;
}

/* Tables take the engine's memory, so all runs as if in an event of a node. */
static void in_a_simulation(void (*function)(swans_layer *layer, void *context), void *context)
{
    swans_network *network =
        rig_create("duration = 1, placement = { {0, 0} }, routing = 'gpsr'", (swans_options){.threads = 1});
    cr_assert_eq(swans_visit(network, 0, "gpsr", function, context, NULL), SWANS_OK);
    swans_destroy(network);
}

typedef struct {
    graph nodes;
    journey outcome;
} trial;

static void run_trial(swans_layer *layer, void *context)
{
    (void)layer;
    trial *self = context;
    link_nodes(&self->nodes);
    self->outcome = travel(&self->nodes, 0, self->nodes.count - 1);
    unlink_nodes(&self->nodes);
}

static void assert_way(graph nodes, const char *expected, bool arrives)
{
    trial self = {nodes};
    in_a_simulation(run_trial, &self);
    cr_assert_str_eq(self.outcome.way, expected, "the way is%s", self.outcome.way);
    cr_assert_eq(self.outcome.has_arrived, arrives);
}

Test(gpsr, greedy_forwarding_takes_the_neighbour_nearest_the_destination)
{
    assert_way((graph){5, {{0, 0}, {0.5, 0}, {0.9, 0.3}, {0.8, -0.5}, {1.7, 0}}}, " 2 4", true);
}

/* Two ways lead round the void. Node 3 is the first that is nearer than node 0. */
#define RING                                                                                       \
    {0, 0}, {-0.1, 0.9}, {0.5, 1.6}, {1.4, 1.4}, {2, 0.8}, {-0.1, -0.9}, {0.5, -1.6}, {1.4, -1.4}, \
    {                                                                                              \
        2, -0.8                                                                                    \
    }

Test(gpsr, a_void_is_rounded_by_the_right_hand_rule_until_a_nearer_node)
{
    assert_way((graph){10, {RING, {2.1, 0}}}, " *1 *2 *3 4 9", true);
    assert_way((graph){10, {RING, {2.1, 0}}, GPSR_NO_PERIMETER}, "", false);
}

Test(gpsr, a_dead_end_is_walked_both_ways)
{
    assert_way((graph){7, {{0, 0}, {-0.1, 0.9}, {-0.1, -0.9}, {0.5, -1.6}, {1.4, -1.4}, {2, -0.8}, {2.1, 0}}},
               " *1 *0 *2 *3 *4 5 6", true);
}

Test(gpsr, a_packet_for_an_unreachable_node_tours_its_face_once)
{
    assert_way((graph){5, {{0, 0}, {-0.6, 0.7}, {-1.2, 0}, {-0.6, -0.7}, {5, 0}}}, " *1 *2 *3 *0", false);
    assert_way((graph){2, {{0, 0}, {5, 0}}}, "", false);
}

/* Node 2 lies outside the circle on the link from 0 to 1, but inside its lune. */
Test(gpsr, the_relative_neighbourhood_graph_drops_a_link_that_gabriel_s_keeps)
{
    graph nodes = {4, {{0, 0}, {0, 0.9}, {-0.6, 0.45}, {5, 0}}};
    assert_way(nodes, " *1 *2 *0", false);
    nodes.planar_graph = GPSR_RELATIVE_NEIGHBOURHOOD;
    assert_way(nodes, " *2 *1 *2 *0", false);
}

/* The link from 2 to 3 crosses the line from 0 to 6, so the walk leaves the inner face there, by the link to 4. */
static void change_face(swans_layer *layer, void *outcome)
{
    (void)layer;
    static const size_t links[][2] = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {2, 4}, {4, 5}, {5, 6}};
    graph nodes = {7, {{0, 0}, {-6, 10}, {3, 9}, {-1, -9}, {9, 11}, {12, 5}, {10, 0}}};
    for (size_t i = 0; i < sizeof links / sizeof *links; i++) {
        add_link(&nodes, links[i][0], links[i][1]);
        add_link(&nodes, links[i][1], links[i][0]);
    }
    *(journey *)outcome = travel(&nodes, 0, 6);
    unlink_nodes(&nodes);
}

Test(gpsr, the_walk_changes_face_where_a_link_crosses_the_line_to_the_destination)
{
    journey outcome;
    in_a_simulation(change_face, &outcome);
    cr_assert_str_eq(outcome.way, " *1 *2 *4 *5 6", "the way is%s", outcome.way);
    assert_equal(outcome.face_changes, 1);
}

/* On a lattice many nodes share a line, a circle or a point. */
static graph random_graph(uint64_t seed)
{
    static const double steps[] = {0, 0.5, 0.7, 1};
    double step = steps[seed % 4], side = 4 + (double)(seed % 3);
    graph made = {MOST_NODES, .planar_graph = seed / 4 % 2};
    for (size_t i = 0; i < made.count; i++) {
        double x = side * jist_unit_interval(jist_stream_next(&seed)),
               y = side * jist_unit_interval(jist_stream_next(&seed));
        made.at[i] = step > 0 ? (swans_point){(int)(x / step) * step, (int)(y / step) * step} : (swans_point){x, y};
    }
    return made;
}

static void mark_component(const graph *self, size_t start, bool *is_reached)
{
    size_t queue[MOST_NODES] = {start};
    is_reached[start] = true;
    for (size_t next = 0, end = 1; next < end; next++) {
        for (size_t other = 0; other < self->count; other++) {
            if (!is_reached[other] && are_linked(self, queue[next], other)) {
                is_reached[other] = true;
                queue[end++] = other;
            }
        }
    }
}

static void try_all_pairs(swans_layer *layer, void *context)
{
    (void)layer;
    (void)context;
    unsigned by_perimeter = 0, unreachable = 0;
    for (uint64_t seed = 0; seed < 96; seed++) {
        graph nodes = random_graph(seed);
        link_nodes(&nodes);
        for (size_t from = 0; from < nodes.count; from += 3) {
            bool is_reached[MOST_NODES] = {0};
            mark_component(&nodes, from, is_reached);
            for (size_t to = 0; to < nodes.count; to++) {
                journey made = travel(&nodes, from, to);
                if (made.has_arrived != is_reached[to])
                    cr_assert_fail("seed %d, from %zu to %zu:%s", (int)seed, from, to, made.way);
                by_perimeter += made.has_arrived && made.perimeter_hops;
                unreachable += !made.has_arrived;
            }
        }
        unlink_nodes(&nodes);
    }
    cr_assert(by_perimeter > 3000 && unreachable > 3000, "%u and %u", by_perimeter, unreachable);
}

Test(gpsr, a_packet_arrives_in_every_static_graph_that_has_a_way_and_is_dropped_in_every_other)
{
    in_a_simulation(try_all_pairs, NULL);
}
