/* WINNER+ B1 and the channels of 3GPP TR 37.885 against their formulas, at 5.9 GHz. */
#include "swans/rig.h"

#include "medium/medium.h"

#include <math.h>

enum { PAIRS = 20000 };
#define WAVELENGTH (SPEED_OF_LIGHT / 5.9e9)
/* It lies between (0, 0) and any place to the north-east. */
#define HOUSE "{ { {2, 2}, {900, 2}, {900, 900}, {2, 900} } }"

static swans_network *with_field(const char *keys)
{
    return rig_create(test_format("duration = 1, placement = { {0, 0} }, field = { %s }", keys), (swans_options){0});
}

/* In dB, from (0, 0). Each `radio` makes another pair. */
static double loss_to(const swans_network *network, swans_point place, uint32_t radio)
{
    const channel_chain *chain = &network->medium->channel;
    double share = swans_share_at(network->medium, 5.9e9, hypot(place.x, place.y));
    swans_paths paths = {
        .count = 1, .receivers = &place, .wavelength = WAVELENGTH, .seed = 1, .least_share = 1e-30, .radios_ = &radio};
    for (size_t i = 0; i < chain->stage_count; i++) {
        const channel_stage *stage = &chain->stages[i];
        stage->model->apply(stage->config, &paths, &share);
    }
    return -10 * log10(share);
}

static double loss_under(const char *keys, double east, double north)
{
    swans_network *network = with_field(keys);
    double loss = loss_to(network, (swans_point){east, north}, 1);
    swans_destroy(network);
    return loss;
}

static double winner_in_sight(double distance, double height)
{
    double lg = log10(fmax(distance, 3));
    double near = 22.7 * lg + 27 + 20 * log10(5.9);
    double far = 40 * lg + 7.56 - 34.6 * log10(height) + 2.7 * log10(5.9);
    return fmax(distance < 13.33 * height * height * 5.9 ? near : far, 20 * lg + 46.4 + 20 * log10(5.9 / 5));
}

static double winner_round_corner(double first, double second)
{
    double exponent = fmax(2.8 - 0.0024 * first, 1.84);
    return winner_in_sight(first, 1.5) + 17.3 - 12.5 * exponent + 10 * exponent * log10(second) + 3 * log10(5.9);
}

Test(vehicle_channels, losses_at_100_m_are_the_published_ones)
{
    assert_near(loss_under("pathloss = 'winner-b1'", 100, 0), 100.1, 0.05);
    assert_near(loss_under("pathloss = { model = 'winner-b1', effective_height = 1.5 }", 100, 0), 87.8, 0.05);
    assert_near(loss_under("pathloss = { model = '3gpp-highway', blockage = false }", 100, 0), 87.8, 0.05);
    assert_near(loss_under("pathloss = { model = '3gpp-urban', blockage = false }", 100, 0), 86.2, 0.05);
    assert_near(loss_under("pathloss = '3gpp-urban', buildings = " HOUSE, 60, 80), 111.4, 0.05);
    assert_near(loss_under("pathloss = '3gpp-highway', buildings = " HOUSE, 60, 80), 111.4, 0.05);
}

Test(vehicle_channels, winner_b1_has_its_break_point_and_goes_round_corners)
{
    swans_network *network =
        with_field("pathloss = { model = 'winner-b1', effective_height = 1.5 }, buildings = " HOUSE);
    for (unsigned step = 0; step < 150; step++) {
        double distance = pow(1.05, step);
        assert_near(loss_to(network, (swans_point){distance, 0}, 1), winner_in_sight(distance, 1.5), 0.03);
    }
    static const swans_point corners[] = {{20, 30}, {200, 15}, {15, 200}, {500, 100}};
    for (const swans_point *each = corners; each < corners + sizeof corners / sizeof *corners; each++)
        assert_near(loss_to(network, *each, 1),
                    fmin(winner_round_corner(each->x, each->y), winner_round_corner(each->y, each->x)), 0.03);
    swans_destroy(network);
}

Test(vehicle_channels, a_raised_antenna_adds_to_the_effective_height)
{
    swans_network *network = with_field("pathloss = 'winner-b1'");
    const swans_path_loss_model *model = path_loss_of(network->medium);
    const void *config = network->medium->channel.path_loss.config;
    double share = 1000 * 1000;
    model->attenuate_raised(config, WAVELENGTH, &share, 1, 0, &(double){4});
    assert_near(-10 * log10(share), winner_in_sight(1000, 1.5), 0.03);
    cr_assert_geq(model->reach_raised(config, WAVELENGTH, share, 4), 1000);
    swans_destroy(network);
}

