/* Energy against closed forms. */
#include "swans/rig.h"

#define DRAW "voltage = 2, send = 0.5, receive = 0.25, idle = 0.125, sleep = 0.01"
#define PAIR "duration = 100, placement = { {0, 0}, {100, 0} }, mac = 'dumb', "
#define TRAFFIC "flows = { { from = 0, to = 1, rate = 50, size = 1000 } }, "
/* 1,042 bytes at 1 Mbit/s. The sender also draws while it turns round. */
#define FRAME_SECONDS 8.336e-3
#define SENDING_SECONDS (FRAME_SECONDS + 5e-6)

Test(energy, each_state_draws_its_current_for_its_time)
{
    swans_network *network = rig_run(PAIR TRAFFIC "energy = { " DRAW " }");
    double on_air = swans_result(network, "radio.sent") * FRAME_SECONDS;
    assert_near(swans_result(network, "energy.send"), 2 * 0.5 * on_air * SENDING_SECONDS / FRAME_SECONDS, 1e-6);
    assert_near(swans_result(network, "energy.receive"), 2 * 0.25 * on_air, 0.01);
    assert_near(swans_result(network, "energy.idle"), 2 * 0.125 * (200 - 2 * on_air), 0.01);
    assert_near(swans_result(network, "energy.consumed"), 50 + on_air, 0.03);
    swans_destroy(network);
}

Test(energy, counting_it_changes_no_event)
{
    swans_network *with = rig_run(PAIR TRAFFIC "energy = true");
    swans_network *without = rig_run(PAIR TRAFFIC);
    assert_equal(swans_result(with, "flows.mean_delay"), swans_result(without, "flows.mean_delay"));
    cr_assert(__builtin_isnan(swans_result(without, "energy.consumed")));
    swans_destroy(with);
    swans_destroy(without);
}

Test(energy, the_warm_up_is_not_counted_but_drains_the_battery)
{
    swans_network *network = rig_run(PAIR "warmup = 20, energy = { " DRAW ", battery = 10 }");
    assert_near(swans_result(network, "energy.first_depleted"), 40, 1e-6);
    assert_near(swans_result(network, "energy.consumed"), 2 * 5, 1e-6);
    swans_destroy(network);
}

Test(energy, an_empty_battery_ends_a_node_and_its_packets_get_a_reason)
{
    swans_network *network = rig_run(PAIR TRAFFIC "duration = 60, energy = { " DRAW ", battery = 30 }");
    double busy = 50 * SENDING_SECONDS;
    double end = 30 / (2 * (0.5 * busy + 0.125 * (1 - busy)));
    assert_near(swans_result(network, "energy.first_depleted"), end, 0.02);
    assert_equal(swans_result(network, "energy.depleted"), 1);
    assert_near(swans_result(network, "flows.delivered"), 50 * end, 2);
    cr_assert(__builtin_isnan(swans_result(network, "energy.last_depleted")));
    rig_assert_accounted(network);
    swans_destroy(network);
}

Test(energy, standard_radios_bring_their_chips_currents)
{
    static const struct {
        const char *radio;
        double watts;
    } chips[] = {{"802.15.4", 3 * 18.8e-3}, {"802.11a", 3 * 0.273}, {"additive", 3 * 0.273}};
    for (size_t i = 0; i < sizeof chips / sizeof *chips; i++) {
        swans_network *network =
            rig_run(test_format("duration = 10, placement = { {0, 0} }, energy = true, radio = '%s'", chips[i].radio));
        assert_near(swans_result(network, "energy.consumed"), 10 * chips[i].watts, 1e-9);
        swans_destroy(network);
    }
}

static double left_at_last_nap;

/* Sleeps for the first second of every four. */
static void nap(swans_layer *self, unsigned asleep, uint32_t value)
{
    (void)value;
    left_at_last_nap = asleep ? swans_energy_left(self) : left_at_last_nap;
    swans_radio_sleep(self, 0, asleep);
    swans_schedule(self, (asleep ? 1 : 3) * SWANS_SECOND, !asleep, 0);
}

static void start_napping(swans_layer *self)
{
    swans_schedule(self, 0, true, 0);
}

static const swans_model napper = {SWANS_APPLICATION, "napper", .start = start_napping, .timer = nap};
SWANS_REGISTER(napper);

Test(energy, an_application_orders_sleep_and_reads_what_is_left)
{
    swans_network *network =
        rig_run("duration = 99.5, placement = { {0, 0} }, apps = { 'napper' }, energy = { " DRAW ", battery = 100 }");
    assert_near(swans_result(network, "energy.sleep"), 25 * 2 * 0.01, 1e-6);
    assert_near(left_at_last_nap, 100 - 24 * 2 * (0.01 + 3 * 0.125), 1e-6);
    swans_destroy(network);
}

Test(energy, a_sleeping_radio_hears_nothing)
{
    swans_network *network = rig_run(PAIR TRAFFIC "apps = { { model = 'napper', nodes = {1} } }");
    assert_near(swans_result(network, "flows.delivery_ratio"), 0.75, 0.01);
    rig_assert_accounted(network);
    swans_destroy(network);
}

Test(energy, lifetimes_are_the_same_on_any_threads)
{
    rig_assert_same_on_threads(
        "duration = 6, nodes = 150, field = { size = {9000, 900} }, routing = 'aodv', energy = { battery = 4 },"
        "overrides = { { nodes = {1, 2}, energy = false } }, flows = { count = 20, within = 1500, rate = 20 }");
}
