/* Searching only the cells that a channel model names must find what testing every wall at every radio does. */
#include "swans/random_scenarios.h"
#include "swans/rig.h"

#include "medium/propagation.h"

#include <stdlib.h>

enum { NODES = 400 };

/* Each is a function of Lua that adds outlines to `all`, within about 900 m by 900. */
static const char *const maps[] = {
    /* Concave stars of all sizes, which overlap and enclose each other. */
    "for i = 1, 200 do local x, y, size, star = math.random() * 900, math.random() * 900, 8 + 90 * math.random() ^ 6, "
    "{} "
    "for k = 1, 7 do local r = size * (0.3 + math.random()) star[k] = { x + r * math.cos(k * 0.89), y + r * math.sin(k "
    "* 0.89) } end "
    "all[i] = star end",
    /* Boxes and triangles on the lattice of the nodes, which share walls. */
    "for i = 1, 120 do local w, s, most = 30 * math.random(30), 30 * math.random(30), i % 10 == 0 and 8 or 2 "
    "local e, n = w + 30 * math.random(most), s + 30 * math.random(most) "
    "all[i] = { {w, s}, {e, s}, {e, n}, i % 3 > 0 and {w, n} or nil } end",
    /* Blocks with courtyards, and a shed far away. */
    "for i = 0, 80 do local w, s = i // 9 * 100 + 10, i % 9 * 100 + 10 for inset = 0, 25, 25 do "
    "all[#all + 1] = { {w + inset, s + inset}, {w + 80 - inset, s + inset}, {w + 80 - inset, s + 80 - inset}, {w + "
    "inset, s + 80 - inset} } "
    "end end all[#all + 1] = { {-2e5, 1e5}, {-2e5, 100009}, {-199990, 1e5} }",
    /* So many small huts that a sweep has to give up. */
    ("for i = 1, 2500 do local x, y = math.random() * 900, math.random() * 900 "
     "all[i] = { {x, y}, {x + 0.9, y}, {x, y + 0.9} } end"),
};

typedef struct {
    const char *buildings, *field;
    double greatest_height;
} variant;

static const variant variants[] = {
    {.buildings = "", .field = ""},
    {.buildings = "wall = 3,", .field = "fading = 'rayleigh',"},
    {.buildings = "metre = 0.01,", .field = "shadowing = { sigma = 3 }, binning = 'hierarchical',"},
    {.buildings = "height = 12, floor = 2, lines = { { {0, 0}, {450, 450}, {450, 900} } },",
     .field = "",
     .greatest_height = 20},
};

/* Half of the nodes lie on a lattice, and so on walls, on their lines and in corners. */
static swans_network *town(const char *map, const variant *with, bool is_exhaustive)
{
    return rig_create(
        test_format("duration = 1, radio = '802.11p', placement = (function() local all = {} for i = 1, %d do "
                    "local x, y, z = math.random() * 1200 - 150, math.random() * 1200 - 150, math.random() ^ 4 * %g "
                    "all[i] = i %% 2 == 0 and {x, y, z} or {x // 30 * 30, y // 30 * 30, z} end return all end)(), "
                    "field = { %s pathloss = { model = 'log-distance', exponent = 2.2 }, limit = -92, "
                    "buildings = { %s exhaustive = %s, file = (function() local all = {} %s return all end)() } }",
                    NODES, with->greatest_height, with->field, with->buildings, is_exhaustive ? "true" : "false", map),
        (swans_options){.threads = 1});
}

typedef struct {
    medium *medium;
    size_t sender_step;
    float powers[NODES][NODES];
} all_links;

static void find_all_links(void *context)
{
    all_links *links = context;
    medium *self = links->medium;
    const search_space *space = space_for(self, self->regions);
    for (uint32_t sender = 0; sender < NODES; sender += (uint32_t)links->sender_step) {
        emission source = emission_of(self, sender, 0);
        size_t count = swans_find_arrivals(self, self->regions->indexes, space, &source, 0);
        for (size_t i = 0; i < count; i++) {
            cr_assert_eq(links->powers[sender][space->arrivals[i].radio], 0);
            links->powers[sender][space->arrivals[i].radio] = space->arrivals[i].power;
        }
    }
}

