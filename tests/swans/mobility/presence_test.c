/* Vehicles that come and go, the nodes beside them, and choosing among those. */
#include "swans/rig.h"

#define ROAD "duration = 100, mac = 'dumb', mobility = { model = 'trace', file = 'fcd' }, "
#define BEATS "model = 'heartbeat', interval = 1"

/* The car is there from 0 to 40 s, and the bus from 10 to 20 s and from 40 to 50 s. */
static void write_road(void)
{
#define CAR "<vehicle id='car' type='sedan' x='200' y='0'/>"
#define BUS "<vehicle id='bus1' type='bus' x='250' y='0'/>"
#define STEP(time, nodes) "<timestep time='" #time "'>" nodes "</timestep>"
    test_file("fcd", "<fcd-export>" STEP(0, CAR) STEP(10, CAR BUS) STEP(20, CAR BUS) STEP(30, CAR) STEP(40, CAR BUS)
                         STEP(50, BUS) "</fcd-export>");
}

static double result_of(const char *keys, const char *path)
{
    write_road();
    swans_network *network = rig_run(keys);
    double figure = swans_result(network, path);
    if (strstr(keys, "flows"))
        rig_assert_accounted(network);
    swans_destroy(network);
    return figure;
}

Test(presence, applications_run_only_on_the_road)
{
    assert_equal(result_of(ROAD "apps = { { " BEATS " } }", "heartbeat.sent"), 40 + 20);
    assert_equal(result_of(ROAD "apps = { { " BEATS " } }", "radio.sent"), 40 + 20);
    rig_assert_same_on_threads(ROAD "routing = 'zrp', apps = { 'heartbeat' }, flows = { count = 2, rate = 5 }");
}

Test(presence, routing_falls_silent_when_its_vehicle_has_left)
{
    double by_then = result_of(ROAD "routing = 'zrp', duration = 51", "routing.transmissions");
    cr_assert_gt(by_then, 0);
    assert_equal(result_of(ROAD "routing = 'zrp'", "routing.transmissions"), by_then);
}

Test(presence, a_flow_needs_its_source_and_a_random_one_both_ends)
{
    const char *listed = ROAD "flows = { from = 'bus1', to = 'car', start = 0.5, rate = 1 }";
    assert_equal(result_of(listed, "flows.sent"), 20);
    assert_equal(result_of(listed, "flows.delivered"), 10);
    const char *random = ROAD "flows = { count = 1, start = 0.5, rate = 1 }";
    assert_equal(result_of(random, "flows.sent"), 10);
    assert_equal(result_of(random, "flows.delivered"), 10);
    assert_equal(result_of(ROAD "flows = { from = 'bus1', to = 'car', rate = 1, packets = 3 }", "flows.sent"), 3);
    assert_near(result_of(ROAD "flows = { count = 1, rate = 100, pattern = 'poisson' }", "flows.sent"), 1000, 100);
    assert_near(result_of(ROAD "mac = '802.11', flows = { from = 'bus1', to = 'car', transport = 'tcp', packets = 5 }",
                          "flows.each.1.completion_time"),
                10.05, 0.05);
}

Test(presence, nodes_are_chosen_by_kind_or_pattern)
{
#define BESIDE ROAD "placement = { {200, 9}, { x = 0, y = 0, kind = 'mast' } }, "
    static const struct {
        const char *nodes;
        double beats;
    } cases[] = {
        {"{ kind = 'bus' }", 20}, {"{ kind = 'vehicle' }", 60},          {"{ kind = 'fixed' }", 200},
        {"'bus*'", 20},           {"{ 'car', { kind = 'mast' } }", 140}, {"{ kind = 'fixed', name = '*.0' }", 100}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_equal(
            result_of(test_format(BESIDE "apps = { { " BEATS ", nodes = %s } }", cases[i].nodes), "heartbeat.sent"),
            cases[i].beats);
    assert_equal(result_of(BESIDE
                           "flows = { from = { kind = 'vehicle' }, to = 'fixed.0', start = {0.1, 0.9}, rate = 1 }",
                           "flows.delivered"),
                 60);
    assert_equal(
        result_of(
            BESIDE
            "flows = { count = 3, from = 'b*', to = { kind = 'fixed' }, within = 60, start = {0.1, 0.9}, rate = 1 }",
            "flows.sent"),
        60);
    assert_equal(result_of(BESIDE "apps = { { " BEATS
                                  " } }, actions = { { at = 0, nodes = 'fixed*', switch = 'off' } }",
                           "radio.sent"),
                 60);
    assert_contains(rig_refusal(BESIDE "apps = { { " BEATS ", nodes = { kind = 'buss' } } }"), "did you mean \"bus\"");
    assert_contains(rig_refusal(BESIDE "overrides = { { nodes = 'tram*' } }"), "no node fits \"tram*\"");
}

Test(presence, samples_and_activity_files_say_when_a_node_exists)
{
    static const struct {
        const char *keys, *text;
        double beats;
    } cases[] = {
        {"", "t,x,y\n10,0,0\n20.5,9,0\n", 100},
        {"outside = 'absent'", "t,x,y\n10,0,0\n20.5,9,0\n", 10},
        {"", "t,lat,lon\n0,1,1\n5.5,1,1\n60,1,1\n65,1,1\n", 65},
        {"longest_gap = 30", "t,lat,lon\n0,1,1\n5.5,1,1\n60,1,1\n65,1,1\n", 10},
        {"",
         "<gpx><trk><trkseg><trkpt lat='1' lon='1'><time>0</time></trkpt><trkpt lat='1' "
         "lon='1'><time>5.5</time></trkpt></trkseg>"
         "<trkseg><trkpt lat='1' lon='1'><time>60</time></trkpt><trkpt lat='1' "
         "lon='1'><time>65</time></trkpt></trkseg></trk></gpx>",
         10},
        {"activity = 'activity'", "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n", 17},
        {"activity = 'activity', start = 10", "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n", 12},
    };
    test_file("activity", "$ns_ at 5 \"$g(0) start\"\n$ns_ at 12.5 \"$g(0) stop\"\n0 50 60\n");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        test_file("file", cases[i].text);
        assert_equal(result_of(test_format("duration = 100, apps = { { " BEATS
                                           " } }, mobility = { model = 'trace', file = 'file', %s }",
                                           cases[i].keys),
                               "heartbeat.sent"),
                     cases[i].beats);
    }
}

Test(presence, a_run_in_which_nothing_can_happen_says_so)
{
    static const char *const cases[][2] = {
        {ROAD "mobility = { model = 'trace', file = 'fcd', start = 60 }, placement = { {0, 0} }",
         "no node of the trace is on the road"},
        {ROAD "flows = { from = 'car', to = 'bus1', rate = 1, start = 45 }", "no flow starts"},
        {"duration = 9, placement = { {0, 0}, {9e3, 0} }, apps = { 'heartbeat' }", "no node was ever in range"},
    };
    write_road();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(test_command("swans run %s", test_file("s.lua", test_format("return { %s }", cases[i][0]))).err,
                        cases[i][1]);
    cr_assert_str_eq(test_command("swans run %s", test_file("s.lua", "return { " ROAD "apps = { 'heartbeat' } }")).err,
                     "");
}
