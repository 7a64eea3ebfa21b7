/* LoRa and LoRaWAN against closed forms. */
#include "swans/rig.h"

#include <math.h>

/* 7 bytes of payload make a frame of 20. */
#define SF7_SECONDS 56.576e-3
#define SF12_SECONDS 1318.912e-3
/* 14 dBm arrive at 6.3 - 37.6 log10(metres). */
#define FIELD "field = { pathloss = { model = 'log-distance', reference_loss = 7.7, exponent = 3.76 } }, "

/* A gateway, and devices round it. */
static const char *ring(unsigned devices, double radius)
{
    return test_format(
        FIELD "placement = (function() local all = { {0, 0} } for i = 1, %u do local angle = 2 * math.pi * i / %u "
              "all[i + 1] = { %g * math.cos(angle), %g * math.sin(angle) } end return all end)()",
        devices, devices, radius, radius);
}

static swans_network *run(const char *nodes, double duration, const char *radio, const char *mac, const char *uplink)
{
    swans_network *network = rig_run(test_format("duration = %g, %s, radio = { model = 'lora', %s }, mac = { gateways "
                                                 "= {0}, %s }, apps = { { model = 'uplink', size = 7, %s } }",
                                                 duration, nodes, radio, mac, uplink));
    return network;
}

static double figure(swans_network *network, const char *path)
{
    double found = swans_result(network, path);
    return isnan(found) && strncmp(path, "drops.", 6) == 0 ? 0 : found;
}

static double delivery(swans_network *network)
{
    return figure(network, "uplink.delivered") / figure(network, "uplink.sent");
}

static void assert_every_loss_has_a_cause(swans_network *network, double under_way)
{
    double ended = figure(network, "uplink.delivered") + figure(network, "drops.collision") +
                   figure(network, "drops.out_of_range") + figure(network, "drops.no_demodulator") +
                   figure(network, "drops.gateway_sending") + figure(network, "drops.queue");
    assert_between(figure(network, "uplink.sent") - ended, 0, under_way);
}

Test(lorawan, air_times_are_those_of_semtechs_formula)
{
    static const double seconds[] = {SF7_SECONDS, 102.912e-3, 185.344e-3, 370.688e-3, 741.376e-3, SF12_SECONDS};
    for (unsigned factor = 7; factor <= 12; factor++) {
        swans_network *network = run(test_format("%s, energy = { voltage = 1, send = 1 }", ring(1, 100)), 36000,
                                     test_format("spreading_factor = %u", factor), "", "");
        assert_near(figure(network, "energy.send") / figure(network, "uplink.sent"),
                    seconds[factor - 7] + swans_seconds(SWANS_TURNAROUND), 1e-9);
        swans_destroy(network);
    }
}

Test(lorawan, without_capture_each_channel_is_pure_aloha)
{
    static const struct {
        double load;
        unsigned channels;
    } cases[] = {{0.1, 1}, {0.5, 1}, {0.3, 3}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double interval = 500 * SF7_SECONDS / cases[i].load / cases[i].channels;
        swans_network *network = run(ring(500, 100), 100 * interval, "spreading_factor = 7, capture = false",
                                     test_format("channels = %u, duty_cycle = 1", cases[i].channels),
                                     test_format("pattern = 'poisson', interval = %g", interval));
        assert_near(delivery(network) / exp(-2 * cases[i].load), 1, 0.02);
        assert_every_loss_has_a_cause(network, 10);
        swans_destroy(network);
    }
}

/* With so many channels that frames seldom meet, the gateway is Erlang's loss system. */
Test(lorawan, eight_demodulators_block_as_erlangs_formula_says)
{
    const double load = 6;
    double blocking = 1;
    for (unsigned servers = 1; servers <= 8; servers++)
        blocking = load * blocking / (servers + load * blocking);
    double interval = 1000 * SF12_SECONDS / load;
    swans_network *network =
        run(ring(1000, 100), 30 * interval, "spreading_factor = 12", "channels = 96, duty_cycle = 1",
            test_format("pattern = 'poisson', interval = %g", interval));
    assert_near(figure(network, "drops.no_demodulator") / figure(network, "uplink.sent"), blocking, 0.008);
    swans_destroy(network);
}

/* Device 2 sends for a third of the time, so that most of device 1's frames meet one. */
static double share_received(double distance, double jammer_distance, unsigned jammer_factor)
{
    swans_network *network = rig_run(
        test_format("duration = 20000, " FIELD
                    "placement = { {0, 0}, {%g, 0}, {%g, 0} }, radio = { model = 'lora', spreading_factor = 12 },"
                    "mac = { gateways = {0}, channels = 1, duty_cycle = 1 }, overrides = { { nodes = {2}, radio = { "
                    "spreading_factor = %u } } },"
                    "apps = { { model = 'uplink', size = 7, interval = 50, pattern = 'poisson', nodes = {1} }, { model "
                    "= 'uplink', size = 51, interval = 4, nodes = {2} } }",
                    distance, jammer_distance, jammer_factor));
    double share = figure(network, "lorawan.sf12.received") / figure(network, "lorawan.sf12.sent");
    swans_destroy(network);
    return share;
}

