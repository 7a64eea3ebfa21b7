#include "swans/random_scenarios.h"

#include "swans/random_wlan.h"
#include "swans/rig.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { VEHICLES = 150 };

/* With the standard radios, and the channels and kinds of motion that came with them. */
static const char *random_city(uint64_t seed, bool measured)
{
    uint64_t stream = seed;
    const char *channel = PICK("", "fading = 'nakagami',", "shadowing = { sigma = 3, ceiling = 2 },", "wrap = true,");
    const char *buildings =
        strstr(channel, "wrap")
            ? ""
            : PICK("", "buildings = (function() local all = {} for i = 0, 499 do local x, y = i // 10 * 100, "
                       "math.fmod(i, 10) * 100 all[i + 1] = { {x + 30, y + 30}, {x + 70, y + 30}, {x + 50, y + 70} } "
                       "end return all end)(),");
    const char *mobility =
        PICK("'manhattan', speed = {300, 1000}",
             "'gauss-markov', speed = 900, step = 0.02, height = {0, 50}, climb_deviation = 90",
             "'group', speed = {500, 900}, size = 5", "'waypoint', speed = {100, 900}, steady = true");
    const char *radio =
        PICK("'802.11p'", "{ model = '802.11a', rate = 12e6, power = 20, capture = 10 }", "'802.11g'", "'802.11b'");
    const char *mac = PICK("", "rate_control = 'minstrel', edca = true", "rate_control = 'aarf', rts_threshold = 0",
                           "edca = true, ocb = false");
    const char *application =
        PICK("'beacon', interval = {0.02, 0.1}", "'cam'", "'beacon', dcc = true, priority = 'video'");
    const char *routing = PICK("'static'", "'aodv'", "'dsr'");
    const char *neighbours =
        PICK("", "{ nodes = '1*', radio = { model = '802.11p', frequency = 2.42e9 }, mac = 'dumb' }",
             "{ nodes = '1*', radio = { frequency = 2.417e9 } }, { nodes = '2*', radio = { frequency = 2.422e9 } }");
    const char *gate = PICK("", "{ model = 'dcc', nodes = { share = 0.5 }, lifetime = 0.06 }",
                            "{ model = 'dcc', mode = 'reactive', states = { {0, 0.002}, {0.1, 0.01} } }");
    return test_format("duration = 0.3, warmup = 0.05, seed = %" PRIu64
                       ", nodes = 300, field = { pathloss = { model = 'log-distance', exponent = 2.7 }, "
                       "%s %s size = {5000, 1000}, binning = '%%s' }, mobility = { model = %s }, radio = %s, mac = { "
                       "%s }, routing = %s, overrides = { %s }, "
                       "apps = { { model = %s, %s }, %s }, flows = { { count = 10, within = 200, rate = "
                       "300, priority = 'voice' }, "
                       "{ count = 10, within = 200, transport = 'tcp', priority = 'background' } }",
                       seed, channel, buildings, mobility, radio, mac, routing, neighbours, application,
                       measured ? "bin = 40, gaps = true, age = 150" : "", gate);
}

/* So dense that signals are searched for in the cells that the buildings name. */
static const char *random_downtown(uint64_t seed, bool measured)
{
    uint64_t stream = seed;
    const char *channel = PICK("", "fading = 'nakagami',", "shadowing = { sigma = 3, ceiling = 2 },");
    const char *walls = PICK("", "height = 15, floor = 4,", "wall = 6, lines = { { {0, 0}, {900, 400}, {3000, 0} } },");
    const char *mobility = PICK("'static'", "'manhattan', speed = {10, 300}", "'teleport', pause = 0.0417",
                                "'gauss-markov', speed = 200, step = 0.02, height = {0, 30}, climb_deviation = 90");
    const char *neighbours =
        PICK("", "{ nodes = '1*', interfaces = { { radio = { model = '802.11p', frequency = 5.9005e9 } } } }");
    return test_format("duration = 0.2, warmup = 0.03, seed = %" PRIu64
                       ", nodes = 400, field = { pathloss = { model = 'log-distance', exponent = 2.3 }, limit = -92, "
                       "%s size = {3000, 400}, binning = '%%s', buildings = { %s file = (function() local all = {} "
                       "for i = 0, 119 do local x, y = i // 4 * 100 + 10, math.fmod(i, 4) * 100 + 10 "
                       "all[i + 1] = { {x, y}, {x + 80, y}, {x + 80, y + 80}, {x, y + 60} } end return all end)() } }, "
                       "mobility = { model = %s }, radio = '802.11p', routing = 'aodv', overrides = { %s }, "
                       "apps = { { model = 'beacon', interval = {0.05, 0.15}, %s } }, "
                       "flows = { count = 5, within = 100, rate = 100 }",
                       seed, channel, walls, mobility, neighbours, measured ? "bin = 40, gaps = true, age = 150" : "");
}

