#include "engine/harness.h"

/* Each event checks that it comes no earlier than the last, and that ties keep the order of sending. */
typedef struct {
    jist_time (*delay)(void);
    uint32_t population, left, sent, ran, last_number;
    jist_time last_time;
} load;

typedef struct {
    load *shared;
} probe;

JIST_CLASS(probe, EVENT(fire, (uint32_t, number)));

static void send_one(load *all, probe_ref to)
{
    jist_time now = jist_now();
    jist_sleep(1 + all->delay());
    probe_fire(to, ++all->sent);
    jist_rewind(now);
}

static void probe_on_fire(probe *self, uint32_t number)
{
    load *all = self->shared;
    JIST_REQUIRE(jist_now() > all->last_time || (jist_now() == all->last_time && number > all->last_number),
                 "out of order");
    all->last_time = jist_now();
    all->last_number = number;
    all->ran++;
    for (uint64_t children = jist_random_below(3); children && all->left; children--, all->left--)
        send_one(all, probe_this());
}

static void start(void *context)
{
    load *all = context;
    probe_ref target = probe_create(&(probe){all});
    for (uint32_t i = 0; i < all->population; i++)
        send_one(all, target);
}

static jist_time one_instant(void)
{
    return 999;
}

static jist_time uniform(void)
{
    return (jist_time)jist_random_below(1000000);
}

static jist_time nanoseconds_to_hours(void)
{
    return (jist_time)jist_random_below(UINT64_C(1) << jist_random_below(44));
}

static jist_time two_clusters(void)
{
    return (jist_time)jist_random_below(4) + (jist_bernoulli(0.5) ? INT64_C(1) << 40 : 0);
}

static jist_time mostly_soon(void)
{
    return (jist_time)jist_random_below(jist_bernoulli(0.9) ? 100 : 1000000);
}

Test(queue, events_run_in_order_under_any_distribution_and_population)
{
    jist_time (*const delays[])(void) = {one_instant, uniform, nanoseconds_to_hours, two_clusters, mostly_soon};
    static const uint32_t populations[] = {1, 9, 70, 300, 5000, 60000};
    for (size_t i = 0; i < 5; i++) {
        for (size_t k = 0; k < 6; k++) {
            load all = {delays[i], populations[k], 30000};
            outcome result = run_model((jist_config){.seed = i + 4 * k}, start, &all);
            cr_assert_eq(result.status, JIST_OK, "%s", result.error);
            cr_assert(all.ran == all.sent && all.ran >= populations[k]);
        }
    }
}

static void start_at_the_last_instant(void *context)
{
    jist_sleep(JIST_TIME_MAX);
    probe_fire(probe_create(&(probe){context}), 1);
}

Test(queue, the_last_instant_can_be_reached)
{
    load all = {0};
    cr_assert_eq(run_model((jist_config){0}, start_at_the_last_instant, &all).now, JIST_TIME_MAX);
    cr_assert_eq(all.ran, 1);
}
