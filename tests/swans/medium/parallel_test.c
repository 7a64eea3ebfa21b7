#include "swans/random_scenarios.h"
#include "swans/rig.h"

#include <stdio.h>
#include <stdlib.h>

static const char *answer(const char *scenario, const char *binning, unsigned threads)
{
    return rig_answer(with_binning(scenario, binning), (swans_options){.threads = threads});
}

/* Of the linear field on one thread. Ratios are cut to 1, so only a warning tells of deliveries that have no pair. */
static const char *answer_without_surplus(const char *scenario)
{
    FILE *usual = stderr;
    FILE *warnings = fopen(test_path("warnings"), "w");
    cr_assert_not_null(warnings);
    stderr = warnings;
    const char *given = answer(scenario, "linear", 1);
    stderr = usual;
    cr_assert_eq(fclose(warnings), 0);
    cr_assert_null(strstr(test_read(test_path("warnings")), "more deliveries than pairs"), "%s", scenario);
    return given;
}

#ifdef JIST_THREAD_SANITIZER
enum { SEEDS = 3 };
#elif defined(JIST_ADDRESS_SANITIZER)
enum { SEEDS = 12 };
#else
enum { SEEDS = 30 };
#endif

Test(parallel, random_scenarios_equal_the_linear_field_on_one_thread)
{
    for (uint64_t seed = 1; seed <= random_scenario_count(SEEDS); seed++) {
        const char *scenario = random_scenario(seed, seed % 4 == 2 || seed % 3 == 0).keys;
        const char *oracle = answer_without_surplus(scenario);
        cr_assert_null(strstr(oracle, "\"digest\": \"0000000000000000\""), "%s", scenario);
        cr_assert_str_eq(answer(scenario, "grid", 2), oracle, "%s", scenario);
        cr_assert_str_eq(answer(scenario, "hierarchical", 3), oracle, "%s", scenario);
        cr_assert_str_eq(answer(scenario, "auto", 8), oracle, "%s", scenario);
    }
}

Test(parallel, random_scenarios_are_the_same_under_seeded_schedules)
{
    for (uint64_t seed = 1; seed <= random_scenario_count(SEEDS / 3); seed++) {
        const char *scenario = random_scenario(1000000 + seed, seed % 2).keys;
        setenv("JIST_SCHEDULE", test_format("%" PRIu64, seed), true);
        cr_assert_str_eq(answer(scenario, "auto", 2 + seed % 15), answer(scenario, "auto", 1), "%s", scenario);
    }
}

static void assert_same_under_seeded_schedules(const char *keys)
{
    const char *expected = rig_answer(keys, (swans_options){.threads = 1});
    for (unsigned seed = 1; seed <= (SEEDS + 9) / 10; seed++) {
        setenv("JIST_SCHEDULE", test_format("%u", seed), true);
        cr_assert_str_eq(rig_answer(keys, (swans_options){.threads = 3 + 2 * seed}), expected, "%s", keys);
    }
}

/* Most radios are untracked, so most ends are confined. Many radios then catch up with a signal, and wait for its end
 * to send. The ends are in the heap under light traffic, and in the sorted run under heavy traffic. */
Test(parallel, a_confined_end_covers_the_radios_that_catch_up_with_it)
{
    assert_same_under_seeded_schedules(
        "duration = 1, nodes = 2500, field = { neighbours = 3 }, "
        "apps = { { model = 'beacon', size = 1500, interval = {0.3, 0.9} } }, mac = { cw_min = 1 }");
}

Test(parallel, a_confined_end_covers_the_answers_of_its_receivers)
{
    assert_same_under_seeded_schedules(
        "duration = 1, nodes = 800, field = { neighbours = 6 }, routing = 'static', "
        "flows = { count = 60, within = 1500, start = {0, 0.2}, rate = 10, size = 100 }");
}

Test(parallel, acknowledgements_and_relays_keep_the_shortest_gap)
{
    assert_same_under_seeded_schedules(
        "duration = 0.15, nodes = 300, field = { neighbours = 8 }, radio = '802.11p', routing = 'static', "
        "flows = { count = 60, start = {0, 0.01}, rate = 200, size = 100 }, apps = { { model = 'beacon', bin = 100 } "
        "}");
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

typedef struct {
    jist_time gap;
} hasty_config;

static jist_time stated_gap(const void *config)
{
    return ((const hasty_config *)config)->gap;
}

static void arm_later(swans_layer *self)
{
    swans_arm(self, SWANS_SECOND / 2, 0, 0);
}

static const swans_parameter hasty_parameters[] = {
    SWANS_CHANGEABLE_PARAMETER(hasty_config, gap, SWANS_TIME, "5e-4", 0, 1, "s", ""), {0}};

/* It answers at once, whatever gap it states. */
static const swans_mac_model hasty = {{SWANS_MAC, "hasty", .parameters = hasty_parameters,
                                       .config_size = sizeof(hasty_config), .layer_size = sizeof(echo),
                                       .start = arm_later, .timer = start_echo, .self_contained = true,
                                       .shortest_gap = stated_gap},
                                      .shortest_frame = a_millisecond,
                                      .receive = echo_once,
                                      .send = never_send};
SWANS_REGISTER(hasty);

#define HASTY_GRID "duration = 1, nodes = 400, placement = 'grid', field = { size = {8000, 8000} }, mac = 'hasty'"

Test(parallel, a_mac_that_breaks_its_shortest_gap_fails_rather_than_give_another_result)
{
    setenv("JIST_SCHEDULE", "1", true);
    swans_network *network = rig_create(HASTY_GRID, (swans_options){.threads = 8});
    swans_error error;
    cr_assert_eq(swans_run(network, &error), SWANS_FAILED);
    assert_contains(error.message, "a stated distance is violated");
    swans_destroy(network);
}

Test(parallel, a_change_can_shorten_the_gap)
{
    assert_same_under_seeded_schedules(HASTY_GRID ", actions = { { at = 0.1, set = { ['mac.gap'] = 0 } } }");
}

Test(parallel, a_mac_that_breaks_its_hop_fails_on_one_thread_too)
{
    swans_network *network =
        rig_create("duration = 10, placement = { {0, 0} }, mac = 'liar'", (swans_options){.threads = 1});
    swans_error error;
    cr_assert_eq(swans_run(network, &error), SWANS_FAILED);
    assert_contains(error.message, "MAC liar acts sooner than its shortest_frame allows");
    swans_destroy(network);
}
