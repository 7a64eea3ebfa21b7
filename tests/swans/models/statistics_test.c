#include "swans/rig.h"

#include <math.h>

enum { WIDE, EDGES, CLOCK };

static const swans_statistic statistics[] = {
    [WIDE] = {"s.wide", .kind = SWANS_MEAN},
    [EDGES] = {"s.edges", .kind = SWANS_HISTOGRAM, .bins = 10, .low = 0, .high = 1},
    [CLOCK] = {"clock", .kind = SWANS_SERIES, .unit = "s", .bins = 4},
    {0},
};

/* Added as doubles in any order, the large ones would swallow some of the small. */
static void take_samples(swans_layer *self, unsigned kind, uint32_t value)
{
    (void)kind;
    (void)value;
    uint32_t number = swans_own_address(self) - SWANS_FIRST_ADDRESS;
    swans_sample(self, WIDE, number % 2 ? 1e30 : -1e30);
    swans_sample(self, WIDE, -0x1p-70);
    swans_sample(self, EDGES, ((double)number - 1) / 10);
    swans_sample(self, CLOCK, swans_seconds(jist_now()));
    swans_schedule(self, SWANS_SECOND, 0, 0);
}

static void start(swans_layer *self)
{
    swans_schedule(self, SWANS_SECOND, 0, 0);
}

static const swans_model sampler = {SWANS_APPLICATION,        "sampler",
                                    .start = start,           .timer = take_samples,
                                    .statistics = statistics, .self_contained = true};
SWANS_REGISTER(sampler);

#define SAMPLERS "duration = 8, nodes = 12, field = { size = {9e4, 9e4} }, apps = { 'sampler' }"

static swans_network *run(const char *keys)
{
    swans_network *network = rig_create(keys, (swans_options){.threads = 3});
    cr_assert_eq(swans_run(network, NULL), SWANS_OK);
    return network;
}

Test(statistics, sums_are_exact_and_each_sample_falls_in_its_bin)
{
    rig_assert_same_on_threads(
        "duration = 8, nodes = 120, field = { neighbours = 4 }, apps = { 'sampler', 'heartbeat' }");
    swans_network *network = run(SAMPLERS);
    assert_equal(swans_result(network, "s.wide.mean"), -0x1p-71);
    assert_equal(swans_result(network, "s.wide.min"), -1e30);
    assert_equal(swans_result(network, "s.edges.below"), 8);
    assert_equal(swans_result(network, "s.edges.above"), 8);
    for (int bin = 1; bin <= 10; bin++)
        assert_equal(swans_result(network, test_format("s.edges.bins.%d.count", bin)), 8);
    static const double means[] = {1, 2.5, 4.5, 7};
    for (int bin = 0; bin < 4; bin++)
        assert_equal(swans_result(network, test_format("clock.series.%d.mean", bin + 1)), means[bin]);
    swans_destroy(network);
}

Test(statistics, a_warm_up_leaves_out_the_samples_before_it)
{
    swans_network *network = run(SAMPLERS ", warmup = 4");
    assert_equal(swans_result(network, "clock.min"), 4);
    assert_equal(swans_result(network, "clock.series.1.from_s"), 4);
    assert_equal(swans_result(network, "clock.count"), 5 * 12);
    swans_destroy(network);
}

static void sample_nothing(swans_layer *self)
{
    swans_sample(self, 0, NAN);
}

static const swans_model careless = {SWANS_APPLICATION, "careless", .start = sample_nothing, .statistics = statistics};
SWANS_REGISTER(careless);
static const swans_model clashing = {SWANS_APPLICATION, "clashing",
                                     .statistics = (const swans_statistic[]){{"radio.sent.more"}, {0}}};
SWANS_REGISTER(clashing);
static const swans_model twin = {SWANS_APPLICATION, "twin", .statistics = statistics};
SWANS_REGISTER(twin);

static const char *refusal_of(const char *apps)
{
    static swans_error error;
    swans_scenario *scenario = NULL;
    swans_network *network = NULL;
    const char *path =
        test_file("refused.lua", test_format("return { duration = 1, placement = { {0, 0} }, apps = { %s } }", apps));
    cr_assert_eq(swans_scenario_load(path, &scenario, &error), SWANS_OK);
    cr_assert_neq(swans_create(scenario, NULL, &network, &error), SWANS_OK);
    swans_scenario_destroy(scenario);
    return error.message;
}

