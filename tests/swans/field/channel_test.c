/* Channel models against their distributions and their oracles. */
#include "swans/rig.h"

#include "field/field.h"

enum { SAMPLES = 40000 };

static swans_network *with_field(const char *keys)
{
    return rig_create(test_format("duration = 1, placement = { {0, 0} }, field = { %s }", keys), (swans_options){0});
}

static double gain_between(const swans_network *network, swans_point from, swans_point to, uint32_t draw)
{
    const channel_effect *effect = network->field->effects;
    double share = 1;
    effect->model->apply(effect->config,
                         &(swans_paths){1, from, &to, .seed = 1, .least_share = 1e-30, .radios_ = &draw}, &share);
    cr_assert_leq(share, effect->greatest_gain);
    return share;
}

Test(channel, log_distance_is_its_formula)
{
    swans_network *network = with_field("pathloss = { model = 'log-distance', reference_loss = 40, exponent = 3.7 }");
    const configured_model *loss = &network->field->path_loss;
    for (unsigned step = 0; step < 2000; step++) {
        double distance = 0.5 * pow(1.01, step);
        double share = distance * distance;
        path_loss_of(network->field)->attenuate(loss->config, 0.1, &share, 1);
        assert_near(-10 * log10(share), 40 + 37 * log10(fmax(distance, 1)), 1e-4);
        assert_between(path_loss_of(network->field)->reach(loss->config, 0.1, share) / fmax(distance, 1), 1, 1.0001);
    }
    swans_destroy(network);
}

Test(channel, nakagami_gains_have_the_gamma_distribution)
{
    static const double levels[] = {0.01, 0.1, 0.5, 1, 2, 4};
    static const double shapes[] = {0.5, 1, 3};
    for (size_t k = 0; k < 3; k++) {
        swans_network *network = with_field(test_format("fading = 'nakagami', nakagami_m = %g", shapes[k]));
        for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
            double x = levels[i] * shapes[k];
            double expected = k == 0 ? erf(sqrt(x)) : 1 - exp(-x) * (k == 1 ? 1 : 1 + x + x * x / 2);
            unsigned below = 0;
            for (uint32_t draw = 0; draw < SAMPLES; draw++)
                below += gain_between(network, (swans_point){0}, (swans_point){0}, draw) < levels[i];
            assert_near((double)below / SAMPLES, expected,
                        4 * sqrt(expected * (1 - expected) / SAMPLES) + 1.0 / SAMPLES);
        }
        swans_destroy(network);
    }
}

static swans_point anywhere(uint64_t *stream, double side)
{
    double x = jist_unit_interval(jist_stream_next(stream));
    return (swans_point){side * (x - 0.25), side * (jist_unit_interval(jist_stream_next(stream)) - 0.25)};
}

Test(channel, shadowing_is_normal_symmetric_and_exponentially_correlated)
{
    static const double moves[] = {0, 5, 20, 40, 200};
    swans_network *network = with_field("shadowing = { sigma = 6, distance = 20, ceiling = 5 }");
    for (size_t k = 0; k < sizeof moves / sizeof *moves; k++) {
        uint64_t stream = k;
        double products = 0;
        unsigned over_two_sigmas = 0;
        for (unsigned i = 0; i < SAMPLES; i++) {
            swans_point from = anywhere(&stream, 1e6);
            swans_point to = {from.x + 300, from.y + 100};
            double gain = gain_between(network, from, to, 0);
            assert_equal(gain_between(network, to, from, 1), gain);
            products +=
                log10(gain) * log10(gain_between(network, from,
                                                 (swans_point){to.x + moves[k] * cos(i), to.y + moves[k] * sin(i)}, 0));
            over_two_sigmas += 10 * log10(gain) > 12;
        }
        assert_near(100 * products / SAMPLES / 36, exp(-moves[k] / 20), 0.04);
        assert_near((double)over_two_sigmas / SAMPLES, 0.02275, 0.003);
    }
    swans_destroy(network);
}

#define U_SHAPE "{ { {0, 0}, {30, 0}, {30, 30}, {20, 30}, {20, 10}, {10, 10}, {10, 30}, {0, 30} } }"

