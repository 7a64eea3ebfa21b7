/* What must hold on any network, tried on seeded random ones. */
#include "swans/routing/zrp/zrp_rig.h"

#include <math.h>

enum { NODES = 60, FAR = 1000 };

/* The true distances in hops. */
typedef struct {
    int hops[NODES][NODES];
} graph;

static void measure(swans_network *network, double seconds, graph *truth)
{
    const double range = 2.9979e8 / 2.4e9 / (4 * M_PI) * pow(10, (15 + 81) / 20.0);
    swans_point at[NODES];
    cr_assert_eq(swans_positions(network, seconds, at, NULL), SWANS_OK);
    for (size_t from = 0; from < NODES; from++) {
        int *hops = truth->hops[from];
        for (size_t i = 0; i < NODES; i++)
            hops[i] = i == from ? 0 : FAR;
        size_t queue[NODES] = {from};
        for (size_t head = 0, length = 1; head < length; head++) {
            for (size_t i = 0, here = queue[head]; i < NODES; i++) {
                if (hops[i] == FAR && hypot(at[i].x - at[here].x, at[i].y - at[here].y) <= range) {
                    hops[i] = hops[here] + 1;
                    queue[length++] = i;
                }
            }
        }
    }
}

static void assert_zone(swans_layer *layer, void *true_hops)
{
    zrp *self = (zrp *)layer;
    const zrp_zone *zone = swans_zrp_cached_zone(self);
    int radius = (int)config_of(self)->radius;
    size_t inner = 0;
    for (size_t i = 0; i < NODES; i++) {
        int hops = ((const int *)true_hops)[i];
        const zrp_member *member = swans_zrp_member(zone, address_of(i));
        assert_equal(member ? member->distance : FAR, hops <= radius ? hops : FAR);
        inner += hops && hops < radius;
    }
    assert_equal(self->link_states.count, inner);
}

static void assert_zones(swans_network *network, double seconds)
{
    graph truth;
    rig_run_until(network, seconds);
    measure(network, seconds, &truth);
    for (size_t i = 0; i < NODES; i++)
        cr_assert_eq(swans_visit(network, i, "zrp", assert_zone, truth.hops[i], NULL), SWANS_OK);
}

static swans_network *random_network(int seed, const char *routing, const char *more)
{
    return rig_create(test_format("duration = 1000, seed = %d, nodes = %d, field = { neighbours = %d }, " LOSSLESS
                                  "routing = { model = 'zrp', %s }, %s",
                                  seed, NODES, 5 + seed % 5, routing, more),
                      (swans_options){.threads = 1});
}

Test(zrp_properties, settled_zones_equal_a_search_of_the_true_graph)
{
    for (int seed = 0; seed < 8; seed++) {
        const char *routing = test_format("radius = %d, aggregate = %s", 1 + seed / 2, seed % 2 ? "true" : "false");
        swans_network *network = random_network(seed, routing, "");
        assert_zones(network, 40);
        swans_destroy(network);
    }
}

/* Batches need no refresh for this. Plain updates do, beyond radius 2. */
Test(zrp_properties, zones_settle_again_and_shed_old_links_after_all_nodes_jump)
{
    static const char *const variants[] = {"radius = 2", "radius = 3", "radius = 4", "aggregate = false",
                                           "aggregate = false, radius = 3, refresh = 6"};
    for (int seed = 0; seed < 5; seed++) {
        swans_network *network = random_network(seed, variants[seed], "mobility = { model = 'teleport', pause = 150 }");
        assert_zones(network, 299);
        swans_destroy(network);
    }
}

Test(zrp_properties, refreshes_keep_links_from_expiring)
{
    swans_network *network = random_network(1, "radius = 3, refresh = 3, links_lifetime = 7", "");
    for (int seconds = 40; seconds < 120; seconds += 15)
        assert_zones(network, seconds);
    swans_destroy(network);
}

static void ask_for_nobody(swans_layer *layer, void *unused)
{
    (void)unused;
    swans_send(layer, (swans_ip){.destination = address_of(NODES), .protocol = 200}, NULL);
}

static void count_queries(swans_layer *layer, void *count)
{
    *(uint32_t *)count = ((zrp *)layer)->queries.count;
}

static bool remembers_query(swans_network *network, size_t node)
{
    uint32_t count = 0;
    cr_assert_eq(swans_visit(network, node, "zrp", count_queries, &count, NULL), SWANS_OK);
    return count;
}

