/* Whole networks, and what must hold in any of them. */
#include "models/routing/olsr/olsr.h"
#include "swans/rig.h"

#include <math.h>

enum { NODES = 40, RANGE = 250, FAR = 1000 };

#define RADIO                                                                                                \
    "radio = { frequency = 914e6, power = 24.5, threshold = -64.37, sensitivity = -78.07, snr = 10, rate = " \
    "2e6 }, "

static const char *moving(int seed, const char *rest)
{
    return test_format("duration = 30, seed = %d, nodes = 20, field = { size = { 2500, 900 } },"
                       "mobility = { model = 'waypoint', speed = { 20, 60 }, pause = 0 },"
                       "flows = { count = 5, start = { 5, 8 }, rate = 5, size = 64 }, %s",
                       seed, rest);
}

static void look_up(swans_layer *layer, void *address)
{
    *(swans_address *)address = swans_olsr_next_hop((olsr *)layer, *(swans_address *)address).address;
}

/* Follows the nodes' tables. FAR if they end or loop. */
static unsigned hops_by_tables(swans_network *network, size_t from, size_t to)
{
    unsigned hops = 0;
    for (; from != to && hops < FAR; hops++) {
        swans_address address = address_of(to);
        cr_assert_eq(swans_visit(network, from, "olsr", look_up, &address, NULL), SWANS_OK);
        if (!address)
            return FAR;
        from = address - SWANS_FIRST_ADDRESS;
    }
    return hops;
}

/* By Floyd and Warshall. False if a pair is too near the edge of the range to tell. */
static bool find_fewest_hops(swans_network *network, unsigned hops[NODES][NODES])
{
    swans_point at[NODES];
    cr_assert_eq(swans_positions(network, 0, at, NULL), SWANS_OK);
    for (size_t a = 0; a < NODES; a++) {
        for (size_t b = 0; b < NODES; b++) {
            double distance = hypot(at[a].x - at[b].x, at[a].y - at[b].y);
            if (fabs(distance - RANGE) < 0.1)
                return false;
            hops[a][b] = distance < RANGE ? a != b : FAR;
        }
    }
    for (size_t via = 0; via < NODES; via++)
        for (size_t a = 0; a < NODES; a++)
            for (size_t b = 0; b < NODES; b++)
                if (hops[a][via] + hops[via][b] < hops[a][b])
                    hops[a][b] = hops[a][via] + hops[via][b];
    return true;
}

/* The long hold times outlast the broadcasts that collide. */
Test(olsr_network, static_routes_are_shortest_paths_whatever_the_size_of_packets)
{
    unsigned longest = 0, unreachable = 0;
    for (int seed = 1; seed <= 12; seed++) {
        swans_network *network = rig_run(test_format(
            "duration = 70, seed = %d, nodes = %d, field = { size = { 1600, 600 }, pathloss = 'two-ray' }," RADIO
            "routing = { model = 'olsr', neighb_hold_time = 12, top_hold_time = 30, max_packet_size = %d }",
            seed, NODES, seed % 2 ? 1500 : 64));
        unsigned hops[NODES][NODES];
        for (size_t pair = find_fewest_hops(network, hops) ? NODES * NODES : 0; pair--;) {
            unsigned fewest = hops[pair / NODES][pair % NODES];
            cr_assert_eq(hops_by_tables(network, pair / NODES, pair % NODES), fewest, "seed %d, pair %zu", seed, pair);
            unreachable += fewest == FAR;
            longest = fewest != FAR && fewest > longest ? fewest : longest;
        }
        swans_destroy(network);
    }
    cr_assert(longest >= 8 && unreachable > 0);
}

