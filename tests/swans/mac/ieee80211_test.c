#include "swans/rig.h"

#include <math.h>

#define PAIR "placement = { {0, 0}, {100, 0} }, "

static double figure(const char *keys, const char *path)
{
    swans_network *network = rig_run(keys);
    double value = swans_result(network, path);
    rig_assert_accounted(network);
    swans_destroy(network);
    return value;
}

/* A payload of 1,000 bytes makes a frame of 1,064. */
Test(ieee80211, one_exchange_takes_the_standard_s_time)
{
    const char *flow = "duration = 1, " PAIR "flows = { { from = 0, to = 1, rate = 1, size = 1000 } }";
    assert_near(figure(flow, "flows.mean_delay"), (50 + 192 + 8512) * 1e-6, 1e-12);
    assert_near(
        figure(test_format("%s, radio = { rate = 2e6 }, mac = { rts_threshold = 1063 }", flow), "flows.mean_delay"),
        (50 + 352 + 10 + 304 + 10 + 192 + 4256) * 1e-6, 1e-12);
    assert_equal(figure(test_format("%s, mac = { rts_threshold = 1064 }", flow), "mac.rts"), 0);
}

/* G. Bianchi, IEEE JSAC 18(3), 2000, for W = 32 and m = 5. In kbit/s of 1,000-byte payloads. */
static double bianchi(int senders, bool rts)
{
    double tau = 0.05;
    for (int i = 0; i < 1000; i++) {
        double p = 1 - pow(1 - tau, senders - 1);
        double stages = 1 + 2 * p + pow(2 * p, 2) + pow(2 * p, 3) + pow(2 * p, 4);
        tau = 0.9 * tau + 0.1 * 2 / (33 + 32 * p * stages);
    }
    double idle = pow(1 - tau, senders);
    double success = senders * tau * pow(1 - tau, senders - 1);
    double exchange = (rts ? 352 + 10 + 304 + 10 : 0) + 8704 + 10 + 304 + 50;
    double collision = (rts ? 352 : 8704) + 50;
    return 8e6 * success / (20 * idle + exchange * success + collision * (1 - idle - success));
}

Test(ieee80211, saturation_throughput_agrees_with_bianchi_s_model)
{
    static const int counts[] = {1, 5, 20, 50};
    for (size_t i = 0; i < 8; i++) {
        int senders = counts[i / 2];
        const char *places = "{0, 0}";
        const char *flows = "";
        for (int k = 0; k < senders; k++) {
            places =
                test_format("%s, {%f, %f}", places, 5 * cos(2 * M_PI * k / senders), 5 * sin(2 * M_PI * k / senders));
            flows = test_format("%s{ from = %d, to = 0, start = %f, rate = %d, size = 1000 },", flows, k + 1, k * 1e-4,
                                30 + 120 / senders);
        }
        const char *keys =
            test_format("duration = 15, placement = { %s }, flows = { %s }, mac = { rts_threshold = %d }", places,
                        flows, i % 2 ? 0 : 3000);
        assert_near(figure(keys, "flows.goodput_kbps") / bianchi(senders, i % 2), 1, 0.05);
    }
}

Test(ieee80211, the_retry_limits_count_all_attempts)
{
    const char *keys = "duration = 1, placement = { {0, 0}, {5000, 0} }, flows = { { from = 0, to = 1, rate = 1 } }";
    assert_equal(figure(keys, "mac.data"), 7);
    assert_equal(figure(keys, "drops.retry_limit"), 1);
    assert_equal(figure(test_format("%s, mac = { rts_threshold = 0 }", keys), "mac.rts"), 7);
    /* Bit errors that spare short frames and destroy long ones. */
    assert_equal(
        figure("duration = 5, " PAIR
               "mac = { rts_threshold = 0 }, radio = { errors = 'ber', ber_table = { {0, 1e-4}, {1e9, 1e-4} } },"
               "flows = { { from = 0, to = 1, rate = 0.1, size = 30000 } }",
               "mac.data"),
        4);
}

Test(ieee80211, a_frame_whose_ack_is_lost_is_passed_up_once)
{
    swans_network *network =
        rig_run("duration = 1, " PAIR
                "overrides = { { nodes = {1}, radio = { power = -20 } } }, flows = { { from = 0, to = 1, rate = 1 } }");
    assert_equal(swans_result(network, "mac.duplicates"), 6);
    assert_equal(swans_result(network, "mac.acks"), 7);
    assert_equal(swans_result(network, "flows.delivered"), 1);
    assert_equal(swans_result(network, "flows.dropped"), 0);
    swans_destroy(network);
}

Test(ieee80211, the_nav_protects_against_a_hidden_terminal)
{
    const char *keys =
        "duration = 10, placement = { {-370, 0}, {0, 0}, {370, 0} }, field = { pathloss = 'two-ray' },"
        "flows = { { from = 0, to = 1, rate = 200, size = 1000 }, { from = 2, to = 1, rate = 200, size = 1000 } }";
    assert_between(figure(keys, "flows.goodput_kbps"), 0, 500);
    assert_between(figure(test_format("%s, mac = { rts_threshold = 0 }", keys), "flows.goodput_kbps"), 750, 810);
}

/* Two hidden nodes collide at node 1, which gets a packet of its own meanwhile. */
Test(ieee80211, eifs_follows_a_frame_that_was_locked_on_and_lost)
{
    const char *keys =
        "duration = 1, placement = { {-370, 0}, {0, 0}, {370, 0}, {0, 100} }, field = { pathloss = 'two-ray' },"
        "mac = { cw_min = 0, cw_max = 0, short_retry_limit = 1 }, flows = { { from = 1, to = 3, start = 0.004, rate = "
        "1, size = 0 },"
        "{ from = 0, to = 1, rate = 1, size = 1000 }, { from = 2, to = 1, start = 0.001, rate = 1, size = 1000 } }";
    assert_near(figure(keys, "flows.each.1.mean_delay"), (1000 + 50 + 8704 + 364 + 192 + 512 - 4000) * 1e-6, 1e-12);
}

Test(ieee80211, a_broadcast_goes_once_and_is_not_acknowledged)
{
    swans_network *network = rig_run("duration = 100, " PAIR "apps = { 'heartbeat' }");
    assert_between(swans_result(network, "heartbeat.sent"), 50, 62);
    assert_equal(swans_result(network, "radio.sent"), swans_result(network, "heartbeat.sent"));
    assert_equal(swans_result(network, "heartbeat.found"), 2);
    swans_destroy(network);
}

Test(ieee80211, the_dumb_mac_sends_at_once_or_drops)
{
    const char *keys = "duration = 1, " PAIR "mac = 'dumb', flows = { { from = 0, to = 1, rate = 1, size = 100 }, { "
                       "from = 1, to = 0, start = 0.001, rate = 1 } }";
    assert_near(figure(keys, "flows.mean_delay"), (5 + 8 * (14 + 20 + 8 + 100)) * 1e-6, 1e-12);
    assert_equal(figure(keys, "drops.medium_busy"), 1);
}