/* With the sidelink, and the channels between vehicles. */
static const char *random_sidelink(uint64_t seed, bool measured)
{
    uint64_t stream = seed;
    const char *channel = PICK("'winner-b1', shadowing = 3", "'3gpp-highway'", "'3gpp-urban'");
    const char *buildings =
        PICK("", "buildings = (function() local all = {} for i = 0, 199 do local x, y = i // 2 * 100, "
                 "math.fmod(i, 2) * 100 all[i + 1] = { {x + 10, y + 10}, {x + 90, y + 10}, {x + 50, y + 90} } "
                 "end return all end)(),");
    const char *mobility = PICK("'static'", "'manhattan', speed = {100, 900}",
                                "'gauss-markov', speed = 500, step = 0.02, height = {0, 5}, climb_deviation = 9");
    const char *radio = seed % 2 ? PICK("'nr-v2x'", "'nr-v2x', spacing = 60e3, width = 40e6") : "'lte-v2x'";
    const char *mac = seed % 2 ? PICK("period = 0, deadline = 0.01", "period = 0.03, copies = 3, preemption = true")
                               : PICK("period = 0.05, keep = 0.4", "period = 0.02, copies = 2");
    const char *routing = PICK("'static'", "'aodv'");
    const char *energy = PICK(measured ? "true" : "false", "{ battery = 0.22 }");
    return test_format("duration = 0.3, warmup = 0.05, seed = %" PRIu64
                       ", nodes = 300, field = { pathloss = %s, %s size = {10000, 200}, limit = -94, binning = '%%s' },"
                       "mobility = { model = %s }, radio = { model = %s, power = 5 }, routing = %s, energy = %s, "
                       "mac = { %s, congestion_control = true, %s }, "
                       "overrides = { { nodes = '1*', radio = { mcs = 11, power = 8 } } }, "
                       "apps = { { model = 'beacon', interval = {0.02, 0.06}, %s } }, "
                       "flows = { count = 10, within = 100, rate = 100, size = 100, priority = 'voice' }",
                       seed, channel, buildings, mobility, radio, routing, energy, mac,
                       measured ? "loss_distances = true" : "", measured ? "bin = 40, gaps = true" : "");
}

/* With the radios of sensors, and batteries that run out. */
static const char *random_sensors(uint64_t seed, bool measured)
{
    uint64_t stream = seed;
    const char *channel = PICK("", "fading = 'rayleigh',", "shadowing = { sigma = 3, ceiling = 2 },");
    const char *mobility = PICK("'static'", "{ model = 'waypoint', speed = {5, 50} }");
    if (seed % 2) {
        const char *mac = PICK("", "confirmed = true", "adr = true, duty_cycle = 1",
                               "channels = 1, confirmed = true, duty_cycle = 0.1");
        return test_format("duration = 100, warmup = 5, seed = %" PRIu64
                           ", nodes = 300, field = { %s size = {90000, 5000}, binning = '%%s',"
                           "pathloss = { model = 'log-distance', reference_loss = 7.7, exponent = 3.76 } }, mobility = "
                           "%s, radio = 'lora',"
                           "mac = { gateways = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, %s }, apps = { { model = 'uplink', "
                           "interval = 20, pattern = 'poisson' } }, energy = %s",
                           seed, channel, mobility, mac, PICK(measured ? "true" : "false", "{ battery = 0.3 }"));
    }
    const char *routing = PICK("'static'", "'aodv'", "{ model = 'dsr', cache = 'path' }", "'olsr'", "'gpsr'");
    return test_format(
        "duration = 4, seed = %" PRIu64 ", nodes = 300, field = { %s size = {3000, 150}, binning = '%%s',"
        "pathloss = { model = 'log-distance', exponent = 3 } }, mobility = %s, radio = '802.15.4', routing = %s,"
        "flows = { count = 20, within = 100, rate = 10, size = 20 }, energy = { idle = 1e-3, battery = %s }",
        seed, channel, mobility, routing, PICK("0.015", "1"));
}