/* A large network takes its candidates in portions, and fetches ahead for the ends of signals. */
static swans_network *as_if_large(swans_network *network)
{
    network->medium->prefetch.is_on = true;
    network->medium->prefetch.is_large = true;
    return network;
}

static all_links *links_in(swans_network *network, size_t sender_step)
{
    all_links *links = calloc(1, sizeof *links);
    cr_assert_not_null(links);
    links->medium = network->medium;
    links->sender_step = sender_step;
    cr_assert(network->medium->regions->indexes->has_cells_named);
    cr_assert_eq(jist_sim_call(network->sim, find_all_links, links), JIST_OK);
    swans_destroy(network);
    return links;
}

Test(named_cells, the_named_cells_hold_every_receiver_with_its_exact_power)
{
    for (size_t map = 0; map < sizeof maps / sizeof *maps; map++) {
        for (const variant *with = variants; with < variants + sizeof variants / sizeof *variants; with++) {
            size_t sender_step = map == 3 ? 57 : 5;
            swans_network *searched = town(maps[map], with, false);
            bool is_large = (map + (size_t)(with - variants)) % 2;
            all_links *found = links_in(is_large ? as_if_large(searched) : searched, sender_step);
            all_links *expected = links_in(town(maps[map], with, true), sender_step);
            size_t heard = 0;
            for (size_t sender = 0; sender < NODES; sender++) {
                for (size_t i = 0; i < NODES; i++) {
                    if (found->powers[sender][i] != expected->powers[sender][i])
                        cr_assert_fail("map %zu, variant %td: radio %zu hears %zu with %a, not %a", map,
                                       with - variants, i, sender, found->powers[sender][i],
                                       expected->powers[sender][i]);
                    heard += expected->powers[sender][i] > 0;
                }
            }
            assert_between(heard, 3.0 * NODES / (double)sender_step, INFINITY);
            free(found);
            free(expected);
        }
    }
}

/* A tunnel along x: a signal reaches only those within 20 m of the sender's y. */
typedef struct {
    double named_width;
} tunnel_config;

static _Atomic size_t paths_asked;

static void apply_tunnel(const void *config, const swans_paths *paths, double *shares)
{
    (void)config;
    paths_asked += paths->count;
    for (size_t i = 0; i < paths->count; i++)
        if (fabs(paths->receivers[i].y - paths->sender.y) > 20)
            shares[i] = 0;
}

static bool name_tunnel(const void *config, swans_view *view)
{
    double width = ((const tunnel_config *)config)->named_width;
    if (width == 0)
        return false;
    swans_name_cell(view, (swans_point){-INFINITY, view->sender.y - width},
                    (swans_point){INFINITY, view->sender.y + width});
    return true;
}

static const swans_parameter tunnel_parameters[] = {
    SWANS_PARAMETER(tunnel_config, named_width, SWANS_REAL, "0", 0, 100, "m", ""), {0}};
static const swans_channel_model tunnel = {
    .model = {.kind = SWANS_CHANNEL,
              .name = "tunnel",
              .parameters = tunnel_parameters,
              .config_size = sizeof(tunnel_config),
              .self_contained = true},
    .apply = apply_tunnel,
    .needs_positions = true,
    .name_cells = name_tunnel,
};
SWANS_REGISTER(tunnel);

static const char *in_tunnel(double named_width)
{
    return test_format(
        "duration = 1, nodes = 1500, radio = '802.11p', mobility = { model = 'waypoint', speed = {10, 90} }, "
        "apps = { { model = 'beacon', interval = {0.2, 0.4} } }, field = { size = {3000, 3000}, limit = -85, "
        "channel = { { model = 'tunnel', named_width = %g } } }",
        named_width);
}

Test(named_cells, a_model_of_the_users_own_can_name_cells)
{
    const char *expected = rig_answer(in_tunnel(0), (swans_options){.threads = 1});
    size_t asked_without = atomic_exchange(&paths_asked, 0);
    cr_assert_str_eq(rig_answer(in_tunnel(20), (swans_options){.threads = 1}), expected);
    assert_between(paths_asked, 1, asked_without / 10.0);
    cr_assert_str_eq(rig_answer(in_tunnel(20), (swans_options){.threads = 3}), expected);
}

