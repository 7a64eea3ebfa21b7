#include "swans/rig.h"

#include <stdlib.h>

static const char *pick(uint64_t *stream, const char *const *choices)
{
    size_t count = 0;
    while (choices[count])
        count++;
    return choices[jist_stream_next(stream) % count];
}

#define PICK(...) pick(&stream, (const char *const[]){__VA_ARGS__, NULL})

/* With the standard radios, and the channels and kinds of motion that came with them. */
static const char *random_city(uint64_t seed)
{
    uint64_t stream = seed;
    const char *channel = PICK("", "fading = 'nakagami',", "shadowing = { sigma = 3, ceiling = 2 },", "wrap = true,");
    const char *buildings =
        strstr(channel, "wrap")
            ? ""
            : PICK("", "buildings = (function() local all = {} for i = 0, 499 do local x, y = i // 10 * 100, "
                       "math.fmod(i, 10) * 100 all[i + 1] = { {x + 30, y + 30}, {x + 70, y + 30}, {x + 50, y + 70} } "
                       "end return all end)(),");
    const char *mobility =
        PICK("'manhattan', speed = {300, 1000}",
             "'gauss-markov', speed = 900, step = 0.02, height = {0, 50}, climb_deviation = 90",
             "'group', speed = {500, 900}, size = 5", "'waypoint', speed = {100, 900}, steady = true");
    const char *radio =
        PICK("'802.11p'", "{ model = '802.11a', rate = 12e6, power = 20, capture = 10 }", "'802.11g'", "'802.11b'");
    const char *mac = PICK("", "rate_control = 'minstrel', edca = true", "rate_control = 'aarf', rts_threshold = 0",
                           "edca = true, ocb = false");
    const char *application =
        PICK("'beacon', interval = {0.02, 0.1}", "'cam'", "'beacon', dcc = true, priority = 'video'");
    const char *routing = PICK("'static'", "'aodv'", "'dsr'");
    return test_format("duration = 0.3, warmup = 0.05, seed = %" PRIu64
                       ", nodes = 300, field = { pathloss = { model = 'log-distance', exponent = 2.7 }, "
                       "%s %s size = {5000, 1000}, binning = '%%s' }, mobility = { model = %s }, radio = %s, mac = { "
                       "%s }, routing = %s, "
                       "apps = { { model = %s, bin = 40, gaps = true } }, flows = { { count = 10, within = 200, rate = "
                       "300, priority = 'voice' }, "
                       "{ count = 10, within = 200, transport = 'tcp', priority = 'background' } }",
                       seed, channel, buildings, mobility, radio, mac, routing, application);
}

/* With the radios of sensors, and batteries that run out. */
static const char *random_sensors(uint64_t seed)
{
    uint64_t stream = seed;
    const char *channel = PICK("", "fading = 'rayleigh',", "shadowing = { sigma = 3, ceiling = 2 },");
    const char *mobility = PICK("'static'", "{ model = 'waypoint', speed = {5, 50} }");
    if (seed % 2) {
        const char *mac = PICK("", "confirmed = true", "adr = true, duty_cycle = 1",
                               "channels = 1, confirmed = true, duty_cycle = 0.1");
        return test_format("duration = 100, warmup = 5, seed = %" PRIu64
                           ", nodes = 300, field = { %s size = {90000, 5000}, binning = '%%s',"
                           "pathloss = { model = 'log-distance', reference_loss = 7.7, exponent = 3.76 } }, mobility = "
                           "%s, radio = 'lora',"
                           "mac = { gateways = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, %s }, apps = { { model = 'uplink', "
                           "interval = 20, pattern = 'poisson' } }, energy = %s",
                           seed, channel, mobility, mac, PICK("false", "true", "{ battery = 3 }"));
    }
    const char *routing = PICK("'static'", "'aodv'", "{ model = 'dsr', cache = 'path' }", "'olsr'", "'gpsr'");
    return test_format(
        "duration = 4, seed = %" PRIu64 ", nodes = 300, field = { %s size = {3000, 150}, binning = '%%s',"
        "pathloss = { model = 'log-distance', exponent = 3 } }, mobility = %s, radio = '802.15.4', routing = %s,"
        "flows = { count = 20, within = 100, rate = 10, size = 20 }, energy = { idle = 1e-3, battery = %s }",
        seed, channel, mobility, routing, PICK("0.015", "1"));
}

