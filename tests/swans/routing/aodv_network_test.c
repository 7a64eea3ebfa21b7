#include "models/routing/aodv/aodv.h"
#include "swans/rig.h"

#include <math.h>

#define CHAIN "placement = { {0, 0}, {500, 0}, {1000, 0}, {1500, 0}, {2000, 0} }, "

enum { NODES = 20 };

/* Sparse and fast, so that links keep breaking and the network often falls apart. */
static const char *restless(unsigned seed, const char *keys)
{
    return test_format("duration = 200, seed = %u, nodes = %d, field = { size = {3000, 1200} },"
                       "mobility = { model = 'waypoint', speed = {20, 150} },"
                       "flows = { { count = 12, start = {0, 5}, stop = 25, rate = 1, size = 32, jitter = true },"
                       "          { count = 6, start = {0, 5}, stop = 25, rate = 0.2, size = 32 } }, %s",
                       seed, NODES, keys);
}

static const char *const variants[] = {
    "routing = 'aodv'",
    "routing = { model = 'aodv', local_repair = true, gratuitous = 'always' }, net = { loss = 0.1 }",
    "routing = { model = 'aodv', hello = true }, mac = 'dumb'",
    "routing = { model = 'aodv', hello = true, local_repair = true, active_route_timeout = 1, jitter = 0.05 }",
};
enum { VARIANTS = sizeof variants / sizeof *variants };

static void copy_valid_routes(swans_layer *layer, void *row)
{
    for (size_t i = 0; i < NODES; i++) {
        const aodv_route *route = swans_aodv_valid_route(swans_aodv_of(layer), address_of(i));
        ((aodv_route *)row)[i] = route ? *route : (aodv_route){0};
    }
}

/* Asserts that each step along a route is to a newer or a shorter one, which rules out a loop. Returns
 * the number of such steps. */
static size_t assert_no_loops(swans_network *network, const char *keys)
{
    aodv_route routes[NODES][NODES];
    for (size_t node = 0; node < NODES; node++)
        cr_assert_eq(swans_visit(network, node, "aodv", copy_valid_routes, routes[node], NULL), SWANS_OK);
    size_t steps = 0;
    for (size_t node = 0; node < NODES; node++) {
        for (size_t to = 0; to < NODES; to++) {
            const aodv_route *here = &routes[node][to];
            const aodv_route *next = here->valid ? &routes[here->next_hop - SWANS_FIRST_ADDRESS][to] : here;
            if (!next->valid)
                continue;
            steps++;
            bool is_better = aodv_is_newer(next->sequence, here->sequence) ||
                             (next->sequence == here->sequence && next->hops < here->hops);
            if (node == to || !is_better)
                cr_assert_fail("node %zu's route to %zu may loop: %s", node, to, keys);
        }
    }
    return steps;
}

static void assert_holds_nothing(swans_layer *layer, void *unused)
{
    (void)unused;
    const aodv *self = swans_aodv_of(layer);
    cr_assert(!self->routes.slots_ && !self->discoveries.slots_ && !self->neighbours.slots_ && !self->seen.items_);
    cr_assert(!self->buffer.first && !self->sweep_is_set && !self->hello_is_set);
}

static void assert_falls_silent(swans_network *network)
{
    rig_run_until(network, 120);
    double sent = swans_result(network, "routing.transmissions");
    rig_run_until(network, 200);
    assert_equal(swans_result(network, "routing.transmissions"), sent);
    assert_equal(swans_result(network, "flows.in_flight"), 0);
    for (size_t node = 0; node < NODES; node++)
        cr_assert_eq(swans_visit(network, node, "aodv", assert_holds_nothing, NULL, NULL), SWANS_OK);
}

Test(aodv_network, routes_never_loop_and_all_falls_silent_when_the_traffic_ends)
{
    for (unsigned seed = 0; seed < VARIANTS; seed++) {
        const char *keys = restless(seed + 1, variants[seed]);
        swans_network *network = rig_create(keys, (swans_options){.threads = 1});
        size_t steps = 0;
        for (int quarter = 1; quarter <= 120; quarter++) {
            rig_run_until(network, quarter * 0.25);
            steps += assert_no_loops(network, keys);
        }
        cr_assert_gt(steps, 2000);
        assert_between(swans_result(network, "routing.aodv.link_breaks"), 20, INFINITY);
        assert_falls_silent(network);
        assert_equal(swans_result(network, "drops.ttl"), 0);
        rig_assert_accounted(network);
        swans_destroy(network);
    }
}

