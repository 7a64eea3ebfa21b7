/* Whole networks, and what must hold in any of them. */
#include "models/routing/dsr/options.h"
#include "swans/rig.h"

#define CHAIN "placement = { {0, 0}, {500, 0}, {1000, 0}, {1500, 0} }, routing = 'dsr', "
#define ACROSS "flows = { { from = 0, to = 3, start = 1, stop = 11, rate = 2, size = 100 } }, duration = 20, "

static const char *const macs[] = {"802.11", "dumb"};

static const char *moving(int seed, const char *mac, const char *parameters)
{
    return test_format("duration = 15, seed = %d, nodes = 16, field = { size = { 2500, 700 } }, mac = '%s',"
                       "mobility = { model = 'waypoint', speed = { 40, 120 }, pause = 0 },"
                       "routing = { model = 'dsr', %s }, flows = { { from = 0, to = 1, rate = 5, size = 64 },"
                       "{ from = 2, to = 3, rate = 6, size = 64 }, { from = 4, to = 0, rate = 7, size = 64 } }",
                       seed, mac, parameters);
}

Test(dsr_network, a_chain_delivers_everything_over_either_mac)
{
    for (size_t i = 0; i < 2; i++) {
        swans_network *network = rig_run(test_format(CHAIN ACROSS "mac = '%s'", macs[i]));
        assert_equal(swans_result(network, "flows.delivered"), 20);
        assert_equal(swans_result(network, "flows.mean_hops"), 3);
        assert_equal(swans_result(network, "routing.dsr.discoveries"), 1);
        /* Without the MAC's help two hops are overheard, and the last is acknowledged. */
        assert_between(swans_result(network, "routing.dsr.passive_acks"), 38 * i, 42 * i);
        assert_between(swans_result(network, "routing.dsr.acks"), 19 * i, 23 * i);
        swans_destroy(network);
    }
}

Test(dsr_network, retransmissions_make_up_for_loss_and_are_not_passed_on_twice)
{
    swans_network *network =
        rig_run(CHAIN "flows = { { from = 0, to = 3, stop = 100, rate = 2 } }, duration = 140, mac = 'dumb',"
                      "net = { loss = 0.1 }");
    assert_between(swans_result(network, "flows.delivery_ratio"), 0.9, 1);
    assert_between(swans_result(network, "routing.dsr.duplicates"), 20,
                   swans_result(network, "routing.dsr.retransmissions"));
    rig_assert_accounted(network);
    swans_destroy(network);
}

Test(dsr_network, a_route_crosses_interfaces)
{
    swans_network *network = rig_run("duration = 200, placement = { {0, 0}, {100, 0}, {200, 0} }, routing = 'dsr',"
                                     "overrides = { { nodes = {1}, interfaces = { { radio = { frequency = 5e9 } } } },"
                                     "              { nodes = {2}, radio = { frequency = 5e9 } } },"
                                     "flows = { { from = 0, to = 2, rate = 1, stop = 199 } }");
    assert_equal(swans_result(network, "flows.delivered"), 199);
    assert_equal(swans_result(network, "flows.mean_hops"), 2);
    assert_equal(swans_result(network, "routing.dsr.link_breaks"), 0);
    swans_destroy(network);
}

/* Node 2 hears node 0, which does not hear it. */
#define ONE_WAY                                                                         \
    "duration = 60, placement = { {0, 0}, {500, 0}, {1000, 0}, {1500, 0}, {2000, 0} }," \
    "overrides = { { nodes = {0}, radio = { power = 21 } } },"                          \
    "flows = { { from = 0, to = 4, start = 1, stop = 51, rate = 2, size = 64 } }, "

Test(dsr_network, a_route_is_found_beside_a_one_way_link)
{
    for (size_t i = 0; i < 4; i++) {
        swans_network *network =
            rig_run(test_format(ONE_WAY "mac = '%s', routing = { model = 'dsr', overhearing = %s }", macs[i % 2],
                                i / 2 ? "true" : "false"));
        assert_between(swans_result(network, "flows.delivery_ratio"), 0.9, 1);
        rig_assert_accounted(network);
        swans_destroy(network);
    }
}

/* Node 0 is off when node 1 passes it the first reply. With no other way, all depends on the test of the link. */
Test(dsr_network, a_neighbour_that_was_blacklisted_by_mischance_passes_its_test)
{
    for (size_t i = 0; i < 2; i++) {
        swans_network *network = rig_run(test_format(
            CHAIN ACROSS
            "mac = '%s', routing = { model = 'dsr', nonprop_request_timeout = 0, jitter = 1e-4,"
            "maint_holdoff_time = 0 },"
            "actions = { { at = 1.002, nodes = {0}, switch = 'off' }, { at = 2, nodes = {0}, switch = 'on' } }",
            macs[i]));
        assert_equal(swans_result(network, "routing.dsr.link_tests"), 1);
        assert_equal(swans_result(network, "flows.delivered"), 20);
        swans_destroy(network);
    }
}

