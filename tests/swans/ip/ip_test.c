#include "swans/rig.h"

#define PAIR "duration = 10, placement = { {0, 0}, {100, 0} }, "
#define FLOOD "flows = { { from = 0, to = 1, rate = 1000, size = 1000 } }"

static void send_three_priorities(swans_layer *layer, void *unused)
{
    (void)unused;
    static const uint8_t priorities[] = {0, 0, 1, 2, 0, 2, 1};
    for (size_t i = 0; i < sizeof priorities; i++)
        swans_send(layer, (swans_ip){.destination = address_of(1), .protocol = 200, .priority = priorities[i]}, NULL);
}

static void assert_order(const char *keys, const uint16_t *ids, size_t count)
{
    swans_network *network = rig_create(keys, (swans_options){0});
    cr_assert_eq(swans_visit(network, 0, "ipv4", send_three_priorities, NULL, NULL), SWANS_OK);
    rig_run_until(network, 1);
    const probe_record *sent = NULL;
    assert_equal(probe_sent(network, 0, &sent), count);
    for (size_t i = 0; i < count; i++)
        assert_equal(sent[i].packet->id, ids[i]);
    assert_equal(swans_result(network, "drops.queue_full"), 7 - count);
    swans_destroy(network);
}

Test(ip, priorities_are_strict_and_each_is_first_in_first_out)
{
    assert_order(PAIR "mac = 'probe'", (uint16_t[]){0, 3, 5, 2, 6, 1, 4}, 7);
}

Test(ip, a_full_queue_pushes_out_the_newest_of_a_lower_priority)
{
    assert_order(PAIR "mac = 'probe', net = { queue = 3 }", (uint16_t[]){0, 3, 5, 2}, 4);
}

Test(ip, a_full_queue_is_a_counted_drop)
{
    swans_network *network = rig_run(PAIR FLOOD);
    assert_between(swans_result(network, "flows.in_flight"), 49, 51);
    assert_equal(swans_result(network, "drops.queue_full"), swans_result(network, "flows.dropped"));
    rig_assert_accounted(network);
    swans_destroy(network);
}

Test(ip, red_keeps_the_queue_between_its_thresholds)
{
    swans_network *network =
        rig_run("duration = 60, placement = { {0, 0}, {100, 0} }, net = { discipline = 'red', red_weight = 0.02 },"
                "flows = { { from = 0, to = 1, rate = 115, size = 1000 } }");
    assert_equal(swans_result(network, "drops.queue_full"), 0);
    assert_between(swans_result(network, "drops.red"), 300, 700);
    assert_between(swans_result(network, "flows.delay_p50") / 9.38e-3, 5, 16);
    rig_assert_accounted(network);
    swans_destroy(network);
}

Test(ip, the_loss_models_take_their_shares)
{
    swans_network *network =
        rig_run("duration = 100, placement = { {0, 0}, {100, 0} }, net = { loss = 0.2, output_loss = 0.5 },"
                "flows = { { from = 0, to = 1, rate = 100, size = 10 } }");
    assert_near(swans_result(network, "flows.delivery_ratio"), 0.8 * 0.5, 0.02);
    assert_equal(swans_result(network, "drops.loss"), swans_result(network, "flows.dropped"));
    swans_destroy(network);
}

Test(ip, a_packet_goes_exactly_as_many_hops_as_its_ttl)
{
    for (int ttl = 2; ttl <= 3; ttl++) {
        swans_network *network = rig_run(
            test_format("duration = 5, placement = { {0, 0}, {500, 0}, {1000, 0}, {1500, 0} }, routing = 'static',"
                        "net = { ttl = %d }, flows = { { from = 0, to = 3, rate = 2 } }",
                        ttl));
        assert_equal(swans_result(network, ttl == 3 ? "flows.delivered" : "drops.ttl"), 10);
        assert_equal(swans_result(network, "flows.mean_hops"), ttl == 3 ? 3 : 0);
        swans_destroy(network);
    }
}

Test(ip, a_packet_for_oneself_loops_back_without_the_radio)
{
    swans_network *network = rig_run(PAIR "flows = { { from = 1, to = 1, rate = 1 } }");
    assert_equal(swans_result(network, "flows.delivered"), 10);
    assert_near(swans_result(network, "flows.mean_delay"), 1e-6, 1e-12);
    assert_equal(swans_result(network, "radio.sent"), 0);
    swans_destroy(network);
}

Test(ip, an_unknown_protocol_is_a_counted_drop)
{
    swans_network *network = rig_create(PAIR, (swans_options){0});
    cr_assert_eq(swans_visit(network, 0, "ipv4", send_three_priorities, NULL, NULL), SWANS_OK);
    rig_run_until(network, 1);
    assert_equal(swans_result(network, "drops.no_protocol"), 7);
    swans_destroy(network);
}

Test(ip, a_node_with_two_interfaces_joins_two_channels)
{
    const char *keys = "duration = 5, placement = { {0, 0}, {100, 0}, {200, 0} }, routing = 'static',"
                       "overrides = { { nodes = {1}, interfaces = { { radio = { frequency = 5e9 }, mac = 'dumb' } } },"
                       "              { nodes = {2}, radio = { frequency = 5e9 }, mac = 'dumb' } },"
                       "flows = { { from = 0, to = 2, rate = 2 } }";
    swans_network *network = rig_run(keys);
    assert_equal(swans_result(network, "flows.delivered"), 10);
    assert_equal(swans_result(network, "flows.mean_hops"), 2);
    swans_destroy(network);
    rig_assert_same_on_threads(keys);
}

Test(ip, an_unreachable_destination_is_a_counted_drop_with_any_mac_or_routing)
{
    static const char *const cases[][2] = {{"mac = '802.11'", "drops.retry_limit"},
                                           {"mac = 'dumb'", "drops.not_heard"},
                                           {"routing = 'static'", "drops.no_route"}};
    for (size_t i = 0; i < 3; i++) {
        swans_network *network = rig_run(test_format(
            "duration = 10, placement = { {0, 0}, {9000, 0} }, flows = { { from = 0, to = 1, rate = 1 } }, %s",
            cases[i][0]));
        assert_equal(swans_result(network, cases[i][1]), 10);
        rig_assert_accounted(network);
        swans_destroy(network);
    }
}