Test(aodv_network, a_flood_passes_each_node_once_and_an_unreachable_destination_is_a_counted_drop)
{
    swans_network *network =
        rig_run("duration = 60, routing = { model = 'aodv', ttl_start = 35 }, placement = (function()"
                "  local places = { {90000, 0} } for i = 0, 24 do places[i + 2] = {i % 5 * 300, i // 5 * 300} end"
                "  return places end)(), flows = { { from = 1, to = 0, rate = 10, stop = 10 } }");
    assert_between(swans_result(network, "routing.transmissions"), 3 * 23, 3 * 25);
    assert_equal(swans_result(network, "drops.no_route"), 64);
    assert_equal(swans_result(network, "drops.buffer_full"), 36);
    rig_assert_accounted(network);
    swans_destroy(network);
}

Test(aodv_network, a_chain_costs_one_discovery)
{
    swans_network *network =
        rig_run("duration = 20, routing = 'aodv'," CHAIN "flows = { { from = 0, to = 4, rate = 1 } }");
    assert_equal(swans_result(network, "flows.delivered"), 20);
    assert_equal(swans_result(network, "flows.mean_hops"), 4);
    assert_equal(swans_result(network, "routing.aodv.requests"), 1 + 3 + 4);
    assert_equal(swans_result(network, "routing.transmissions"), 8 + 4);
    swans_destroy(network);
}

Test(aodv_network, with_link_layer_feedback_a_route_outlasts_the_gaps_of_a_slow_flow)
{
    swans_network *network =
        rig_run("duration = 400, routing = 'aodv'," CHAIN "flows = { { from = 0, to = 4, rate = 0.25 } }");
    assert_equal(swans_result(network, "flows.delivered"), 100);
    assert_equal(swans_result(network, "routing.aodv.discoveries"), 1);
    assert_equal(swans_result(network, "routing.transmissions"), 8 + 4);
    swans_destroy(network);
}

static void copy_lifetimes(swans_layer *layer, void *copy)
{
    *(aodv_lifetimes *)copy = *swans_aodv_of(layer)->lifetimes;
}

Test(aodv_network, lifetimes_follow_the_macs_and_the_hellos_unless_they_are_given)
{
    static const struct {
        const char *keys, *options;
        double active_route_timeout;
    } cases[] = {
        {"mac = '802.11'", "", 10},
        {"mac = 'dumb'", "", 3},
        {"interfaces = { { mac = 'dumb', radio = { frequency = 5e9 } } }", "", 3},
        {"mac = '802.11'", "active_route_timeout = 3", 3},
        {"mac = 'dumb'", "hello = true", 3},
        {"mac = 'dumb'", "hello_interval = 5", 3},
        {"mac = 'dumb'", "hello = true, allowed_hello_loss = 3", 4},
        {"mac = '802.11'", "hello = true, hello_interval = 5", 15},
        {"mac = 'dumb'", "hello = true, active_route_timeout = 1", 1},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        swans_network *network =
            rig_create(test_format("duration = 1, placement = { {0, 0} }, %s, routing = { model = 'aodv', %s }",
                                   cases[i].keys, cases[i].options),
                       (swans_options){.threads = 1});
        aodv_lifetimes used = {0};
        cr_assert_eq(swans_visit(network, 0, "aodv", copy_lifetimes, &used, NULL), SWANS_OK);
        assert_near(swans_seconds(used.active_route_timeout), cases[i].active_route_timeout, 1e-9);
        assert_near(swans_seconds(used.my_route_timeout), 2 * cases[i].active_route_timeout, 1e-9);
        swans_destroy(network);
    }
}

Test(aodv_network, a_lifetime_that_no_reply_can_hold_is_refused)
{
    assert_contains(
        rig_refusal("duration = 1," CHAIN
                    "routing = { model = 'aodv', hello = true, hello_interval = 1e4, allowed_hello_loss = 255 }"),
        "too long for a reply");
}

Test(aodv_network, a_one_way_link_is_avoided_with_either_mac)
{
    static const char *const macs[] = {"802.11", "dumb"};
    for (size_t i = 0; i < 2; i++) {
        swans_network *network = rig_run(
            test_format("duration = 20, routing = 'aodv', mac = '%s', placement = { {0, 0}, {500, 0}, {1000, 0} },"
                        "overrides = { { nodes = {0}, radio = { power = 21 } } },"
                        "flows = { { from = 0, to = 2, rate = 1 } }",
                        macs[i]));
        assert_between(swans_result(network, "routing.aodv.blacklisted"), 1, 3);
        assert_equal(swans_result(network, "flows.delivered"), 20);
        assert_equal(swans_result(network, "flows.mean_hops"), 2);
        swans_destroy(network);
    }
}

