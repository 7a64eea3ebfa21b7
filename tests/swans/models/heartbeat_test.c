#include "swans/rig.h"

/* 120 neighbours outgrow a table several times. */
Test(heartbeat, each_neighbour_in_a_crowd_is_found_once_and_lost_once)
{
    swans_network *network = rig_create(
        "duration = 200, nodes = 121, field = { size = {50, 50} }, apps = { { model = 'heartbeat', lifetime = 20 } },"
        "actions = { { at = 60, nodes = '*', switch = 'off' } }",
        (swans_options){0});
    rig_run_until(network, 60);
    assert_equal(swans_result(network, "heartbeat.found"), 121 * 120);
    assert_equal(swans_result(network, "heartbeat.lost"), 0);
    rig_run_until(network, 200);
    assert_equal(swans_result(network, "heartbeat.found"), 121 * 120);
    assert_equal(swans_result(network, "heartbeat.lost"), 121 * 120);
    swans_destroy(network);
}
