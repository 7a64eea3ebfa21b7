/* Radios, channels, and what layers can learn of them, against closed forms. */
#include "swans/rig.h"

#include <math.h>

/* Each node sends one frame, as its entry says, and notes what it hears. */
static struct {
    double at, seconds, dbm;
    unsigned heard;
    const swans_packet *frame;
    swans_reception last;
    swans_radio_state state_after_sending;
} script[3];

static uint32_t number_of(const swans_layer *self)
{
    return swans_own_address(self) - SWANS_FIRST_ADDRESS;
}

static void start(swans_layer *self)
{
    if (script[number_of(self)].seconds > 0)
        swans_schedule(self, swans_ticks(script[number_of(self)].at), 0, 0);
}

static void speak(swans_layer *self, unsigned kind, uint32_t value)
{
    (void)kind;
    (void)value;
    const swans_packet *frame = script[number_of(self)].frame = swans_payload(NULL, 100);
    cr_assert(!swans_get_reception(self, &(swans_reception){0}));
    swans_radio_transmit_at(self, frame, swans_ticks(script[number_of(self)].seconds), 2e6,
                            script[number_of(self)].dbm);
    script[number_of(self)].state_after_sending = swans_radio_state_of(self, 0);
}

/* Not in speak(), which may fail the run. */
static void stop(swans_layer *self)
{
    swans_release(script[number_of(self)].frame);
    script[number_of(self)].frame = NULL;
}

static void note(swans_layer *self, const swans_packet *frame)
{
    script[number_of(self)].heard += frame->size == 100;
    cr_assert(swans_get_reception(self, &script[number_of(self)].last));
}

static void never_send(swans_layer *self, const swans_ip *packet, swans_address to)
{
    cr_assert(false, "%u sends %u bytes to %u", swans_own_address(self), packet->packet.size, to);
}

static const swans_mac_model scripted = {
    {SWANS_MAC, "scripted", .start = start, .stop = stop, .timer = speak}, .send = never_send, .receive = note};
SWANS_REGISTER(scripted);

static void say(unsigned node, double at, double seconds, double dbm)
{
    script[node].at = at;
    script[node].seconds = seconds;
    script[node].dbm = dbm;
}

/* Node 0 listens between the others. Returns how many frames it decodes. */
static unsigned play(const char *keys)
{
    script[0].heard = 0;
    swans_network *network =
        rig_create(test_format("duration = 1, mac = 'scripted', placement = { {0, 0}, {100, 0}, {-100, 0} }, %s", keys),
                   (swans_options){0});
    rig_run_until(network, 1);
    swans_destroy(network);
    return script[0].heard;
}

/* Friis at 100 m and 2.4 GHz, and the default noise. */
#define LOSS (20 * log10(4 * M_PI * 100 * 2.4e9 / 2.9979e8))
#define NOISE (1.3807e-20 * 290 * 10 * 1e6)

Test(physical, a_frame_has_its_own_power_and_its_lowest_sinr_is_reported)
{
    say(1, 0.1, 0.01, 12);
    say(2, 0.102, 0.001, -5);
    assert_equal(play("radio = {}"), 1);
    assert_near(script[0].last.power, 12 - LOSS, 0.001);
    assert_near(script[0].last.sinr, 12 - LOSS - 10 * log10(NOISE + pow(10, (-5 - LOSS) / 10)), 0.002);
    assert_equal(script[0].last.rate, 2e6);
    cr_assert_eq(script[1].state_after_sending, SWANS_RADIO_TRANSMITTING);
}

Test(physical, a_frame_above_the_radios_power_fails_the_run)
{
    say(1, 0.1, 0.01, 16);
    swans_network *network =
        rig_create("duration = 1, mac = 'scripted', placement = { {0, 0}, {9, 9} }", (swans_options){0});
    swans_error error;
    cr_assert_eq(swans_run(network, &error), SWANS_FAILED);
    assert_contains(error.message, "transmits at 16 dBm");
    swans_destroy(network);
}