Test(aodv_network, a_route_crosses_from_one_interface_to_another)
{
    swans_network *network =
        rig_run("duration = 5, placement = { {0, 0}, {100, 0}, {200, 0} }, routing = 'aodv',"
                "overrides = { { nodes = {1}, interfaces = { { radio = { frequency = 5e9 } } } },"
                "              { nodes = {2}, radio = { frequency = 5e9 } } },"
                "flows = { { from = 0, to = 2, rate = 2 }, { from = 2, to = 0, rate = 2, start = 1 } }");
    assert_equal(swans_result(network, "flows.delivered"), 18);
    assert_equal(swans_result(network, "flows.mean_hops"), 2);
    swans_destroy(network);
}

Test(aodv_network, parameters_at_their_bounds_do_no_harm)
{
    static const char *const extremes[] = {
        "buffer = 1, jitter = 0, active_route_timeout = 1e-3, node_traversal_time = 1e-4, net_diameter = 1,"
        "rreq_retries = 0, rreq_ratelimit = 1, rerr_ratelimit = 1, hello_interval = 1e-3, allowed_hello_loss = 1",
        "path_discovery_time = 1e-4, delete_period = 1e-3, net_traversal_time = 1e-4, my_route_timeout = 1e-3",
        "active_route_timeout = 1e4, node_traversal_time = 100, net_diameter = 255, ttl_start = 255,"
        "ttl_increment = 255, rreq_retries = 12, hello_interval = 1e4, allowed_hello_loss = 255, local_add_ttl = 255",
    };
    for (size_t i = 0; i < sizeof extremes / sizeof *extremes; i++) {
        swans_network *network = rig_run(
            test_format("duration = 3, routing = { model = 'aodv', hello = true, local_repair = true, %s }," CHAIN
                        "flows = { { from = 0, to = 4, rate = 5 }, { from = 2, to = 1, rate = 5 } }",
                        extremes[i]));
        assert_equal(swans_result(network, "flows.sent"), 30);
        rig_assert_accounted(network);
        swans_destroy(network);
    }
}

Test(aodv_network, the_answer_is_the_same_on_any_threads)
{
    rig_assert_same_on_threads("duration = 3, nodes = 150, field = { neighbours = 8, pathloss = 'two-ray' },"
                               "mobility = { model = 'waypoint', speed = {50, 100} },"
                               "routing = { model = 'aodv', hello = true, local_repair = true },"
                               "flows = { { count = 10, within = 900, start = {0, 1}, rate = 4, size = 64 } }");
}

static void lose_last_node(swans_layer *layer, void *unused)
{
    (void)unused;
    swans_aodv_lose_link(swans_aodv_of(layer), (swans_hop){address_of(2), 0});
}

Test(aodv_network, tshark_decodes_every_kind_of_message)
{
    const char *capture = test_path("aodv.pcap");
    swans_network *network =
        rig_create("duration = 4, placement = { {0, 0}, {500, 0}, {1000, 0} },"
                   "routing = { model = 'aodv', hello = true, reply_ack = 'always', gratuitous = 'always' },"
                   "flows = { { from = 0, to = 2, rate = 1 } }",
                   (swans_options){.pcap = capture});
    rig_run_until(network, 2.5);
    cr_assert_eq(swans_visit(network, 1, "aodv", lose_last_node, NULL, NULL), SWANS_OK);
    rig_run_until(network, 4);
    swans_destroy(network);
    command_result decoded = test_command(
        "tshark -n -r %s -o ip.check_checksum:TRUE -o udp.check_checksum:TRUE -Y udp.port==654 -T fields -E "
        "separator=';'"
        " -e ip.checksum.status -e udp.checksum.status -e _ws.malformed -e aodv.type -e aodv.flags -e aodv.hopcount"
        " -e aodv.rreq_id -e aodv.dest_ip -e aodv.dest_seqno -e aodv.orig_ip -e aodv.orig_seqno -e aodv.lifetime"
        " -e aodv.unreach_dest_ip",
        capture);
    cr_assert_eq(decoded.status, 0, "%s", decoded.err);
    assert_contains(decoded.out, ";1;10240;1;1;10.0.0.3;0;10.0.0.1;1;;\n");
    assert_contains(decoded.out, ";2;16384;1;;10.0.0.3;0;10.0.0.1;;20000;\n");
    assert_contains(decoded.out, ";2;0;0;;10.0.0.1;1;10.0.0.1;;2000;\n");
    assert_contains(decoded.out, ";3;0;;;;1;;;;10.0.0.3\n");
    assert_contains(decoded.out, ";4;;;;;;;;;\n");
    for (const char *line = decoded.out; *line; line = strchr(line, '\n') + 1)
        cr_assert_eq(strncmp(line, "1;1;;", 5), 0, "malformed, or a bad checksum: %s", line);
}
