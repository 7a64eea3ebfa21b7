/* Ratios by distance: a delivery counts exactly where its pair counted, and counting changes nothing else. */
#include "swans/rig.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { NODES = 12 };

typedef struct {
    double bin;
} ratio_config;

static const swans_parameter parameters[] = {SWANS_PARAMETER(ratio_config, bin, SWANS_REAL, NULL, 1, 1e9, "m", ""),
                                             {0}};
static const swans_statistic statistics[] = {
    {"probe.ratio", "", SWANS_RATIO_BY_DISTANCE, "m", 2000, .switched_by = "bin"},
    {0},
};

#define RATIO_MODEL \
    .kind = SWANS_APPLICATION, .parameters = parameters, .config_size = sizeof(ratio_config), .statistics = statistics

/* Each node counts pairs in turn. Long afterwards every node counts a delivery of each, in an order that goes back
 * and forth in time. So each pair gets one delivery, and those that had no pair must be ignored. */
enum { TIMER_COUNT, TIMER_DELIVER, ROUNDS = 20, MESSAGES = ROUNDS * NODES };
static swans_pair_tag tags[MESSAGES];

static void start_replay(swans_layer *self)
{
    uint32_t number = swans_own_address(self) - SWANS_FIRST_ADDRESS;
    for (uint32_t i = number; i < MESSAGES; i += NODES)
        swans_arm(self, i * 17 * SWANS_MILLISECOND + swans_random_time(0, SWANS_MILLISECOND), TIMER_COUNT, i);
    swans_arm(self, 9 * SWANS_SECOND - jist_now(), TIMER_DELIVER, 0);
}

static void replay(swans_layer *self, unsigned kind, uint32_t value)
{
    if (kind == TIMER_COUNT)
        tags[value] = swans_count_pairs(self, 0);
    for (unsigned i = 0; kind == TIMER_DELIVER && i < MESSAGES; i++)
        swans_count_delivery(self, 0, &tags[i * 7 % MESSAGES]);
}

static const swans_model replayer = {RATIO_MODEL, .name = "replayer", .start = start_replay, .timer = replay};

/* What standard error is told as the results are first put together. */
static const char *warnings_of_results(swans_network *network)
{
    const char *path = test_file("warnings", "");
    FILE *file = fopen(path, "we");
    int saved = dup(STDERR_FILENO);
    cr_assert(file && saved >= 0);
    dup2(fileno(file), STDERR_FILENO);
    (void)swans_result(network, "probe.ratio.1.ratio");
    dup2(saved, STDERR_FILENO);
    close(saved);
    (void)fclose(file);
    return test_read(path);
}

/* Returns the pairs. A delivery that strays leaves some bin short, or brings a warning. */
static double assert_all_delivered(const char *keys)
{
    memset(tags, 0, sizeof tags);
    swans_network *network =
        rig_run(test_format("duration = 10, radio = '802.11p', apps = { { model = 'replayer', bin = 7 } }, %s", keys));
    cr_assert_str_eq(warnings_of_results(network), "");
    double sum = 0;
    for (int bin = 1;; bin++) {
        double pairs = swans_result(network, test_format("probe.ratio.%d.pairs", bin));
        if (isnan(pairs))
            break;
        if (pairs > 0)
            cr_assert_eq(swans_result(network, test_format("probe.ratio.%d.ratio", bin)), 1, "bin %d of %s", bin, keys);
        sum += pairs;
    }
    swans_destroy(network);
    return sum;
}

Test(distance_ratio, a_delivery_counts_in_the_bin_of_its_pair_and_nowhere_else)
{
#define FIELD_OF_12 "nodes = 12, field = { size = {300, 300} }, "
    const double all_pairs = MESSAGES * (NODES - 1);
    swans_register(&replayer, sizeof replayer);
    assert_equal(assert_all_delivered(FIELD_OF_12 "mobility = { model = 'teleport', pause = 0.05 }"), all_pairs);
    assert_equal(assert_all_delivered("nodes = 12, field = { size = {300, 300}, wrap = true }, mobility = { model = "
                                      "'gauss-markov', height = {10, 100} }"),
                 all_pairs);
    assert_equal(assert_all_delivered(FIELD_OF_12 "mobility = { model = 'waypoint', speed = {100, 200} }, interfaces = "
                                                  "{ { radio = '802.11a' } }"),
                 all_pairs);
    /* The messages from the 100th on. */
    assert_equal(assert_all_delivered(FIELD_OF_12 "warmup = 1.7"), (MESSAGES - 100) * (NODES - 1));
    /* Node 0 misses messages 12 to 23 and 120 to 131, of which two are its own. */
    assert_equal(assert_all_delivered(FIELD_OF_12 "actions = { { at = 0.2, nodes = {0}, switch = 'off' }, "
                                                  "{ at = 0.4, nodes = {0}, switch = 'on' }, "
                                                  "{ at = 2.03, nodes = {0}, switch = 'off' }, "
                                                  "{ at = 2.24, nodes = {0}, switch = 'on' } }"),
                 all_pairs - 4 * (NODES - 1));
    test_file("fcd.xml", "<fcd-export><timestep time='0'><vehicle id='a' x='0' y='0'/></timestep>"
                         "<timestep time='1'><vehicle id='a' x='9' y='0'/><vehicle id='b' x='0' y='50'/></timestep>"
                         "<timestep time='10'><vehicle id='a' x='99' y='0'/><vehicle id='b' x='0' y='9'/></timestep>"
                         "</fcd-export>");
    /* All 20 of the late vehicle's messages, and those of the other's from 1.02 s on. */
    assert_equal(assert_all_delivered("mobility = { model = 'trace', file = 'fcd.xml' }"), 20 + 15);
}

