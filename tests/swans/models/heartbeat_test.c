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

static const swans_ip *beacon_from_no_node(swans_layer *layer, void *unused)
{
    (void)unused;
    swans_ip header = {.source = SWANS_BROADCAST, .destination = SWANS_BROADCAST, .protocol = 253, .ttl = 1};
    return swans_ip_create(layer, header, NULL);
}

/* That source matches every free entry of the table, and AddressSanitizer sees a write beyond the only node. */
Test(heartbeat, a_beacon_from_the_broadcast_address_adds_no_neighbour)
{
    swans_network *network = rig_create("duration = 60, placement = { {0, 0} }, mac = 'probe', apps = { 'heartbeat' }",
                                        (swans_options){.threads = 1});
    probe_inject(network, 0, address_of(1), SWANS_BROADCAST, beacon_from_no_node, NULL);
    rig_run_until(network, 60);
    assert_equal(swans_result(network, "heartbeat.received"), 1);
    assert_equal(swans_result(network, "heartbeat.found"), 0);
    assert_equal(swans_result(network, "heartbeat.lost"), 0);
    swans_destroy(network);
}