Test(vehicle_channels, the_reach_is_where_the_share_is)
{
    static const char *const names[] = {"winner-b1", "3gpp-highway", "3gpp-urban"};
    for (size_t i = 0; i < 3; i++) {
        swans_network *network = with_field(test_format("pathloss = '%s'", names[i]));
        for (unsigned step = 0; step < 100; step++) {
            double distance = 3 * pow(1.1, step);
            double share = swans_share_at(network->medium, 5.9e9, distance);
            assert_between(swans_distance_for(network->medium, 5.9e9, share) / distance, 1 - 1e-12, 1.0001);
        }
        swans_destroy(network);
    }
}

/* Of a normal draw that is cut off at 0. */
static double chance_above_zero(double mean, double sigma)
{
    return erfc(-mean / sigma / M_SQRT2) / 2;
}

static double mean_above_zero(double mean, double sigma)
{
    return mean * chance_above_zero(mean, sigma) + sigma * exp(-mean * mean / sigma / sigma / 2) / sqrt(2 * M_PI);
}

Test(vehicle_channels, vehicles_block_pairs_with_the_reports_chances_and_losses)
{
    const struct {
        const char *keys;
        double distance, in_sight, mean, sigma;
    } cases[] = {
        {"pathloss = '3gpp-urban'", 100, 1.05 * exp(-1.14), 5, 4},
        {"pathloss = '3gpp-urban', buildings = " HOUSE, 100, 1.05 * exp(-1.14), 5, 4},
        {"pathloss = { model = '3gpp-highway', antenna_height = 0.75 }", 200, 0.7034, 9, 4.5},
        {"pathloss = '3gpp-highway'", 800, 0.215, 5 + 15 * log10(800) - 41, 4},
        {"pathloss = { model = '3gpp-highway', antenna_height = 3 }", 800, 1, 5, 4},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        swans_network *network = with_field(cases[i].keys);
        double in_sight = -10 * log10(swans_share_at(network->medium, 5.9e9, cases[i].distance));
        double weakened = 0;
        double sum = 0;
        for (uint32_t radio = 1; radio <= PAIRS; radio++) {
            double added = loss_to(network, (swans_point){cases[i].distance, 0}, radio) - in_sight;
            weakened += added > 1e-9;
            sum += added;
        }
        double blocked = 1 - cases[i].in_sight;
        assert_near(weakened / PAIRS, blocked * chance_above_zero(cases[i].mean, cases[i].sigma), 0.012);
        assert_near(sum / PAIRS, blocked * mean_above_zero(cases[i].mean, cases[i].sigma), 0.12);
        swans_destroy(network);
    }
}

Test(vehicle_channels, a_pair_has_one_state_in_both_directions)
{
    swans_paths there = {.seed = 1, .sender_ = 3, .radios_ = &(uint32_t){8}, .salt_ = 1};
    swans_paths back = {.seed = 1, .sender_ = 8, .radios_ = &(uint32_t){3}, .salt_ = 2};
    cr_assert_eq(swans_pair_bits(&there, 0), swans_pair_bits(&back, 0));
    back.seed++;
    cr_assert_neq(swans_pair_bits(&there, 0), swans_pair_bits(&back, 0));
}

Test(vehicle_channels, the_loss_of_walls_applies_only_if_it_is_asked_for)
{
    assert_near(loss_under("pathloss = 'winner-b1', buildings = { law = 'walls', wall = 7, metre = 0, file = " HOUSE
                           " }",
                           60, 80),
                107.1, 0.05);
    assert_contains(rig_refusal("duration = 1, nodes = 2, field = { size = {9, 9}, pathloss = 'winner-b1', "
                                "buildings = { wall = 7, file = " HOUSE " } }"),
                    "law = \"walls\"");
}

Test(vehicle_channels, the_sweep_of_a_town_finds_what_testing_every_wall_does)
{
    static const char *const fields[] = {"pathloss = '3gpp-urban', shadowing = { sigma = 3, ceiling = 1 }",
                                         "pathloss = '3gpp-highway'", "pathloss = 'winner-b1'"};
    for (size_t i = 0; i < 3; i++) {
        const char *answers[2];
        for (int is_exhaustive = 0; is_exhaustive < 2; is_exhaustive++)
            answers[is_exhaustive] = rig_answer(
                test_format(
                    "duration = 0.12, nodes = 250, radio = 'lte-v2x', apps = { 'beacon' }, mobility = 'manhattan', "
                    "field = { %s, limit = -94, size = {800, 800}, buildings = { exhaustive = %s, file = "
                    "(function() local all = {} for i = 0, 63 do local x, y = i // 8 * 100 + 10, i %% 8 * 100 + 10 "
                    "all[i + 1] = { {x, y}, {x + 80, y}, {x + 80, y + 80}, {x, y + 50} } end return all end)() } }",
                    fields[i], is_exhaustive ? "true" : "false"),
                (swans_options){.threads = 1});
        cr_assert_null(strstr(answers[0], "\"digest\": \"0000000000000000\""));
        cr_assert_str_eq(answers[0], answers[1]);
    }
}