Test(channel, a_building_costs_its_walls_and_the_metres_inside)
{
    static const struct {
        swans_point from, to;
        double decibels;
    } rays[] = {{{-5, 5}, {35, 5}, 18 + 12}, {{-5, 20}, {35, 20}, 36 + 8}, {{5, 5}, {5, -50}, 9 + 2},
                {{2, 2}, {7, 2}, 2},         {{15, 20}, {15, 90}, 0},      {{-5, -5}, {5, 5}, 9 + 2 * M_SQRT2},
                {{-9, 40}, {50, 40}, 0},     {{3, 3}, {3, 3}, 0}};
    swans_network *network = with_field("buildings = " U_SHAPE);
    for (size_t i = 0; i < sizeof rays / sizeof *rays; i++) {
        assert_near(-10 * log10(gain_between(network, rays[i].from, rays[i].to, 0)), rays[i].decibels, 1e-9);
        assert_near(-10 * log10(gain_between(network, rays[i].to, rays[i].from, 0)), rays[i].decibels, 1e-9);
    }
    swans_destroy(network);
}

Test(channel, a_ray_passes_over_a_roof_or_through_it)
{
    swans_network *network = with_field("buildings = { file = " U_SHAPE ", height = 10, metre = 0 }");
    static const double heights[][3] = {{1, 1, 18}, {11, 11, 0}, {1, 19, 18}, {9, 99, 0}, {19, 1, 18}};
    for (size_t i = 0; i < sizeof heights / sizeof *heights; i++) {
        double share = 1;
        const channel_effect *effect = network->field->effects;
        effect->model->apply(effect->config,
                             &(swans_paths){1,
                                            {-5, 5},
                                            &(swans_point){35, 5},
                                            .least_share = 1e-30,
                                            .sender_height = heights[i][0],
                                            .receiver_heights = &heights[i][1]},
                             &share);
        assert_near(-10 * log10(share), heights[i][2], 1e-9);
    }
    swans_destroy(network);
}

/* Star-shaped buildings of all sizes, which overlap, and receivers inside and outside the city. */
Test(channel, the_walk_and_the_skyline_equal_testing_every_wall)
{
    enum { RECEIVERS = 300 };
#define STARS                                                                                                          \
    "(function() local all = {} for i = 1, 200 do local x, y, size, star = math.random() * 900, math.random() * 600, " \
    "8 + 90 * math.random() ^ 6, {} "                                                                                  \
    "for k = 1, 7 do local r = size * (0.3 + math.random()) star[k] = { x + r * math.cos(k * 0.89), y + r * "          \
    "math.sin(k * 0.89) } end all[i] = star end return all end)()"
    swans_network *networks[] = {with_field("buildings = " STARS),
                                 with_field("buildings = { exhaustive = true, file = " STARS " }")};
    uint64_t stream = 1;
    unsigned heard = 0;
    for (unsigned frame = 0; frame < 200; frame++) {
        swans_point receivers[RECEIVERS];
        double shares[2][RECEIVERS];
        for (size_t i = 0; i < RECEIVERS; i++) {
            receivers[i] = anywhere(&stream, 1500);
            shares[0][i] = shares[1][i] = pow(10, -7 * jist_unit_interval(jist_stream_next(&stream)));
        }
        swans_paths paths = {RECEIVERS, anywhere(&stream, 1200), receivers, .least_share = 1e-7};
        for (size_t k = 0; k < 2; k++)
            networks[k]->field->effects->model->apply(networks[k]->field->effects->config, &paths, shares[k]);
        for (size_t i = 0; i < RECEIVERS; i++) {
            assert_near(fmax(shares[0][i], 1e-7) / fmax(shares[1][i], 1e-7), 1, 1e-12);
            heard += shares[1][i] >= 1e-7;
        }
    }
    assert_between(heard, 5000, 50000);
    swans_destroy(networks[0]);
    swans_destroy(networks[1]);
}

Test(channel, a_broken_polygon_is_refused_with_its_line)
{
#define POLY(type, shape) "<additional>\n<poly id='7' type='" type "' shape='" shape "'/></additional>"
    static const char *const cases[][2] = {
        {POLY("building", "0,0 1,1 0,0"), "poly:2: the building \"7\" has fewer than three corners"},
        {POLY("building.yes", "0,0 9,9 9,0 0,9"), "poly:2: the building \"7\" has walls that cross"},
        {POLY("building", "0,0 9 9,9"), "poly:2: the y of a corner is missing"},
        {POLY("unknown", "0,0 9,0 9,9"), "one has \"unknown\": give polyconvert a --type-file"},
        {POLY("building' geo='1", "8,47 8.001,47 8,47.001"), "one is in degrees and one in metres"},
        {"<net/>", "this XML is <net>"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        test_file("poly", cases[i][0]);
        assert_contains(rig_refusal("duration = 1, placement = { {0, 0} }, field = { buildings = 'poly' }"),
                        cases[i][1]);
    }
}
