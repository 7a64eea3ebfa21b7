#include "swans/rig.h"

#include <math.h>

enum { NODES = 40 };

static void locate(swans_network *network, double seconds, swans_point *positions)
{
    cr_assert_eq(swans_positions(network, seconds, positions, NULL), SWANS_OK);
}

/* Asserts that nodes stay in the field, and gives the least and greatest move in a second from `from` on. */
static swans_range moves(const char *mobility, int from, int until)
{
    swans_network *network = rig_create(
        test_format("duration = 1, nodes = %d, field = { size = {300, 100} }, mobility = %s", NODES, mobility),
        (swans_options){0});
    swans_range seen = {INFINITY, 0};
    swans_point before[NODES];
    swans_point after[NODES];
    for (int second = from; second < until; second++) {
        locate(network, second, before);
        locate(network, second + 1, after);
        for (size_t i = 0; i < NODES; i++) {
            assert_between(after[i].x, -1e-6, 300 + 1e-6);
            assert_between(after[i].y, -1e-6, 100 + 1e-6);
            double move = hypot(after[i].x - before[i].x, after[i].y - before[i].y);
            seen = (swans_range){fmin(seen.low, move), fmax(seen.high, move)};
        }
    }
    swans_destroy(network);
    return seen;
}

Test(mobility, waypoint_pauses_first_and_then_keeps_to_its_speeds)
{
    const char *model = "{ model = 'waypoint', speed = {2, 10}, pause = 30 }";
    assert_equal(moves(model, 0, 30).high, 0);
    assert_between(moves(model, 30, 31).low, 2, 3);
    assert_between(moves(model, 30, 200).high, 9.5, 10 + 1e-6);
}

Test(mobility, a_speed_near_zero_does_not_wrap_the_clock)
{
    assert_between(moves("{ model = 'waypoint', speed = 1e-12 }", 999999990, 999999992).high, 0, 1e-11);
    assert_equal(moves("{ model = 'waypoint', speed = 0 }", 0, 2).high, 0);
}

Test(mobility, a_walk_reflects_at_every_edge_and_teleports_go_anywhere)
{
    assert_near(moves("{ model = 'walk', step = {20, 40}, pause = 1 }", 0, 100).high, 40, 0.1);
    assert_between(moves("{ model = 'teleport', pause = 2 }", 0, 50).high, 250, 317);
    assert_equal(moves("{ model = 'teleport', pause = 0 }", 0, 5).high, 0);
}

Test(mobility, a_grid_is_filled_in_rows)
{
    swans_network *network =
        rig_create("duration = 1, nodes = 12, field = { size = {400, 300} }, placement = 'grid'", (swans_options){0});
    swans_point positions[12];
    locate(network, 0, positions);
    cr_assert(positions[3].x == 300 && positions[3].y == 0 && positions[9].x == 100 && positions[9].y == 200);
    swans_destroy(network);
}

Test(mobility, a_neighbour_that_leaves_is_reported_lost)
{
    test_file("away", "0 0 0\n0 10 0 20 10 0 21 9000 0\n");
    swans_network *network =
        rig_run("duration = 60, mobility = { model = 'trace', file = 'away' }, apps = { 'heartbeat' }");
    assert_equal(swans_result(network, "heartbeat.found"), 2);
    assert_equal(swans_result(network, "heartbeat.lost"), 2);
    swans_destroy(network);
}
