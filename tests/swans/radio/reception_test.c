/* Node 0 listens. The others send frames of 8.5 ms with no carrier sense, from distances that set their
 * power: ten times the distance is 20 dB less. */
#include "swans/rig.h"

#include <math.h>

static void send_regardless(swans_layer *self, const swans_ip *packet, swans_address to)
{
    (void)to;
    swans_radio_transmit(self, &packet->packet, 8 * SWANS_MICROSECOND * packet->packet.size, 1e6);
}

static void report_sent(swans_layer *self)
{
    swans_mac_done(self, SWANS_SENT);
}

static void pass_up(swans_layer *self, const swans_packet *frame)
{
    const swans_ip *packet = (const swans_ip *)frame;
    swans_mac_deliver(self, packet, packet->source, packet->destination);
}

static const swans_mac_model aloha = {
    {SWANS_MAC, "aloha"}, .send = send_regardless, .receive = pass_up, .transmitted = report_sent};
SWANS_REGISTER(aloha);

/* `senders` is a list of {distance, start in ms}. Returns a digit for each: whether its frame arrived. */
static const char *outcome(const char *radio, const char *senders)
{
    const char *file = test_format("local s = { duration = 1, mac = 'aloha', placement = { {0, 0} }, flows = {}, %s }\n"
                                   "for i, each in ipairs { %s } do\n"
                                   "  s.placement[i + 1] = { each[1], 0 }\n"
                                   "  s.flows[i] = { from = each[3] or i, to = each[3] and 1 or 0, start = each[2] / "
                                   "1000, rate = 0.1, size = 1034 }\n"
                                   "end return s",
                                   radio, senders);
    swans_scenario *scenario = NULL;
    swans_network *network = NULL;
    swans_error error;
    cr_assert(swans_scenario_load(test_file("s.lua", file), &scenario, &error) == SWANS_OK &&
                  swans_create(scenario, NULL, &network, &error) == SWANS_OK && swans_run(network, &error) == SWANS_OK,
              "%s", error.message);
    const char *digits = "";
    for (size_t i = 1; i < swans_node_count(network); i++)
        digits = test_format("%s%.0f", digits, swans_result(network, test_format("flows.each.%zu.delivered", i)));
    swans_destroy(network);
    swans_scenario_destroy(scenario);
    return digits;
}

#define assert_outcome(radio, senders, expected) \
    cr_assert_str_eq(outcome(radio, senders), expected, "%s", outcome(radio, senders))

Test(reception, additive_noise_needs_the_snr_throughout)
{
    assert_outcome("", "{100, 0}, {100, 9}", "11");
    assert_outcome("", "{100, 0}, {100, 4}", "00");
    assert_outcome("", "{100, 0}, {330, 4}", "10");
    assert_outcome("", "{100, 0}, {300, 4}", "00");
    assert_outcome("", "{330, 0}, {100, 4}", "01");
    /* Each interferer alone is weak enough, but not their sum. */
    assert_outcome("", "{100, 0}, {400, 2}, {-400, 4}", "000");
    /* A signal that is too weak to decode still disturbs. */
    assert_outcome("", "{900, 0}, {500, 4}", "00");
}

Test(reception, a_frame_may_start_at_the_instant_that_another_ends)
{
    assert_outcome("", "{100, 0}, {100, 8.496}", "11");
    assert_outcome("", "{100, 0}, {100, 8.495999}", "00");
}

Test(reception, independent_noise_lets_the_first_win_unless_a_much_stronger_comes)
{
    assert_outcome("radio = 'independent'", "{100, 0}, {100, 4}", "10");
    assert_outcome("radio = 'independent'", "{300, 0}, {100, 4}", "10");
    assert_outcome("radio = 'independent'", "{330, 0}, {100, 4}", "01");
    assert_outcome("radio = 'independent'", "{900, 0}, {500, 4}", "01");
}

Test(reception, a_radio_is_deaf_while_it_transmits)
{
    assert_outcome("", "{100, 0}, {5000, 4, 0}", "00");
    assert_outcome("", "{100, 4}, {5000, 0, 0}", "00");
    assert_outcome("", "{100, 9}, {5000, 0, 0}", "11");
}

Test(reception, the_limit_lets_fainter_signals_interfere)
{
    const char *senders = "{620, 0}, {2100, 2}, {-2100, 4}";
    assert_outcome("", senders, "100");
    assert_outcome("field = { limit = -100 }", senders, "000");
}

static double share_decoded(const char *radio, const char *more_flows)
{
    swans_network *network = rig_run(test_format(
        "duration = 100, mac = 'aloha', placement = { {0, 0}, {100, 0}, {-300, 0} }, radio = { errors = 'ber', %s },"
        "flows = { { from = 1, to = 0, rate = 50, size = 972 }, %s }",
        radio, more_flows));
    double share = swans_result(network, "flows.each.1.delivery_ratio");
    swans_destroy(network);
    return share;
}

Test(reception, bit_errors_follow_the_table_over_the_whole_frame)
{
    assert_near(share_decoded("ber_table = { {0, 1e-4}, {1e9, 1e-4} }", ""), pow(1 - 1e-4, 8000), 0.025);
    /* DBPSK at a ratio of 9, for the 4,000 bits in the middle that the other frame covers. */
    assert_near(share_decoded("", "{ from = 2, to = 0, start = 0.002, rate = 50, size = 472 }"),
                pow(1 - exp(-8.99) / 2, 4000), 0.025);
}