Test(dsr_network, a_route_has_at_most_63_hops)
{
    for (int hops = 63; hops <= 64; hops++) {
        const char *line = "";
        for (int i = 0; i <= hops; i++)
            line = test_format("%s {%d, 0},", line, 500 * i);
        swans_network *network =
            rig_run(test_format("duration = 6, placement = { %s }, routing = { model = 'dsr', request_period = 2,"
                                "buffer_timeout = 5 }, flows = { { from = 0, to = %d, rate = 1, stop = 1 } }",
                                line, hops));
        assert_equal(swans_result(network, hops == 63 ? "flows.delivered" : "drops.no_route"), 1);
        assert_equal(swans_result(network, "routing.dsr.requests_too_long"), hops == 63 ? 0 : 2);
        swans_destroy(network);
    }
}

Test(dsr_network, packets_that_the_maintenance_buffer_has_no_room_for_are_counted)
{
    /* Five packets wait for the route, and then leave together. */
    swans_network *network = rig_run("duration = 1, placement = { {0, 0}, {500, 0} }, mac = 'dumb',"
                                     "routing = { model = 'dsr', rexmt_buffer_size = 2 },"
                                     "flows = { { from = 0, to = 1, rate = 1e5, size = 64, packets = 5 } }");
    assert_equal(swans_result(network, "routing.dsr.maintenance_overflows"), 3);
    swans_destroy(network);
}

Test(dsr_network, a_datagram_with_no_room_for_a_route_is_a_counted_drop)
{
    swans_network *network = rig_run(CHAIN "duration = 2, flows = { { from = 0, to = 1, rate = 1, size = 65507 } }");
    assert_equal(swans_result(network, "drops.too_big"), 2);
    swans_destroy(network);
}

Test(dsr_network, every_flood_dies_out_and_an_unreachable_destination_is_a_counted_drop)
{
    enum { SIDE = 4, NODES = SIDE * SIDE };
    const char *grid = "";
    for (int i = 0; i < NODES; i++)
        grid = test_format("%s {%d, %d},", grid, 400 * (i % SIDE), 400 * (i / SIDE));
    for (int seed = 0; seed < 6; seed++) {
        swans_network *network = rig_create(
            test_format("duration = 1000, seed = %d, mac = '%s', placement = { %s {90000, 0} }, routing = 'dsr',"
                        "flows = { { from = %d, to = 16, rate = 9, stop = 10 }, { from = 9, to = 16, rate = 1, "
                        "stop = 10 } }",
                        seed, macs[seed % 2], grid, seed),
            (swans_options){.threads = 1});
        rig_run_until(network, 50);
        double frames = swans_result(network, "radio.sent");
        double floods =
            swans_result(network, "routing.dsr.requests") - swans_result(network, "routing.dsr.discoveries");
        assert_between(swans_result(network, "routing.dsr.requests_forwarded"), floods, floods * (NODES - 1));
        assert_equal(swans_result(network, "drops.buffer_full"), 90 - 64);
        assert_equal(swans_result(network, "drops.no_route"), 64 + 10);
        rig_run_until(network, 1000);
        assert_equal(swans_result(network, "radio.sent"), frames);
        rig_assert_accounted(network);
        swans_destroy(network);
    }
}

static void assert_simple(dsr_route route)
{
    for (unsigned i = 0; i < route.length; i++)
        cr_assert(dsr_position(route, route.nodes[i]) == i, "a route visits %x twice", route.nodes[i]);
}

static size_t packets_watched;

static void watch(swans_layer *layer, const swans_ip *packet, swans_hop from, swans_address to)
{
    (void)layer;
    const dsr_options *options = swans_dsr_options_of(packet);
    packets_watched++;
    assert_simple(options->path);
    assert_simple(options->record);
    if (options->path.length)
        cr_assert(options->path.nodes[options->hop - 1] == from.address && options->path.nodes[options->hop] == to &&
                  dsr_visits(options->path, packet->source) == !options->salvage);
}

static bool watch_broadcast(swans_layer *layer, const swans_ip *packet, swans_hop from)
{
    watch(layer, packet, from, SWANS_BROADCAST);
    return true;
}

/* A bystander that checks every packet in its range, on one thread. It is never asked to route. */
static void route_nowhere(swans_layer *layer, const swans_ip *packet, const swans_hop *from)
{
    (void)layer;
    (void)from;
    cr_assert_fail("the watcher was given a packet for %x", packet->destination);
}