/* Has a %s for the binning. Nodes are fast and talkative, so that periods and borders matter. */
static const char *random_scenario(uint64_t seed)
{
    if (seed % 3 == 0)
        return random_city(seed);
    if (seed % 5 < 2 && seed > 1)
        return random_sensors(seed);
    uint64_t stream = seed;
    const char *field =
        PICK("", "pathloss = 'two-ray',", "pathloss = 'two-ray', fading = 'rayleigh',",
             "pathloss = 'two-ray', wrap = true,", "pathloss = 'two-ray', fading = 'rician', limit = -95,");
    const char *shape = PICK("size = {9000, 9000}", "size = {90000, 600}");
    const char *mobility =
        PICK("'static'", "{ model = 'waypoint', speed = {100, 3000}, pause = 0.05 }",
             "{ model = 'teleport', pause = 0.0417 }", "{ model = 'walk', step = {5, 60}, pause = 0.013 }");
    const char *radio = PICK("'additive'", "'independent'", "{ errors = 'ber', threshold = -90 }", "{ rate = 11e6 }");
    const char *mac = PICK("'802.11'", "'dumb'", "{ rts_threshold = 0 }");
    const char *overrides = PICK("", "{ nodes = {3, 50, 99}, radio = { power = 25 }, mobility = 'static' }");
    const char *routing = PICK("'static'", "'aodv'", "{ model = 'aodv', hello = true, local_repair = true }", "'dsr'",
                               "{ model = 'zrp', radius = 2 }", "{ model = 'dsr', cache = 'path' }",
                               "{ model = 'olsr', hello_interval = 0.07, tc_interval = 0.1 }",
                               strstr(field, "wrap") ? "'static'" : "{ model = 'gpsr', beacon_interval = 0.1 }");
    const char *transport = PICK("rate = 40", "transport = 'tcp', packets = 30");
    return test_format("duration = 0.3, seed = %" PRIu64
                       ", nodes = 300, field = { %s %s, binning = '%%s' }, mobility = %s, radio = %s, mac = %s,"
                       "overrides = { %s }, apps = { { model = 'heartbeat', interval = {0.01, 0.3}, size = 100 } }, "
                       "routing = %s, flows = { count = 20, within = 900, %s, start = {0, 0.1} }",
                       seed, field, shape, mobility, radio, mac, overrides, routing, transport);
}

static const char *answer(const char *scenario, const char *binning, unsigned threads)
{
    const char *hole = strstr(scenario, "%s");
    return rig_answer(test_format("%.*s%s%s", (int)(hole - scenario), scenario, binning, hole + 2),
                      (swans_options){.threads = threads});
}

#ifdef JIST_THREAD_SANITIZER
enum { SEEDS = 3 };
#else
enum { SEEDS = 30 };
#endif

Test(parallel, random_scenarios_equal_the_linear_field_on_one_thread)
{
    const char *wanted = getenv("SWANS_TEST_SEEDS");
    for (uint64_t seed = 1; seed <= (wanted ? strtoull(wanted, NULL, 10) : SEEDS); seed++) {
        const char *scenario = random_scenario(seed);
        const char *oracle = answer(scenario, "linear", 1);
        cr_assert_null(strstr(oracle, "\"digest\": \"0000000000000000\""), "%s", scenario);
        cr_assert_str_eq(answer(scenario, "grid", 2), oracle, "%s", scenario);
        cr_assert_str_eq(answer(scenario, "hierarchical", 3), oracle, "%s", scenario);
        cr_assert_str_eq(answer(scenario, "auto", 8), oracle, "%s", scenario);
    }
}

Test(parallel, random_scenarios_are_the_same_under_seeded_schedules)
{
    const char *wanted = getenv("SWANS_TEST_SEEDS");
    for (uint64_t seed = 1; seed <= (wanted ? strtoull(wanted, NULL, 10) : SEEDS / 3); seed++) {
        const char *scenario = random_scenario(1000000 + seed);
        setenv("JIST_SCHEDULE", test_format("%" PRIu64, seed), true);
        cr_assert_str_eq(answer(scenario, "auto", 2 + seed % 15), answer(scenario, "auto", 1), "%s", scenario);
    }
}

/* Only a grid of this size is searched ahead of events. The motion is fast enough that nodes change worker meanwhile.
 */
Test(parallel, fetching_ahead_in_a_large_network_changes_nothing)
{
    const char *scenario = "duration = 0.2, nodes = 25000, field = { neighbours = 2, binning = '%s' }, mac = 'dumb',"
                           "apps = { { model = 'heartbeat', interval = {0.01, 2} } },"
                           "mobility = { model = 'waypoint', speed = {2000, 3000} }";
    const char *oracle = answer(scenario, "hierarchical", 1);
    cr_assert_null(strstr(oracle, "\"digest\": \"0000000000000000\""));
    cr_assert_str_eq(answer(scenario, "grid", 2), oracle);
}

static void doze(swans_layer *self)
{
    (void)self;
    jist_wait(SWANS_SECOND * 1000);
}

static const swans_model dozer = {SWANS_APPLICATION, "dozer", .main = doze};
SWANS_REGISTER(dozer);

static double events_on_two_over_one(const char *more_keys)
{
    /* One thread has no other to retire in favour of, and so never joins the regions. */
    setenv("JIST_PROCESSORS", "1", true);
    double events[2];
    for (unsigned i = 0; i < 2; i++) {
        swans_network *network = rig_create(
            test_format(
                "duration = 100, nodes = 2000, field = { neighbours = 1 }, mac = 'dumb', radio = { sensitivity = -81 },"
                "mobility = { model = 'waypoint', speed = {1000, 2000} }, %s",
                more_keys),
            (swans_options){.threads = i + 1});
        rig_run_until(network, 30);
        events[i] = swans_result(network, "run.events");
        swans_destroy(network);
    }
    return events[1] / events[0];
}

