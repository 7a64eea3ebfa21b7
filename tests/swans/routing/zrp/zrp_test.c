/* Whole networks. */
#include "swans/routing/zrp/zrp_rig.h"

#define MOVING                                                                                                      \
    "duration = 22, nodes = 30, field = { neighbours = 8 }, mobility = { model = 'waypoint', speed = { 10, 40 } }," \
    "flows = { { count = 6, start = { 10, 12 }, rate = 2, size = 64 } }, "

Test(zrp, a_flow_beyond_the_zone_needs_one_query_and_the_way_back_none)
{
    swans_network *network =
        rig_run("duration = 40, routing = 'zrp', " CHAIN "flows = { { from = 0, to = 6, start = 20, rate = 1 },"
                "          { from = 6, to = 0, start = 25.5, rate = 1 } }");
    assert_equal(swans_result(network, "flows.delivered"), 20 + 15);
    assert_equal(swans_result(network, "flows.mean_hops"), 6);
    assert_equal(swans_result(network, "routing.zrp.ierp.queries"), 1);
    assert_equal(swans_result(network, "routing.zrp.brp.sent"), 4);
    assert_equal(swans_result(network, "routing.zrp.ierp.sent"), 4);
    assert_equal(swans_result(network, "routing.zrp.ierp.bytes_received"), 4 * (20 + 4 + 7 * 4));
    static const char *const parts[] = {"ndp", "iarp", "brp", "ierp"};
    double bytes = 0;
    for (size_t i = 0; i < 4; i++)
        bytes += swans_result(network, test_format("routing.zrp.%s.bytes_sent", parts[i]));
    assert_equal(swans_result(network, "routing.bytes"), bytes);
    swans_destroy(network);
}

Test(zrp, a_flow_inside_the_zone_needs_no_query)
{
    swans_network *network = rig_run("duration = 40, routing = { model = 'zrp', radius = 3 }, " CHAIN
                                     "flows = { { from = 0, to = 3, start = 30, rate = 1 } }");
    assert_equal(swans_result(network, "flows.delivered"), 10);
    assert_equal(swans_result(network, "routing.zrp.ierp.queries"), 0);
    swans_destroy(network);
}

Test(zrp, a_route_may_have_exactly_max_hops)
{
    for (int hops = 5; hops <= 6; hops++) {
        swans_network *network =
            rig_run(test_format("duration = 60, routing = { model = 'zrp', max_hops = %d }, " CHAIN
                                "flows = { { from = 0, to = 6, start = 20, rate = 1, packets = 3 } }",
                                hops));
        assert_equal(swans_result(network, hops == 6 ? "flows.delivered" : "drops.no_route"), 3);
        swans_destroy(network);
    }
}

Test(zrp, the_route_counts_towards_the_size_of_a_packet)
{
    swans_network *network =
        rig_run("duration = 30, routing = 'zrp', " LOSSLESS CHAIN
                "flows = { { from = 0, to = 2, start = 20, rate = 1, packets = 1, size = 65507 - 16 },"
                "          { from = 0, to = 2, start = 21, rate = 1, packets = 1, size = 65507 - 15 } }");
    assert_equal(swans_result(network, "flows.each.1.delivered"), 1);
    assert_equal(swans_result(network, "drops.too_big"), 1);
    swans_destroy(network);
}

/* Node 3 leaves the chain at 30 s, and node 5 takes its place. */
Test(zrp, a_flow_recovers_from_a_break_that_the_mac_or_ndp_finds)
{
    const char *trace = test_file("swap.movements", "0 0 0\n0 500 0\n0 1000 0\n0 1500 0 30 1500 0 31 1500 5000\n"
                                                    "0 2000 0\n0 1500 9000 30 1500 9000 31 1500 100\n");
    for (int acknowledged = 0; acknowledged <= 1; acknowledged++) {
        swans_network *network = rig_run(
            test_format("duration = 110, routing = 'zrp', mac = '%s', mobility = { model = 'trace', file = '%s' },"
                        "flows = { { from = 0, to = 4, start = 20, rate = 1 } }",
                        acknowledged ? "802.11" : "dumb", trace));
        assert_equal(swans_result(network, "routing.zrp.ndp.failed"), acknowledged);
        cr_assert_gt(swans_result(network, "routing.zrp.ierp.errors"), 0);
        assert_between(swans_result(network, "flows.delivered"), acknowledged ? 85 : 40, acknowledged ? 90 : 70);
        rig_assert_accounted(network);
        swans_destroy(network);
    }
}

Test(zrp, a_node_with_two_interfaces_joins_two_channels)
{
    swans_network *network =
        rig_run("duration = 30, placement = { {0, 0}, {100, 0}, {200, 0} }, routing = 'zrp',"
                "overrides = { { nodes = {1}, interfaces = { { radio = { frequency = 5e9 }, mac = 'dumb' } } },"
                "              { nodes = {2}, radio = { frequency = 5e9 }, mac = 'dumb' } },"
                "flows = { { from = 0, to = 2, start = 20, rate = 1 } }");
    assert_equal(swans_result(network, "flows.delivered"), 10);
    swans_destroy(network);
}

Test(zrp, settings_that_contradict_each_other_are_refused)
{
    static const char *const cases[][2] = {{"refresh = 60", "links_lifetime"},
                                           {"query_jitter = 10", "query_lifetime"},
                                           {"query_timeout = 11", "max_query_timeout"}};
    for (size_t i = 0; i < 3; i++)
        assert_contains(rig_refusal(test_format("duration = 1, " CHAIN "routing = { model = 'zrp', %s }", cases[i][0])),
                        cases[i][1]);
}

Test(zrp, the_answer_is_the_same_on_any_number_of_threads)
{
    rig_assert_same_on_threads(MOVING "routing = { model = 'zrp', radius = 3 }");
}

Test(zrp, tshark_finds_nothing_malformed_and_every_checksum_right)
{
    const char *capture = test_path("zrp.pcap");
    rig_answer(MOVING "routing = { model = 'zrp', radius = 3 }", (swans_options){.threads = 1, .pcap = capture});
    command_result decoded =
        test_command("tshark -n -r %s -o ip.check_checksum:TRUE -Y ip -T fields -E separator=, -e _ws.malformed "
                     "-e ip.checksum.status -e ip.proto -e data.data | cut -c1-10 | sort -u",
                     capture);
    assert_contains(decoded.out, ",1,254,\n");
    for (int kind = ZRP_INDEXED_BATCH; kind <= ZRP_DATA; kind++)
        cr_assert(kind == ZRP_FLOOD || strstr(decoded.out, test_format(",1,254,0%d", kind)), "no kind %d in %s", kind,
                  decoded.out);
    for (const char *line = decoded.out; *line; line = strchr(line, '\n') + 1)
        cr_assert_eq(strncmp(line, ",1,", 3), 0, "%s", line);
}

Test(zrp, the_shipped_scenarios_run)
{
    static const char *const names[] = {"large", "density", "radius", "aggregation"};
    for (size_t i = 0; i < 4; i++) {
        command_result run = test_command(
            "swans run scenarios/zrp-%s.lua --set nodes=50 --set duration=70 --threads 1 --json", names[i]);
        cr_assert_eq(run.status, 0, "%s", run.err);
        assert_contains(run.out, "\"iarp\"");
    }
}