static const swans_routing_model watcher = {
    {SWANS_ROUTING, "dsr-watcher"}, .route = route_nowhere, .inspect = watch_broadcast, .overhear = watch};
SWANS_REGISTER(watcher);

Test(dsr_network, no_route_repeats_a_node_and_every_packet_is_accounted_for)
{
    double salvaged = 0, shortened = 0, delivered = 0, sent = 0;
    for (int seed = 0; seed < 8; seed++) {
        swans_network *network = rig_run(test_format(
            "%s, overrides = { { nodes = {13, 14, 15}, routing = 'dsr-watcher' } }", moving(seed, macs[seed % 2], "")));
        rig_assert_accounted(network);
        salvaged += swans_result(network, "routing.dsr.salvaged");
        shortened += swans_result(network, "routing.dsr.gratuitous_replies");
        delivered += swans_result(network, "flows.delivered");
        sent += swans_result(network, "flows.sent");
        swans_destroy(network);
    }
    cr_assert(salvaged > 10 && shortened > 10 && packets_watched > 1000);
    assert_between(delivered / sent, 0.8, 1);
}

Test(dsr_network, parameters_at_their_bounds_lose_no_packet)
{
    static const char *const extremes[] = {
        "jitter = 0, link_lifetime = 1e-3, used_link_lifetime = 1e-3, buffer = 1",
        "rexmt_buffer_size = 1, ack_timeout = 1e-3, passive_ack_timeout = 1e-3, broken_link_holdoff = 0,"
        "max_maint_rexmt = 0, max_salvage_count = 0, max_source_retries = 0, cached_replies = false",
        "link_lifetime = 1e9, used_link_lifetime = 1e9, broken_link_holdoff = 1e9, request_period = 1e9,"
        "max_request_period = 1e9, buffer_timeout = 1e9, maint_holdoff_time = 1e9, request_lifetime = 1e9,"
        "blacklist_timeout = 1e9, blacklist_probation = 1e9"};
    for (int i = 0; i < 6; i++) {
        swans_network *network = rig_run(moving(i, macs[i % 2], extremes[i / 2]));
        rig_assert_accounted(network);
        swans_destroy(network);
    }
}

Test(dsr_network, the_answer_is_the_same_on_any_number_of_threads)
{
    for (size_t i = 0; i < 2; i++)
        rig_assert_same_on_threads(test_format("%s, duration = 2", moving(3, macs[i], "")));
}

Test(dsr_network, tshark_decodes_every_option_and_the_udp_inside)
{
    const char *capture = test_path("dsr.pcap");
    rig_answer(moving(3, "dumb", ""), (swans_options){.threads = 1, .pcap = capture});
    command_result decoded =
        test_command("tshark -n -r %s -o ip.check_checksum:TRUE -o udp.check_checksum:TRUE -T fields -E separator=' '"
                     " -e frame.protocols -e dsr.option.type -e ip.checksum.status -e udp.checksum.status"
                     " -e dsr.option.srcrt.salvage -e _ws.malformed | sed 's/^/|/; s/$/|/' | sort -u",
                     capture);
    static const char *const expected[] = {"dsr 1 1 ",  "dsr 3,1 1 ",     "dsr 2,96 1 ",    "dsr 3,96 1 ",
                                           "dsr 32 1 ", " 96 1 1 0x00 |", " 96 1 1 0x01 |", " 160,96 1 1 0x00 |"};
    for (size_t i = 0; i < sizeof expected / sizeof *expected; i++)
        assert_contains(decoded.out, expected[i]);
    cr_assert(!strstr(decoded.out, "alformed") && !strstr(decoded.out, " 0 "), "%s", decoded.out);
}

Test(dsr_network, with_paths_or_full_salvage_every_packet_is_accounted_for_on_any_threads)
{
    static const char *const settings[] = {
        "cache = 'path'", "cache = 'path', primary_paths = 1, secondary_paths = 1, path_lifetime = 0.5",
        "salvage = 'full'"};
    for (int i = 0; i < 6; i++) {
        const char *keys = moving(i, macs[i % 2], settings[i / 2]);
        swans_network *network = rig_create(keys, (swans_options){.threads = 1, .check = true});
        rig_run_until(network, 15);
        rig_assert_accounted(network);
        assert_between(swans_result(network, "flows.delivery_ratio"), 0.5, 1);
        cr_assert_gt(swans_result(network, "routing.dsr.link_breaks"), 0);
        swans_destroy(network);
        rig_assert_same_on_threads(test_format("%s, duration = 3", keys));
    }
}