Test(statistics, a_sample_that_is_no_number_and_a_path_that_is_taken_are_errors)
{
    assert_contains(refusal_of("'careless'"), "a sample of s.wide is");
    assert_contains(refusal_of("'clashing'"), "collides with the result \"radio.sent\"");
    assert_contains(refusal_of("'twin', 'sampler'"), "collides with the result \"s.wide\"");
}

Test(statistics, they_reach_the_summary_and_a_sweep_unasked)
{
    const char *given = "scenarios/manet.lua --load " BINARY_DIR "/probe.so --set duration=3 --set 'apps={\"probe\"}'";
    assert_contains(test_command("swans run %s", given).out, "probe      distance mean ");
    command_result sweep = test_command("swans sweep %s --vary radio.power=20,24 --seeds 2 --db %s --csv", given,
                                        test_path("study.sqlite"));
    cr_assert_eq(sweep.status, 0, "%s", sweep.err);
    assert_contains(sweep.out, "probe.power.mean");
}

#define PAIR "duration = 100, placement = { {0, 0}, {100, 0} }, "

Test(statistics, after_a_warm_up_flows_count_what_is_sent_and_goodput_what_arrives)
{
    swans_network *network =
        rig_create(PAIR "warmup = 40.501, flows = { { from = 0, to = 1, start = 0.5, rate = 1, size = 1000 } }",
                   (swans_options){0});
    rig_run_until(network, 30);
    assert_equal(swans_result(network, "radio.sent") + swans_result(network, "flows.sent"), 0);
    rig_run_until(network, 100);
    assert_equal(swans_result(network, "flows.sent"), 59);
    assert_equal(swans_result(network, "flows.delivered"), 59);
    assert_equal(swans_result(network, "flows.in_flight"), 0);
    assert_equal(swans_result(network, "mac.acks"), 60);
    assert_near(swans_result(network, "flows.goodput_kbps"), 60 * 8 / 59.499, 1e-9);
    swans_destroy(network);
}

Test(statistics, a_warm_up_changes_no_frame)
{
    const char *manet = "swans run scenarios/manet.lua --set duration=30";
    const char *plain = test_command("%s | grep digest", manet).out;
    assert_contains(plain, "digest");
    cr_assert_str_eq(test_command("%s --set warmup=11 | grep digest", manet).out, plain);
}

/* Poisson arrivals at a queue with a fixed service time: M/D/1, whose mean wait is rho * service / (2 * (1 - rho)). */
Test(statistics, a_poisson_flow_queues_as_theory_says)
{
    double service = 5e-6 + 8 * (14 + 20 + 8 + 1000) / 1e6;
    swans_network *network = run("duration = 1000, placement = { {0, 0}, {100, 0} }, mac = 'dumb',"
                                 "flows = { { from = 0, to = 1, rate = 60, size = 1000, pattern = 'poisson' } }");
    double load = 60 * service;
    assert_near(swans_result(network, "flows.sent"), 60000, 750);
    assert_near(swans_result(network, "flows.mean_delay"), service + load * service / (2 * (1 - load)), 0.02 * service);
    assert_between(swans_result(network, "flows.mean_jitter"), 0.1 * service, service);
    assert_between(service, swans_result(network, "flows.delay_histogram.1.from_s"),
                   swans_result(network, "flows.delay_histogram.1.to_s"));
    assert_between(swans_result(network, "flows.delay_histogram.1.count") / 60000, 1 - load, 1 - load + 0.15);
    swans_destroy(network);
}

Test(statistics, an_on_off_flow_sends_for_its_share_of_the_time_and_an_idle_link_has_no_jitter)
{
    swans_network *network =
        run("duration = 2000, placement = { {0, 0}, {100, 0} }, mac = 'dumb',"
            "flows = { { from = 0, to = 1, rate = 10, size = 10, pattern = 'on-off', on = 0.05, off = 0.15 } }");
    assert_near(swans_result(network, "flows.sent"), 5000, 200);
    assert_equal(swans_result(network, "flows.mean_jitter"), 0);
    swans_destroy(network);
}