/* At -5 dBm a frame arrives between the sensitivity and the threshold. */
Test(physical, as_in_ns2_only_the_earlier_frame_can_win_even_if_it_cannot_be_decoded)
{
    say(1, 0.1, 0.01, -5);
    say(2, 0.102, 0.001, 15);
    assert_equal(play("radio = 'additive'"), 1);
    assert_equal(play("radio = 'ns-2'"), 0);
    say(1, 0.1, 0.01, 15);
    say(2, 0.102, 0.001, 4);
    assert_equal(play("radio = 'ns-2'"), 1);
    say(2, 0.102, 0.001, 6);
    assert_equal(play("radio = 'ns-2'"), 0);
    say(2, 0.111, 0.001, 6);
    assert_equal(play("radio = 'ns-2'"), 2);
}

Test(physical, a_channel_model_sees_both_ends_and_in_a_wrapping_field_the_nearest_image)
{
    swans_error error;
    cr_assert_eq(swans_load_plugin(BINARY_DIR "/wall.so", &error), SWANS_OK, "%s", error.message);
    say(1, 0.1, 0.01, 15);
    play("field = { channel = { { model = 'wall', x = 50, loss = 7 }, { model = 'wall', x = 60, loss = 2 } } }");
    assert_near(script[0].last.power, 15 - LOSS - 9, 0.001);
    play("field = { channel = { { model = 'wall', x = 150, loss = 7 } } }");
    assert_near(script[0].last.power, 15 - LOSS, 0.001);
    play("field = { size = {120, 120}, wrap = true, channel = { { model = 'wall', x = 110, loss = 7 } } }");
    assert_near(script[0].last.power, 15 - LOSS + 20 * log10(5) - 7, 0.001);
}

static void amplify(const void *config, const swans_paths *paths, double *shares)
{
    (void)config;
    for (size_t i = 0; i < paths->count; i++)
        shares[i] *= 2;
}

static const swans_channel_model amplifier = {{SWANS_CHANNEL, "amplifier"}, amplify};
SWANS_REGISTER(amplifier);

Test(physical, a_checked_run_finds_a_gain_above_the_stated_one)
{
    swans_network *network = rig_create(
        "duration = 9, placement = { {0, 0}, {9, 9} }, apps = { 'heartbeat' }, field = { channel = { 'amplifier' } }",
        (swans_options){.check = true});
    swans_error error;
    cr_assert_eq(swans_run(network, &error), SWANS_FAILED);
    assert_contains(error.message, "amplifier has a gain of 2");
    swans_destroy(network);
}

static swans_point seen[2];

static void look_around(swans_layer *layer, void *unused)
{
    (void)unused;
    seen[0] = swans_own_position(layer);
    seen[1] = swans_own_velocity(layer);
}

Test(physical, a_node_knows_its_position_and_velocity)
{
    swans_network *network = rig_create(
        "duration = 90, nodes = 1, field = { size = {900, 900} }, mobility = { model = 'waypoint', speed = 7 }",
        (swans_options){0});
    rig_run_until(network, 77);
    swans_point now;
    swans_point soon;
    cr_assert_eq(swans_visit(network, 0, "udp", look_around, NULL, NULL), SWANS_OK);
    cr_assert(swans_positions(network, 77, &now, NULL) == SWANS_OK &&
              swans_positions(network, 77.001, &soon, NULL) == SWANS_OK);
    cr_assert(seen[0].x == now.x && seen[0].y == now.y);
    assert_near(seen[1].x, (soon.x - now.x) * 1000, 1e-6);
    assert_near(hypot(seen[1].x, seen[1].y), 7, 1e-6);
    swans_destroy(network);
}

/* One bit in 2 e^(SINR / 2) is wrong. */
Test(physical, a_users_radio_loses_frames_by_its_own_error_rate)
{
    swans_error error;
    cr_assert_eq(swans_load_plugin(BINARY_DIR "/fsk.so", &error), SWANS_OK, "%s", error.message);
    double noise = 1.3807e-20 * 290 * 1e6 * pow(10, 1.2);
    double power = 10 * log10(13 * noise) + LOSS;
    swans_network *network = rig_create(
        test_format("duration = 100, placement = { {0, 0}, {100, 0} }, mac = 'dumb', radio = { model = 'fsk', "
                    "frequency = 2.4e9,"
                    "power = %.9f, threshold = -100 }, flows = { { from = 0, to = 1, rate = 100, size = 58 } }",
                    power),
        (swans_options){0});
    rig_run_until(network, 100);
    assert_near(swans_result(network, "flows.delivery_ratio"), pow(1 - exp(-6.5) / 2, 800), 0.015);
    swans_destroy(network);
}