/* A switch and a cable across the whole field, with nodes that have no radio, and a modern TCP. */
static const char *with_random_wires(uint64_t seed, const char *keys)
{
    uint64_t stream = jist_mix(seed);
    const char *delay = PICK("0.01", "0.001", "4e-5", "0");
    const char *tcp = PICK("", "sack = true, flow_window = 'auto'", "sack = true, congestion = 'cubic'");
    return test_format("%s, wires = { { nodes = '2?', rate = 1e7, delay = %s, loss = 0.02, queue = 5 }, "
                       "{ nodes = {20, 150} } }, overrides = { { nodes = {20, 21}, radio = false } }, tcp = { %s }, "
                       "flows = { { count = 10, within = 900, rate = 40, start = {0, 0.1} }, { from = 20, to = 25, "
                       "transport = 'tcp' }, { from = 21, to = 25, rate = 900 }, { from = 22, to = 150, rate = 50 } }",
                       keys, delay, tcp);
}

/* Nodes are fast and talkative, so that periods and borders matter. */
static const char *random_manet(uint64_t seed)
{
    uint64_t stream = seed;
    const char *field =
        PICK("", "pathloss = 'two-ray',", "pathloss = 'two-ray', fading = 'rayleigh',",
             "pathloss = 'two-ray', wrap = true,", "pathloss = 'two-ray', fading = 'rician', limit = -95,");
    const char *shape = PICK("size = {9000, 9000}", "size = {90000, 600}");
    const char *mobility =
        PICK("'static'", "{ model = 'waypoint', speed = {100, 3000}, pause = 0.05 }",
             "{ model = 'teleport', pause = 0.0417 }", "{ model = 'walk', step = {5, 60}, pause = 0.013 }");
    const char *radio = PICK("'additive'", "'independent'", "{ errors = 'ber', threshold = -90 }", "{ rate = 11e6 }");
    const char *mac = PICK("'802.11'", "'dumb'", "{ rts_threshold = 0 }");
    const char *overrides = PICK("", "{ nodes = {3, 50, 99}, radio = { power = 25 }, mobility = 'static' }");
    const char *routing = PICK("'static'", "'aodv'", "{ model = 'aodv', hello = true, local_repair = true }", "'dsr'",
                               "{ model = 'zrp', radius = 2 }", "{ model = 'dsr', cache = 'path' }",
                               "{ model = 'olsr', hello_interval = 0.07, tc_interval = 0.1 }",
                               strstr(field, "wrap") ? "'static'" : "{ model = 'gpsr', beacon_interval = 0.1 }");
    const char *transport = PICK("rate = 40", "transport = 'tcp', packets = 30");
    return test_format("duration = 0.3, seed = %" PRIu64
                       ", nodes = 300, field = { %s %s, binning = '%%s' }, mobility = %s, radio = %s, mac = %s,"
                       "overrides = { %s }, apps = { { model = 'heartbeat', interval = {0.01, 0.3}, size = 100 } }, "
                       "routing = %s, flows = { count = 20, within = 900, %s, start = {0, 0.1} }",
                       seed, field, shape, mobility, radio, mac, overrides, routing, transport);
}

static double uniform(uint64_t *stream, double low, double high)
{
    return low + (high - low) * jist_unit_interval(jist_stream_next(stream));
}

static void add_absence(test_scenario *made, unsigned node, double begin, double end)
{
    cr_assert_lt(made->absence_count, MOST_ABSENCES);
    made->absences[made->absence_count++] = (test_absence){.node = node, .begin = begin, .end = end};
}

/* Whole milliseconds, which a file holds exactly. */
static double random_instant(uint64_t *stream, double low, double high)
{
    return floor(1000 * uniform(stream, low, high)) / 1000;
}