/* Returns how often the query was sent. */
static double assert_query_covers(swans_network *network, size_t source, int radius, double start)
{
    graph truth;
    measure(network, 0, &truth);
    rig_run_until(network, start);
    double before = swans_result(network, "routing.zrp.brp.sent");
    cr_assert_eq(swans_visit(network, source, "zrp", ask_for_nobody, NULL, NULL), SWANS_OK);
    rig_run_until(network, start + 1.9);
    double after = swans_result(network, "routing.zrp.brp.sent");
    bool looked[NODES];
    for (size_t i = 0; i < NODES; i++)
        looked[i] = i == source || remembers_query(network, i);
    int connected = 0;
    for (size_t node = 0; node < NODES; node++) {
        bool covered = false;
        for (size_t i = 0; i < NODES; i++)
            covered |= looked[i] && truth.hops[i][node] <= radius;
        cr_assert_eq(covered, truth.hops[source][node] < FAR, "node %zu, from %zu", node, source);
        connected += covered;
    }
    rig_run_until(network, start + 16);
    assert_equal(swans_result(network, "routing.zrp.brp.sent"), after);
    assert_between(after - before, 0, connected);
    for (size_t i = 0; i < NODES; i++)
        cr_assert_not(remembers_query(network, i));
    return after - before;
}

Test(zrp_properties, every_query_covers_all_that_is_connected_and_dies_out)
{
    double sent[2] = {0};
    for (int run = 0; run < 12; run++) {
        int seed = run / 2;
        int radius = 1 + seed % 3;
        const char *routing = test_format("radius = %d, spread = '%s', query_retries = 0, query_lifetime = 2", radius,
                                          run % 2 ? "flood" : "bordercast");
        swans_network *network = random_network(seed, routing, "");
        for (int source = 0; source < 2; source++)
            sent[run % 2] += assert_query_covers(network, (size_t)source, radius, 40 + 16 * source);
        assert_equal(swans_result(network, "drops.no_route"), 2);
        swans_destroy(network);
    }
    assert_between(sent[0] / sent[1], 0.2, 0.8);
}

Test(zrp_properties, a_packet_arrives_if_there_is_a_path_and_is_otherwise_a_counted_drop)
{
    const char *flows =
        "flows = (function() local all = {} for i = 1, 59 do "
        "all[i] = { from = i, to = 0, start = 40 + i / 10, rate = 1, packets = 1 } end return all end)()";
    double dropped = 0;
    for (int seed = 0; seed < 3; seed++) {
        swans_network *network =
            random_network(seed, test_format("radius = %d, query_retries = 0", 1 + seed % 3), flows);
        graph truth;
        measure(network, 0, &truth);
        int connected = 0;
        for (size_t i = 1; i < NODES; i++)
            connected += truth.hops[0][i] < FAR;
        rig_run_until(network, 50);
        assert_equal(swans_result(network, "flows.delivered"), connected);
        assert_equal(swans_result(network, "drops.no_route"), NODES - 1 - connected);
        rig_assert_accounted(network);
        dropped += swans_result(network, "flows.dropped");
        swans_destroy(network);
    }
    cr_assert_gt(dropped, 0);
}

/* Each network is destroyed in mid-flight, for the sanitizer to look for leaks. */
Test(zrp_properties, every_packet_is_accounted_for_under_motion_loss_and_extreme_settings)
{
    static const char *const variants[] = {
        "radius = 2",
        "radius = 3, aggregate = false, update_jitter = 0, spread = 'flood'",
        "radius = 32, batch_size = 1, query_jitter = 0, first_beacon = 0, max_hops = 254",
        "radius = 1, max_neighbours = 3, neighbour_lifetime = 1, buffer = 1, buffer_timeout = 0.001",
        "max_hops = 2, refresh = 1, links_lifetime = 2, outside_lifetime = 1, route_lifetime = 0.001",
        "query_timeout = 1e9, max_query_timeout = 1e9, batch_delay = 1e9, cancel_relays = true",
    };
    for (int seed = 0; seed < 6; seed++) {
        swans_network *network = rig_run(test_format(
            "duration = 25, seed = %d, nodes = 25, field = { neighbours = 8 }, net = { loss = 0.05, queue = 4 },"
            "mobility = { model = 'waypoint', speed = { 10, 40 } }, routing = { model = 'zrp', %s },"
            "flows = { { count = 10, start = { 0, 5 }, rate = 2, size = 64 } }",
            seed, variants[seed]));
        rig_assert_accounted(network);
        cr_assert_gt(swans_result(network, "flows.delivered"), 0, "%s", variants[seed]);
        assert_equal(swans_result(network, "drops.ttl"), 0);
        swans_destroy(network);
    }
}