Test(named_cells, a_checked_run_finds_a_receiver_outside_the_named_cells)
{
    swans_network *network = rig_create(in_tunnel(5), (swans_options){.check = true});
    swans_error error;
    cr_assert_eq(swans_run(network, &error), SWANS_FAILED);
    assert_contains(error.message, "channel model tunnel names cells");
    swans_destroy(network);
}

/* The linear field names no cells, remembers no arrivals, and counts each pair exactly. */
static void assert_as_linear(const char *keys)
{
    const char *scenario = test_format(
        "duration = 1.5, warmup = 0.1, nodes = 600, radio = '802.11p', "
        "apps = { { model = 'beacon', interval = {0.15, 0.25}, bin = 25 } }, "
        "actions = { { at = 0.53, nodes = '1*', switch = 'off' }, { at = 0.91, nodes = '1*', switch = 'on' } }, "
        "field = { size = {900, 900}, limit = -92, pathloss = { model = 'log-distance', exponent = 2.2 }, "
        "binning = '%%s', buildings = (function() local all = {} %s return all end)() }, %s",
        maps[2], keys);
    const char *expected = rig_answer(with_binning(scenario, "linear"), (swans_options){.threads = 1});
    const char *on_grid = with_binning(scenario, "grid");
    cr_assert_str_eq(rig_answer(on_grid, (swans_options){.threads = 1}), expected);
    cr_assert_str_eq(rig_finish(as_if_large(rig_create(on_grid, (swans_options){.threads = 3}))), expected);
}

Test(named_cells, moving_vehicles_get_the_results_of_the_linear_field)
{
    assert_as_linear("mobility = { model = 'manhattan', block = 100, speed = {5, 40} }");
}

Test(named_cells, standing_nodes_that_remember_their_receivers_notice_who_is_switched_or_runs_out)
{
    assert_as_linear("placement = 'grid', energy = { battery = 1.15 }");
}

Test(named_cells, some_random_scenarios_are_dense_enough_to_have_them)
{
    unsigned count = 0;
    for (uint64_t seed = 1; seed <= 30; seed++) {
        const char *keys = with_binning(random_scenario(seed, false).keys, "auto");
        if (!strstr(keys, "buildings"))
            continue;
        swans_network *network = rig_create(keys, (swans_options){.threads = 1});
        count += network->medium->regions->indexes->has_cells_named;
        swans_destroy(network);
    }
    cr_assert_geq(count, 3);
}

/* Some nodes climb far above the roofs, and above all heights that the scenario had. */
static const char *answer_after_climbing(const char *binning)
{
    swans_network *network =
        rig_create(test_format("duration = 0.6, radio = '802.11p', apps = { { model = 'beacon', interval = 0.2 } }, "
                               "placement = (function() local all = {} for i = 1, 200 do "
                               "all[i] = {math.random() * 900, math.random(0, 9) * 100, 1.5} end return all end)(), "
                               "field = { limit = -92, pathloss = { model = 'log-distance', exponent = 2.2 }, "
                               "binning = '%s', buildings = { height = 12, "
                               "file = (function() local all = {} %s return all end)() } }",
                               binning, maps[2]),
                   (swans_options){.threads = 1});
    rig_run_until(network, 0.25);
    for (size_t number = 0; number < 20; number++) {
        swans_point to = {45.0 * (double)number, 450};
        cr_assert_eq(swans_move(network, number, to, 300, number % 2 ? INFINITY : 2000, NULL), SWANS_OK);
    }
    rig_run_until(network, 0.6);
    cr_assert_eq(network->medium->regions->indexes->has_cells_named, strcmp(binning, "linear") != 0);
    const char *answer = test_format("%.0f received, %.0f lost", swans_result(network, "radio.received"),
                                     swans_result(network, "radio.lost"));
    swans_destroy(network);
    return answer;
}

Test(named_cells, nodes_that_are_sent_over_the_roofs_are_still_found)
{
    cr_assert_str_eq(answer_after_climbing("grid"), answer_after_climbing("linear"));
}
