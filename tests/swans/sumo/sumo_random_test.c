/* Seeded scenarios in which a live SUMO meets the other features. */
#include "swans/random_scenarios.h"
#include "swans/sumo/town.h"

#if defined(JIST_THREAD_SANITIZER) || defined(JIST_ADDRESS_SANITIZER)
enum { SEEDS = 1 };
#else
enum { SEEDS = 3 };
#endif

/* Some cars leave within seconds, so that their memory goes to newcomers before the run ends. */
#define SHORT_TRIPS "<flow id='hop' begin='0' end='1e5' period='2' from='A0B0' to='A0B0' departSpeed='max'/>"

static const char *random_live_scenario(uint64_t seed)
{
    uint64_t stream = seed;
    const char *coupling = PICK("", "overlap = false", "start = 15", "flat = true, options = { '--scale', 2 }");
    const char *channel = PICK("", "fading = 'nakagami',", "pathloss = '3gpp-urban',",
                               "buildings = { { {110, 10}, {190, 10}, {190, 90}, {110, 90} } },");
    const char *radio = PICK("{ model = '802.11p', power = 0 }", "{ model = 'lte-v2x', power = 0 }",
                             "{ model = 'nr-v2x', power = 0 }, mac = { copies = 2 }", "'802.11a'", "'802.11n'");
    const char *routing = PICK("'none'", "'aodv'", "'dsr'", "'olsr'", "'gpsr'");
    const char *application = PICK("'beacon', interval = {0.4, 0.6}", "'cam'", "'beacon', interval = 0.5, dcc = true");
    const char *measures = PICK("", "bin = 25, gaps = true, age = 100");
    const char *driving = PICK("", "{ model = 'lua', file = 'drive.lua', nodes = { kind = 'vehicle', share = 0.5 } }");
    const char *overrides = PICK("", "{ nodes = { name = 'hop.*', share = 0.5 }, energy = { battery = 3 } }",
                                 "{ nodes = { kind = 'person' }, radio = { power = 10 } }");
    const char *actions =
        PICK("", "{ at = 9, nodes = 'east', switch = 'off' }, { at = 22, nodes = 'east', switch = 'on' }",
             "{ at = 12.5, nodes = 'west', set = { radio = { power = -5 } } }");
    const char *results = PICK("", "warmup = 20, per_node = true", "series = 7, by_kind = { 'vehicle', 'fixed' }");
    return test_format("duration = 32, seed = %" PRIu64 ", field = { %s binning = '%%s' }, radio = %s, routing = %s, "
                       "mobility = { model = 'sumo', config = 'town.sumocfg', %s }, "
                       "placement = { { x = 90, y = 95, name = 'west' }, { x = 210, y = 95, name = 'east' } }, "
                       "flows = { { from = 'west', to = 'east', rate = 2 } }, apps = { { model = %s, %s }, %s }, "
                       "overrides = { %s }, actions = { %s }, %s",
                       seed, channel, radio, routing, coupling, application, measures, driving, overrides, actions,
                       results);
}

static const char *answer(const char *keys, const char *binning, unsigned threads)
{
    return rig_answer(with_binning(keys, binning), (swans_options){.threads = threads, .allow_exec = true});
}

Test(sumo_random, scenarios_equal_the_linear_field_on_one_thread)
{
    make_town(BUSY_ROUTES SHORT_TRIPS, "<step-length value='0.5'/>");
    test_file("drive.lua", "while true do swans.wait(4 * math.random()) sumo.slow_down(5 + 8 * math.random(), 1) end");
    for (uint64_t seed = 1; seed <= random_scenario_count(SEEDS); seed++) {
        const char *keys = random_live_scenario(seed);
        const char *oracle = answer(keys, "linear", 1);
        cr_assert_null(strstr(oracle, "\"digest\": \"0000000000000000\""), "%s", keys);
        cr_assert_str_eq(answer(keys, seed % 2 ? "grid" : "auto", 2 + seed % 3), oracle, "%s", keys);
    }
}
