#include "engine/harness.h"

#include <math.h>

enum { DRAWS = 100000, DISTRIBUTIONS = 14 };

static double draw(int which)
{
    const double drawn[DISTRIBUTIONS] = {
        which == 0 ? jist_uniform(2, 8) : 0,         which == 1 ? jist_exponential(3) : 0,
        which == 2 ? jist_normal(-1, 2) : 0,         which == 3 ? jist_lognormal(0, 0.5) : 0,
        which == 4 ? jist_gamma(0.5, 2) : 0,         which == 5 ? jist_gamma(9, 0.5) : 0,
        which == 6 ? jist_weibull(2, 1) : 0,         which == 7 ? jist_pareto(10, 1) : 0,
        which == 8 ? jist_triangular(0, 1, 4) : 0,   which == 9 ? (double)jist_poisson(3) : 0,
        which == 10 ? (double)jist_poisson(200) : 0, which == 11 ? (double)jist_geometric(0.25) : 0,
        which == 12 ? jist_bernoulli(0.3) : 0,       which == 13 ? (double)jist_random_below(6) : 0,
    };
    return drawn[which];
}

static void sample_all(void *tallies)
{
    for (int which = 0; which < DISTRIBUTIONS; which++)
        for (int i = 0; i < DRAWS; i++)
            jist_tally_add((jist_tally *)tallies + which, draw(which));
}

Test(random, each_distribution_has_its_textbook_mean_and_variance)
{
    const double moments[DISTRIBUTIONS][2] = {
        {5, 3},
        {3, 9},
        {-1, 4},
        {exp(0.125), (exp(0.25) - 1) * exp(0.25)},
        {1, 2},
        {4.5, 2.25},
        {sqrt(M_PI) / 2, 1 - M_PI / 4},
        {10.0 / 9, 10.0 / 81 / 8},
        {5.0 / 3, 13.0 / 18},
        {3, 3},
        {200, 200},
        {3, 12},
        {0.3, 0.21},
        {2.5, 35.0 / 12},
    };
    jist_tally tallies[DISTRIBUTIONS] = {0};
    cr_assert_eq(run_model((jist_config){.seed = 7}, sample_all, tallies).status, JIST_OK);
    for (int i = 0; i < DISTRIBUTIONS; i++) {
        assert_near(tallies[i].mean, moments[i][0], 4 * sqrt(moments[i][1] / DRAWS));
        assert_near(jist_tally_variance(&tallies[i]) / moments[i][1], 1, 0.05);
    }
}

static void count_tails(void *beyond)
{
    for (int i = 0; i < 10 * DRAWS; i++) {
        double x = jist_exponential(1);
        for (int k = 0; k < 6; k++)
            ((int *)beyond)[k] += x > 0.01 * pow(3.85, k);
    }
}

Test(random, the_exponential_has_its_shape_from_the_peak_to_the_tail)
{
    int beyond[6] = {0};
    cr_assert_eq(run_model((jist_config){.seed = 3}, count_tails, beyond).status, JIST_OK);
    for (int k = 0; k < 6; k++) {
        double share = exp(-0.01 * pow(3.85, k));
        assert_near(beyond[k], 10 * DRAWS * share, 4 * sqrt(10 * DRAWS * share * (1 - share)));
    }
}

static void draw_badly(void *unused)
{
    (void)unused;
    jist_exponential(NAN);
}

Test(random, a_parameter_out_of_range_fails_the_run)
{
    assert_fails(draw_badly, "needs a mean of at least 0");
}

static void keep_statistics(void *unused)
{
    (void)unused;
    jist_tally halves[2] = {0};
    for (int i = 1; i <= 10; i++)
        jist_tally_add(&halves[i > 3], 1e9 + i);
    jist_tally_merge(&halves[0], &halves[1]);
    jist_print("%.1f %.4f %.0f %.0f\n", halves->mean - 1e9, jist_tally_variance(halves), halves->min - 1e9,
               halves->max - 1e9);

    jist_level level = {0};
    jist_sleep(100);
    jist_level_set(&level, 4);
    jist_sleep(10);
    jist_level_set(&level, 1);
    jist_sleep(30);
    jist_print("%g %g %g\n", jist_level_mean(&level), level.min, level.max);

    jist_histogram *histogram = jist_histogram_create(0, 10, 5);
    jist_histogram *other = jist_histogram_create(0, 10, 5);
    for (int i = -1; i <= 10; i++)
        jist_histogram_add(i % 2 ? histogram : other, i);
    jist_histogram_merge(histogram, other);
    for (int bin = -1; bin <= 5; bin++)
        jist_print("%" PRIu64 " ", jist_histogram_count(histogram, bin));
    jist_print("%g", jist_histogram_quantile(histogram, 0.5));
    jist_histogram_destroy(histogram);
    jist_histogram_destroy(other);
}

Test(random, statistics_agree_with_sums_done_on_paper)
{
    assert_prints(keep_statistics, "5.5 9.1667 1 10\n1.75 1 4\n1 2 2 2 2 2 1 5");
}