Test(lorawan, another_factor_destroys_a_frame_only_if_it_is_far_stronger)
{
    /* SF12 bears 36 dB, which is 9.06 times the distance. */
    assert_near(share_received(900, 100, 11), 1, 0.005);
    assert_between(share_received(2000, 100, 11), 0.2, 0.5);
}

Test(lorawan, the_duty_cycle_spaces_frames)
{
    swans_network *network = run(ring(1, 100), 10000, "spreading_factor = 12", "", "interval = 10");
    assert_near(figure(network, "lorawan.uplinks"), 10000 / (100 * SF12_SECONDS), 1);
    swans_destroy(network);
}

Test(lorawan, the_link_budget_chooses_the_fastest_factor_that_reaches)
{
    for (unsigned factor = 7; factor <= 13; factor++) {
        double sensitivity = -130 - 2.5 * (factor - 7);
        swans_network *network = run(ring(1, pow(10, (6.3 - sensitivity - 1) / 37.6)), 36000, "", "", "");
        assert_equal(
            figure(network, factor <= 12 ? test_format("lorawan.sf%u.received", factor) : "drops.out_of_range"), 10);
        swans_destroy(network);
    }
}

Test(lorawan, adr_brings_a_near_device_from_sf12_to_sf7)
{
    swans_network *network = run(ring(1, 500), 100 * 3600, "", "adr = true", "");
    assert_equal(figure(network, "lorawan.sf12.sent"), 20);
    assert_equal(figure(network, "lorawan.sf7.received"), 80);
    swans_destroy(network);
}

Test(lorawan, copies_from_several_gateways_are_merged)
{
    swans_network *network = run(FIELD "placement = { {0, 0}, {1000, 0}, {2000, 0}, {500, 0} }", 36000, "",
                                 "gateways = {0, 1, 2}, confirmed = true", "");
    assert_equal(figure(network, "uplink.delivered"), 10);
    assert_equal(figure(network, "lorawan.duplicates"), 20);
    assert_equal(figure(network, "lorawan.first_window"), 10);
    assert_equal(figure(network, "lorawan.acknowledged"), 10);
    swans_destroy(network);
}

Test(lorawan, a_gateway_that_has_used_its_duty_cycle_answers_in_the_second_window)
{
    swans_network *network =
        run(ring(40, 100), 36000, "spreading_factor = 10", "confirmed = true", "interval = 900, pattern = 'poisson'");
    cr_assert_gt(figure(network, "lorawan.first_window"), 300);
    cr_assert_gt(figure(network, "lorawan.second_window"), 300);
    assert_near(figure(network, "lorawan.acknowledged"),
                figure(network, "lorawan.first_window") + figure(network, "lorawan.second_window"), 5);
    cr_assert_gt(figure(network, "lorawan.retries"), 0);
    assert_every_loss_has_a_cause(network, 5);
    swans_destroy(network);
}

Test(lorawan, an_unheard_confirmed_uplink_uses_all_its_attempts)
{
    swans_network *network = run(ring(1, 5000), 36000, "spreading_factor = 7", "confirmed = true, attempts = 5", "");
    assert_equal(figure(network, "lorawan.uplinks"), 50);
    assert_equal(figure(network, "drops.out_of_range"), 10);
    swans_destroy(network);
}

Test(lorawan, a_device_draws_for_its_frame_and_two_windows)
{
    swans_network *network = run(test_format("%s, overrides = { { nodes = {1}, energy = true } }", ring(1, 100)), 36000,
                                 "spreading_factor = 7", "", "");
    double windows = 8 * (128 + 4096) / 125e3;
    double expected = 3.3 * (10 * (29e-3 * SF7_SECONDS + 10.8e-3 * windows) + 0.2e-6 * 36000);
    assert_near(figure(network, "energy.consumed"), expected, 0.001 * expected);
    swans_destroy(network);
}

Test(lorawan, what_cannot_work_is_refused)
{
#define TWO "duration = 1, nodes = 2, field = { size = {9, 9} }, "
    assert_contains(rig_refusal(TWO "radio = 'lora'"), "it needs gateways");
    assert_contains(rig_refusal(TWO "mac = { model = 'lorawan', gateways = {0} }"), "needs the radio lora");
    assert_contains(rig_refusal(TWO "apps = { 'uplink' }"), "needs the radio lora");
    assert_contains(rig_refusal(TWO "radio = 'lora', mac = { gateways = {0} }, routing = 'aodv'"), "lorawan");
    assert_contains(
        rig_refusal(TWO "radio = 'lora', mac = { gateways = {0} }, flows = { { from = 1, to = 0, rate = 1 } }"),
        "lorawan");
    assert_contains(rig_refusal(TWO "radio = { model = 'lora', spreading_factor = 12 }, mac = { gateways = {0} }, apps "
                                    "= { { model = 'uplink', size = 52 } }"),
                    "at most 51 bytes");
}
