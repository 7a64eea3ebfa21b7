/* Beacons, CAMs and congestion control. */
#include "swans/rig.h"

static double result_of(const char *keys, const char *path)
{
    swans_network *network = rig_run(test_format("radio = '802.11p', %s", keys));
    double figure = swans_result(network, path);
    swans_destroy(network);
    return figure;
}

static double cams_on(const char *track)
{
    test_file("track", track);
    return result_of("duration = 60, mobility = { model = 'trace', file = 'track' }, apps = { 'cam' }", "cam.sent");
}

Test(vehicles, cams_follow_place_speed_and_heading)
{
    assert_equal(cams_on("0 0 0\n"), 60);
    /* At 15 m/s, 4 m have passed by the third check, and at 50 m/s by the first. */
    assert_near(cams_on("0 0 0 60 900 0\n"), 200, 1);
    assert_near(cams_on("0 0 0 60 3000 0\n"), 600, 1);
    /* A turn, or a change of speed, halfway between two CAMs brings one at once and three more at that gap. */
    assert_between(cams_on("0 0 0 30.5 30.5 0 60 30.5 29.5\n"), 62, 63);
    assert_between(cams_on("0 0 0 30.5 30.5 0 60 90 0\n"), 62, 63);
}

/* The share settles where 0.016 of it is 0.0012 (0.68 - CBR), and K stations make a CBR of K times it. */
Test(vehicles, congestion_control_settles_where_its_equation_says)
{
#define CROWD                                                                                                         \
    "duration = 14, warmup = 12, nodes = 40, field = { size = {50, 50} }, apps = { { model = 'beacon', size = 1500, " \
    "interval = {0.1, 0.11}, "
    double controlled = result_of(CROWD "dcc = true } }", "radio.busy_ratio");
    assert_near(controlled, 0.68 * 40 * 0.0012 / (0.016 + 40 * 0.0012), 0.015);
    cr_assert_gt(result_of(CROWD "} }, duration = 1, warmup = 0.2", "radio.busy_ratio"), 0.7);
}

Test(vehicles, delivery_by_distance_counts_every_listener_in_range_or_not)
{
    /* Frames are decoded up to 719 m. The last node has no beacon, and so is in no pair. */
    const char *keys = "duration = 10.5, warmup = 0.5, placement = { {0, 0}, {0, 0, 150}, {-740, 0}, {0, 10} }, "
                       "apps = { { model = 'beacon', interval = 0.1, bin = 100, nodes = {0, 1, 2} } }";
    assert_equal(result_of(keys, "beacon.delivery_by_distance.1.pairs"), 0);
    assert_equal(result_of(keys, "beacon.delivery_by_distance.2.pairs"), 200);
    assert_near(result_of(keys, "beacon.delivery_by_distance.2.ratio"), 1, 0.01);
    assert_equal(result_of(keys, "beacon.delivery_by_distance.8.pairs"), 400);
    assert_equal(result_of(keys, "beacon.delivery_by_distance.8.ratio"), 0);
    cr_assert(__builtin_isnan(result_of(keys, "beacon.delivery_by_distance.9.pairs")));
}

Test(vehicles, the_gap_between_receptions_grows_with_the_loss)
{
    const char *keys = "duration = 500, placement = { {0, 0}, {10, 0} }, net = { loss = 0.5 }, apps = { { model = "
                       "'beacon', gaps = true } }";
    assert_near(result_of(keys, "beacon.gap.mean"), 0.2, 0.01);
    cr_assert(
        __builtin_isnan(result_of("duration = 1, placement = { {0, 0} }, apps = { 'beacon' }", "beacon.gap.mean")));
}