/* Each vehicle is on the road twice, and comes back elsewhere. */
static const char *random_road(uint64_t seed, bool measured, test_scenario *made)
{
    uint64_t stream = seed;
    const char *path = test_path(test_format("road-%" PRIu64 ".csv", seed));
    FILE *table = fopen(path, "w");
    cr_assert_not_null(table);
    (void)fputs("id,time,x,y\n", table);
    for (unsigned vehicle = 0; vehicle < VEHICLES; vehicle++) {
        double left = -1;
        for (unsigned trip = 0; trip < 2; trip++) {
            double enters = random_instant(&stream, 0.25 * trip, 0.25 * trip + 0.05);
            double leaves = enters + random_instant(&stream, 0.02, 0.09);
            double x = uniform(&stream, 0, 6000);
            (void)fprintf(table, "%u,%.3f,%.1f,0\n%u,%.3f,%.1f,0\n", vehicle, enters, x, vehicle, leaves, x + 30);
            add_absence(made, vehicle, left, enters);
            left = leaves;
        }
        add_absence(made, vehicle, left, INFINITY);
    }
    cr_assert_eq(fclose(table), 0);
    const char *radio = PICK("'802.11p'", "'802.11b'", "'additive', mac = 'dumb'", "'802.15.4'",
                             "'nr-v2x', mac = { period = 0.01, copies = 2 }");
    const char *routing = PICK("'aodv'", "'dsr'", "{ model = 'gpsr', beacon_interval = 0.03 }");
    return test_format("duration = 0.4, warmup = 0.03, seed = %" PRIu64
                       ", field = { binning = '%%s', pathloss = { model = 'log-distance', exponent = 2.5 } },"
                       "mobility = { model = 'trace', file = '%s', longest_gap = 0.1 }, radio = %s, routing = %s,"
                       "apps = { { model = 'beacon', size = 80, interval = {0.005, 0.03}, %s } },"
                       "flows = { count = 15, within = 300, rate = 800, size = 60 }, energy = %s",
                       seed, path, radio, routing, measured ? "bin = 40, gaps = true, age = 150" : "",
                       PICK(measured ? "true" : "false", "{ battery = 0.07, idle = 0.2 }"));
}

/* Three overlapping sets of nodes are switched off for a while, some only for an instant. */
static const char *random_actions(uint64_t seed, double duration, test_scenario *made)
{
    uint64_t stream = ~seed;
    const char *actions = "";
    double time = 0;
    for (unsigned round = 0; round < 3; round++) {
        double off = time + random_instant(&stream, 0, duration / 6);
        time = off + (round == 1 ? 0 : random_instant(&stream, 0, duration / 6));
        const char *nodes = "";
        for (unsigned node = round; node < VEHICLES; node += 5 + round) {
            nodes = test_format("%s%u,", nodes, node);
            add_absence(made, node, off, time);
        }
        actions =
            test_format("%s{ at = %.3f, nodes = {%s}, switch = 'off' }, { at = %.3f, nodes = {%s}, switch = 'on' },",
                        actions, off, nodes, time, nodes);
    }
    return actions;
}

test_scenario random_scenario(uint64_t seed, bool measured)
{
    test_scenario made = {0};
    const char *keys = NULL;
    if (seed % 7 == 2)
        keys = random_road(seed, measured, &made);
    else if (seed % 12 == 7)
        keys = random_wlan(seed);
    else if (seed % 13 == 4)
        keys = random_sidelink(seed, measured);
    else if (seed % 9 == 3)
        keys = random_downtown(seed, measured);
    else if (seed % 3 == 0)
        keys = random_city(seed, measured);
    else if (seed % 5 < 2 && seed > 1)
        keys = random_sensors(seed, measured);
    else if (seed % 4 == 0)
        keys = with_random_wires(seed, random_manet(seed));
    else
        keys = random_manet(seed);
    double duration = strtod(keys + strlen("duration = "), NULL);
    const char *actions = jist_mix(seed) % 3 ? random_actions(seed, duration, &made) : "";
    const char *kinds = strstr(keys, "age = 150") ? "by_kind = { '*1', '*[2-7]' }," : "";
    const char *measures = test_format("energy = true, per_node = true, series = %g, %s", duration / 7, kinds);
    /* A later key of the same name takes the place of an earlier one. */
    made.keys = test_format("%s %s, actions = { %s }", measured ? measures : "", keys, actions);
    return made;
}

uint64_t random_scenario_count(uint64_t usual)
{
    const char *wanted = getenv("SWANS_TEST_SEEDS");
    return wanted ? strtoull(wanted, NULL, 10) : usual;
}

const char *with_binning(const char *keys, const char *binning)
{
    const char *hole = strstr(keys, "%s");
    return test_format("%.*s%s%s", (int)(hole - keys), keys, binning, hole + 2);
}