/* Nodes cross the field many times. If they kept their workers, every signal would be two batches. */
Test(parallel, moving_nodes_change_worker_and_so_do_not_mix)
{
    assert_between(events_on_two_over_one("apps = { 'heartbeat' }"), 1, 1.1);
}

Test(parallel, a_blocked_process_on_some_nodes_does_not_hold_the_others)
{
    assert_between(events_on_two_over_one("apps = { 'heartbeat', { model = 'dozer', nodes = {0, 1, 2, 3} } },"
                                          "overrides = { { nodes = {0, 1, 2, 3}, mobility = 'static' } }"),
                   1, 1.1);
}

static unsigned workers_seen;

static void note_workers(swans_layer *self)
{
    (void)self;
    workers_seen = jist_worker_count();
}

static const swans_model indexer = {SWANS_APPLICATION, "indexer", .start = note_workers};
SWANS_REGISTER(indexer);

Test(parallel, only_self_contained_models_get_more_workers_than_threads)
{
    setenv("JIST_PROCESSORS", "3", true);
    swans_destroy(rig_create("duration = 0, nodes = 40000, field = { neighbours = 1 }, apps = { 'indexer' }",
                             (swans_options){.threads = 3}));
    assert_equal(workers_seen, 3);
    assert_contains(test_command("swans run scenarios/beacons.lua --set nodes=40000 --set duration=0 --threads 3 "
                                 "--json | grep -o waiting_seconds | wc -l")
                        .out,
                    "12");
}

Test(parallel, the_scalar_and_vector_filters_agree)
{
    const char *command = "swans run scenarios/neighbour-discovery.lua --set nodes=1000 --set duration=6 | grep digest";
    command_result vector = test_command("%s", command);
    cr_assert_eq(vector.status, 0);
    cr_assert_str_eq(test_command("SWANS_SCALAR=1 %s", command).out, vector.out);
}

Test(parallel, more_threads_than_nodes_are_harmless)
{
    rig_assert_same_on_threads("duration = 10, placement = { {0, 0}, {1, 1} }, apps = { 'heartbeat' }");
}

static void arm_at_once(swans_layer *self)
{
    swans_arm(self, 1, 0, 0);
}

static void send_too_briefly(swans_layer *self, unsigned kind, uint32_t argument)
{
    (void)kind;
    (void)argument;
    swans_radio_transmit(self, &(swans_packet){0}, SWANS_MICROSECOND, 1e6);
}

static jist_time a_millisecond(const void *config, double rate)
{
    (void)config;
    (void)rate;
    return SWANS_MILLISECOND;
}

static void never_send(swans_layer *self, const swans_ip *packet, swans_address to)
{
    cr_assert(false, "%u sends %u bytes to %u", swans_own_address(self), packet->packet.size, to);
}

static void never_receive(swans_layer *self, const swans_packet *frame)
{
    cr_assert(false, "%u receives %u bytes", swans_own_address(self), frame->size);
}

static const swans_mac_model liar = {{SWANS_MAC, "liar", .start = arm_at_once, .timer = send_too_briefly},
                                     .shortest_frame = a_millisecond,
                                     .send = never_send,
                                     .receive = never_receive};
SWANS_REGISTER(liar);

typedef struct {
    swans_layer layer;
    bool has_sent;
} echo;

static void echo_once(swans_layer *self, const swans_packet *frame)
{
    if (!((echo *)self)->has_sent)
        swans_radio_transmit(self, frame, SWANS_MILLISECOND, 1e6);
    ((echo *)self)->has_sent = true;
}

static void start_echo(swans_layer *self, unsigned kind, uint32_t value)
{
    (void)kind;
    (void)value;
    const swans_packet *frame = swans_payload(NULL, 10);
    if (swans_own_address(self) == SWANS_FIRST_ADDRESS)
        echo_once(self, frame);
    swans_release(frame);
}

static const swans_mac_model echo_mac = {
    {SWANS_MAC, "echo", .layer_size = sizeof(echo), .start = arm_at_once, .timer = start_echo},
    .shortest_frame = a_millisecond,
    .receive = echo_once,
    .send = never_send};
SWANS_REGISTER(echo_mac);

Test(parallel, shortest_frames_that_are_answered_at_once_keep_the_promises)
{
    rig_assert_same_on_threads(
        "duration = 1, nodes = 40, placement = 'grid', field = { size = {4000, 3000} }, mac = 'echo'");
}

Test(parallel, a_mac_that_breaks_its_hop_fails_on_one_thread_too)
{
    swans_network *network =
        rig_create("duration = 10, placement = { {0, 0} }, mac = 'liar'", (swans_options){.threads = 1});
    swans_error error;
    cr_assert_eq(swans_run(network, &error), SWANS_FAILED);
    assert_contains(error.message, "MAC liar breaks the promise of its shortest frame");
    swans_destroy(network);
}