Test(olsr_network, routes_and_tcs_cross_interfaces)
{
    swans_network *network =
        rig_run("duration = 40, placement = { {0, 0}, {500, 0}, {1000, 0}, {1050, 0}, {1100, 0} }, routing = 'olsr',"
                "overrides = { { nodes = {2}, interfaces = { { radio = { frequency = 5e9 }, mac = 'dumb' } } },"
                "  { nodes = {3}, radio = { frequency = 5e9 }, mac = 'dumb',"
                "    interfaces = { { radio = { frequency = 3e9 } } } },"
                "  { nodes = {4}, radio = { frequency = 3e9 } } },"
                "flows = { { from = 0, to = 4, start = 20.7, stop = 39, rate = 1 },"
                "          { from = 4, to = 0, start = 20.9, stop = 39, rate = 1 } }");
    assert_equal(swans_result(network, "flows.delivery_ratio"), 1);
    assert_equal(swans_result(network, "flows.mean_hops"), 4);
    swans_destroy(network);
}

/* Node 2 hears node 0, which does not hear it. */
Test(olsr_network, a_one_way_link_is_not_used)
{
    swans_network *network = rig_run("duration = 30, placement = { {0, 0}, {500, 0}, {1000, 0} }, routing = 'olsr',"
                                     "overrides = { { nodes = {0}, radio = { power = 21 } } },"
                                     "flows = { { from = 2, to = 0, start = 10, stop = 29, rate = 1 } }");
    assert_equal(swans_result(network, "flows.delivery_ratio"), 1);
    assert_equal(swans_result(network, "flows.mean_hops"), 2);
    assert_equal(swans_result(network, "routing.olsr.link_breaks"), 0);
    swans_destroy(network);
}

Test(olsr_network, moving_nodes_account_for_every_packet_and_agree_on_any_threads)
{
    static const char *const settings[] = {
        "routing = 'olsr'",
        "routing = { model = 'olsr', link_feedback = false, max_packet_size = 56 }",
        "routing = { model = 'olsr', hello_interval = 0.5, tc_interval = 1 }, mac = 'dumb', net = { loss = 0.05 }",
    };
    for (int i = 0; i < 3; i++) {
        swans_network *network = rig_create(moving(i + 1, settings[i]), (swans_options){.threads = 1, .check = true});
        rig_run_until(network, 30);
        rig_assert_accounted(network);
        assert_between(swans_result(network, "flows.delivery_ratio"), 0.3, 0.999);
        swans_destroy(network);
        rig_assert_same_on_threads(moving(i + 1, settings[i]));
    }
}

Test(olsr_network, tshark_decodes_every_message)
{
    const char *file = test_path("olsr.pcap");
    swans_network *network = rig_create(moving(1, "routing = { model = 'olsr', max_packet_size = 116 }"),
                                        (swans_options){.threads = 1, .pcap = file});
    rig_run_until(network, 30);
    double hellos = swans_result(network, "routing.olsr.hellos");
    swans_destroy(network);
    const char *tshark = test_format("tshark -n -r %s -o udp.check_checksum:TRUE", file);
    command_result faults =
        test_command("%s -Y '_ws.malformed || (olsr && (_ws.expert.severity >= warning || ip.len > 116))'", tshark);
    cr_assert_eq(faults.status, 0, "%s", faults.err);
    cr_assert_str_eq(faults.out, "");
    const char *fields = test_format("%s -Y olsr -T fields", tshark);
    cr_assert_str_eq(test_command("%s -e olsr.htime | tr , '\\n' | grep -cx 2", fields).out,
                     test_format("%.0f\n", hellos));
    cr_assert_str_eq(test_command("%s -e olsr.vtime | tr , '\\n' | sort -u", fields).out, "15\n6\n");
    cr_assert_str_eq(test_command("%s -e olsr.link_type | tr , '\\n' | grep . | sort -nu", fields).out,
                     "1\n3\n6\n10\n");
    assert_contains(test_command("%s -e olsr.ttl -e olsr.hop_count -e olsr.willingness | sort -u", fields).out,
                    "255,1\t0,0\t3\n");
}