static void sample_twice(swans_layer *self)
{
    swans_count_listeners(self, 0);
    swans_sample(self, 0, 5);
    swans_sample(self, 0, 5);
}

Test(distance_ratio, a_model_that_samples_too_often_gets_a_ratio_of_one_and_a_warning)
{
    static const swans_model eager = {RATIO_MODEL, .name = "eager", .start = sample_twice};
    swans_register(&eager, sizeof eager);
    swans_network *network =
        rig_run("duration = 1, placement = { {0, 0}, {5, 0} }, apps = { { model = 'eager', bin = 10 } }");
    assert_contains(warnings_of_results(network), "probe.ratio has more deliveries than pairs");
    assert_equal(swans_result(network, "probe.ratio.1.ratio"), 1);
    swans_destroy(network);
}

static uint64_t last_draw;

typedef struct {
    char unused;
} latecomer;

JIST_CLASS(latecomer, EVENT(wake));

static void latecomer_on_wake(latecomer *self)
{
    (void)self;
    last_draw = jist_random_below(UINT64_MAX);
}

static void start_maker(swans_layer *self)
{
    swans_schedule(self, SWANS_SECOND, 0, 0);
}

static void make_entity(swans_layer *self, unsigned kind, uint32_t value)
{
    (void)self;
    (void)kind;
    (void)value;
    latecomer_wake(latecomer_create(NULL));
}

static uint64_t draw_beside(const char *beacon_keys)
{
    swans_destroy(rig_run(test_format(
        "duration = 2, placement = { {0, 0} }, apps = { { model = 'beacon', %s }, 'maker' }", beacon_keys)));
    return last_draw;
}

/* An entity's random stream follows from how many calls its creator has made. */
Test(distance_ratio, it_changes_no_random_stream)
{
    static const swans_model maker = {SWANS_APPLICATION, "maker", .start = start_maker, .timer = make_entity};
    swans_register(&maker, sizeof maker);
    uint64_t plain = draw_beside("");
    cr_assert_neq(plain, 0);
    cr_assert_eq(draw_beside("bin = 50"), plain);
}

Test(distance_ratio, it_is_the_same_on_any_number_of_threads)
{
    rig_assert_same_on_threads(
        "duration = 0.5, nodes = 60, field = { size = {9000, 300} }, radio = '802.11p', mobility "
        "= { model = 'teleport', pause = 0.02 }, apps = { { model = 'beacon', bin = 100, "
        "interval = 0.1 }, { model = 'cam', bin = 50 } }");
}

/* More receive each frame than are held at once, and two models count by distance. */
Test(distance_ratio, every_reception_in_a_crowd_is_counted_under_its_own_model)
{
    swans_network *network = rig_run(
        "duration = 0.5, nodes = 120, field = { size = {150, 150} }, radio = '802.11p', mobility = { model = "
        "'waypoint', speed = {10, 20} }, apps = { { model = 'beacon', bin = 40 }, { model = 'cam', bin = 25 } }");
    const char *const models[] = {"beacon", "cam"};
    for (size_t i = 0; i < 2; i++) {
        double deliveries = 0;
        for (int bin = 1; bin <= 10; bin++) {
            const char *path = test_format("%s.delivery_by_distance.%d", models[i], bin);
            double pairs = swans_result(network, test_format("%s.pairs", path));
            if (pairs > 0)
                deliveries += round(pairs * swans_result(network, test_format("%s.ratio", path)));
        }
        double received = swans_result(network, test_format("%s.received", models[i]));
        assert_between(received, 60 * swans_result(network, test_format("%s.sent", models[i])), INFINITY);
        assert_equal(deliveries, received);
    }
    swans_destroy(network);
}
