#include "swans/random_wlan.h"

#include "swans/random_scenarios.h"
#include "swans/rig.h"

/* Of the 150 nodes, those whose numbers end in 0 or 5 are access points. Stations move so fast that they roam. */
const char *random_wlan(uint64_t seed)
{
    uint64_t stream = seed;
    const char *channel = PICK("", "fading = 'rayleigh',", "shadowing = { sigma = 3, ceiling = 2 },");
    const char *mobility =
        PICK("'static'", "{ model = 'waypoint', speed = {50, 300} }", "{ model = 'teleport', pause = 0.3 }");
    const char *radio =
        PICK("'802.11ax', width = 80e6, streams = 2", "'802.11ax', mcs = 3, guard = 1.6e-6", "'802.11ax', capture = 8",
             "'802.11ac', width = 40e6, mcs = 2, guard = 0.4e-6", "'802.11n', width = 40e6, mcs = 1");
    const char *roles =
        PICK("access_points = '*[05]', scan_channels = {36, 44}", "access_points = '*[05]', scan = 'passive'",
             "access_points = '*[05]', scan_channels = {44, 36}, roam_threshold = -50", "model = 'wlan'");
    const char *rates = PICK("'minstrel'", "'ideal'", "'fixed'");
    const char *features =
        PICK("", "rts_threshold = 0", "aggregate = 0", "obss_pd = -70, block_ack_window = 256",
             "ofdma_users = 9, obss_pd = -75", "ofdma_users = 4, rts_threshold = 500, retry_limit = 2");
    const char *others = PICK("", "{ nodes = '*7', radio = '802.11a' }, { nodes = '*8', radio = '802.11n' }",
                              "{ nodes = '*5', radio = { channel = 44 } }");
    const char *wires =
        strstr(roles, "access_points") ? PICK("", "{ nodes = '*[05]', rate = 1e9, delay = 0.001 }") : "";
    const char *routing = PICK("'none'", "'none'", "'aodv'", "'dsr'");
    const char *energy = PICK("", "", "energy = { battery = 0.55 },");
    return test_format(
        "duration = 0.7, warmup = 0.1, seed = %" PRIu64
        ", nodes = 150, %s field = { %s size = {900, 40}, binning = '%%s',"
        "pathloss = { model = 'log-distance', exponent = 3 } }, mobility = %s, radio = { model = %s },"
        "mac = { %s, rate_control = %s, beacon_interval = 0.03, missed_beacons = 4, scan_interval = 0.05, %s },"
        "overrides = { %s }, wires = { %s }, routing = %s,"
        "flows = { { count = 20, within = 30, rate = 1500, size = 300 }, { count = 20, within = 30, rate = 600, "
        "priority = 'video' },"
        "{ count = 4, within = 30, transport = 'tcp', start = 0.3, packets = 300 } }",
        seed, energy, channel, mobility, radio, roles, rates, features, others, wires, routing);
}
