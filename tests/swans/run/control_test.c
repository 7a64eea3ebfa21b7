/* Changing a network between steps. */
#include "swans/rig.h"

#include <math.h>
#include <stdlib.h>

#define FAR_PAIR "duration = 100, placement = { {0, 0}, {2000, 0} }, radio = { range = 500 }, "
#define FLOW "flows = { { from = 0, to = 1, rate = 10, start = 0.05 } }"

static swans_point place_of(swans_network *network, size_t number, double seconds)
{
    swans_point places[2];
    cr_assert_eq(swans_positions(network, seconds, places, NULL), SWANS_OK);
    return places[number];
}

Test(control, a_node_goes_where_it_is_sent_and_its_past_stays)
{
    swans_network *network = rig_create(FAR_PAIR FLOW, (swans_options){0});
    rig_run_until(network, 10);
    cr_assert_eq(swans_move(network, 1, (swans_point){100, 0}, NAN, 50, NULL), SWANS_OK);
    rig_run_until(network, 60);
    /* It comes into range at 40 s. */
    assert_near(swans_result(network, "flows.delivered"), 200, 1);
    cr_assert_eq(swans_move(network, 1, (swans_point){0, 900}, NAN, INFINITY, NULL), SWANS_OK);
    assert_equal(place_of(network, 1, swans_clock(network)).y, 900);
    rig_run_until(network, 100);
    assert_near(swans_result(network, "flows.delivered"), 200, 1);
    assert_equal(place_of(network, 1, 5).x, 2000);
    assert_near(place_of(network, 1, 20).x, 1500, 1e-6);
    assert_equal(place_of(network, 1, 55).x, 100);
    swans_destroy(network);
}

Test(control, switching_and_starting_flows_equal_a_scenario_that_says_so)
{
#define PAIR "duration = 20, placement = { {0, 0}, {50, 0} }, "
#define LATER \
    "{ { from = 0, to = 1, rate = 10, start = 5.05 }, { from = 1, to = 0, transport = 'tcp', start = 6, stop = 8 } }"
    swans_network *told = rig_run(PAIR "flows = " LATER ", actions = { { at = 15, nodes = {1}, switch = 'off' } }");
    swans_network *network = rig_create(PAIR, (swans_options){0});
    rig_run_until(network, 5);
    cr_assert_eq(swans_start_flows(network, LATER, NULL), SWANS_OK);
    rig_run_until(network, 15);
    cr_assert_eq(swans_switch(network, 1, false, NULL), SWANS_OK);
    rig_run_until(network, 20);
    assert_equal(swans_result(network, "flows.sent"), 150);
    assert_equal(swans_result(network, "flows.delivered"), swans_result(told, "flows.delivered"));
    assert_equal(swans_result(network, "flows.goodput_kbps"), swans_result(told, "flows.goodput_kbps"));
    rig_assert_accounted(network);
    swans_destroy(network);
    swans_destroy(told);
}

Test(control, what_is_refused_changes_nothing)
{
    swans_network *network = rig_create(FAR_PAIR, (swans_options){0});
    swans_error error;
    rig_run_until(network, 10);
    cr_assert_eq(swans_start_flows(
                     network, "{ { from = 0, to = 1, rate = 1 }, { from = 0, to = 1, rate = 1, start = 3 } }", &error),
                 SWANS_BAD_INPUT);
    assert_contains(error.message, "flows.2.start: the clock is at 10 s");
    cr_assert_eq(swans_move(network, 2, (swans_point){0}, NAN, 1, &error), SWANS_BAD_INPUT);
    cr_assert_eq(swans_move(network, 1, (swans_point){NAN}, NAN, 1, &error), SWANS_BAD_INPUT);
    cr_assert_eq(swans_move(network, 1, (swans_point){0}, NAN, 0, &error), SWANS_BAD_INPUT);
    cr_assert_eq(swans_move(network, 1, (swans_point){0}, 30, 1, &error), SWANS_BAD_INPUT);
    assert_contains(error.message, "the scenario has no heights");
    rig_run_until(network, 20);
    cr_assert(isnan(swans_result(network, "flows.sent")));
    assert_equal(place_of(network, 1, 20).x, 2000);
    swans_destroy(network);
}

/* Steps are short, so that many end with signals on the air or about to start. */
static char *steered_answer(const char *mobility, const char *binning, unsigned threads)
{
    swans_network *network =
        rig_create(test_format("duration = 0.4, nodes = 200, field = { size = {30000, 2000}, pathloss = 'two-ray', "
                               "binning = '%s' }, mobility = %s, routing = 'gpsr',"
                               "apps = { { model = 'heartbeat', interval = {0.002, 0.02} } }",
                               binning, mobility),
                   (swans_options){.threads = threads});
    uint64_t stream = 1;
    for (unsigned step = 0; step < 400; step++) {
        size_t number = jist_stream_next(&stream) % 200;
        swans_point to = {(double)(jist_stream_next(&stream) % 30000), (double)(jist_stream_next(&stream) % 2000)};
        cr_assert_eq(swans_move(network, number, to, NAN, step % 2 ? INFINITY : 20000, NULL), SWANS_OK);
        cr_assert_eq(swans_switch(network, number, step % 9, NULL), SWANS_OK);
        if (step % 50 == 7)
            cr_assert_eq(swans_start_flows(network, "{ count = 3, within = 1000, rate = 200 }", NULL), SWANS_OK);
        rig_run_until(network, 0.001 * (step + 1));
    }
    char *answer = swans_results_json(network);
    *strstr(answer, "\"run\"") = 0;
    swans_destroy(network);
    return answer;
}

Test(control, the_same_orders_give_the_same_results_on_any_threads)
{
    static const char *const mobilities[] = {"'static'", "{ model = 'waypoint', speed = {100, 900} }"};
    for (size_t i = 0; i < 2; i++) {
        char *oracle = steered_answer(mobilities[i], "linear", 1);
        for (unsigned threads = 2; threads <= 8; threads *= 4) {
            char *answer = steered_answer(mobilities[i], threads == 2 ? "grid" : "hierarchical", threads);
            cr_assert_str_eq(answer, oracle);
            free(answer);
        }
        free(oracle);
    }
}

Test(control, a_column_holds_what_the_results_of_each_node_do)
{
    swans_network *network = rig_run(PAIR FLOW ", per_node = true, overrides = { { nodes = {1}, energy = true } }");
    double values[2];
    swans_error error;
    cr_assert_eq(swans_node_results(network, "mac.acks", values, NULL), SWANS_OK);
    assert_equal(values[0], 0);
    assert_equal(values[1], 200);
    cr_assert_eq(swans_node_results(network, "energy.consumed", values, NULL), SWANS_OK);
    cr_assert(isnan(values[0]));
    assert_equal(values[1], swans_result(network, "per_node.2.energy.consumed"));
    cr_assert_eq(swans_node_results(network, "mac.aks", values, &error), SWANS_BAD_INPUT);
    assert_contains(error.message, "mac.acks");
    swans_destroy(network);
}
