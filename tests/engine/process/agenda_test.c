#include "engine/harness.h"

typedef struct {
    int free_runways, unrelated, tests;
    bool watched;
} airfield;

/* One simulation runs at a time here, and all of this is in one group. */
static airfield field;

typedef struct plane {
    void (*life)(struct plane *self);
    int number, height;
    jist_time span;
} plane;

JIST_CLASS(plane, AGENDA(), ACTION(climb, (int, metres)), ACTION(hail));

typedef struct {
    jist_time span;
} balloon;

JIST_CLASS(balloon, AGENDA(), ACTION(hail));
JIST_INTERFACE(hailable, ACTION(hail));

static void plane_on_agenda(plane *self)
{
    self->life(self);
}

static void plane_on_climb(plane *self, int metres)
{
    JIST_WRITE(self->height, self->height + metres);
}

static void plane_on_hail(plane *self)
{
    (void)self;
}

static void balloon_on_agenda(balloon *self)
{
    jist_wait(self->span);
}

static void balloon_on_hail(balloon *self)
{
    (void)self;
}

static plane_ref launch(void (*life)(plane *), int number, jist_time span)
{
    plane_ref made = plane_create(&(plane){life, number, 0, span});
    plane_start(made);
    return made;
}

static void report_wakes(plane *self)
{
    for (int i = 0; i < 3; i++) {
        jist_wake_reason woke = jist_wait_for_action(10);
        const char *why = woke.cause == JIST_WOKE_BY_TIME    ? "time"
                          : woke.which == plane_climb_action ? "climb"
                                                             : "hail";
        jist_print("%s %d@%" PRId64 " ", why, self->height, jist_now());
        jist_wait(2);
    }
}

static void act_on_plane(void *unused)
{
    (void)unused;
    plane_ref flying = launch(report_wakes, 0, 0);
    plane_climb_after(flying, 3, 100);
    plane_climb_after(flying, 4, 50);
    plane_hail_after(flying, 20);
    jist_wait(30);
    jist_print("%d", jist_exists(flying.handle));
}

Test(agenda, a_wait_ends_by_an_action_after_its_body_or_by_the_backstop)
{
    assert_prints(act_on_plane, "climb 100@3 time 150@15 hail 150@20 0");
}

static bool never(void *unused)
{
    (void)unused;
    return false;
}

static bool runway_is_free(void *unused)
{
    (void)unused;
    field.tests++;
    return JIST_READ(field.free_runways) > 0;
}

static void land(plane *self)
{
    const jist_trigger triggers[] = {{never, NULL, true}, {runway_is_free, NULL, field.watched}};
    jist_wake_reason woke = jist_wait_for(triggers, 2, self->span);
    jist_print("%d:%d@%" PRId64 " ", self->number, woke.which, jist_now());
    if (woke.cause != JIST_WOKE_BY_TRIGGER)
        return;
    JIST_WRITE(field.free_runways, field.free_runways - 1);
    JIST_REQUIRE(field.free_runways >= 0, "two planes are on one runway");
    jist_wait(10);
    JIST_WRITE(field.free_runways, field.free_runways + 1);
}

static void queue_for_runway(void *watched)
{
    field = (airfield){.free_runways = 1, .watched = watched};
    for (int i = 1; i <= 4; i++)
        launch(land, i, i == 3 ? 15 : JIST_END);
    for (int i = 0; i < 100; i++) {
        jist_wait(1);
        JIST_WRITE(field.unrelated, i);
    }
}

Test(agenda, polled_and_watched_triggers_wake_alike_but_watched_ones_are_tested_less)
{
    const char *expected = "1:1@0 2:1@10 3:-1@15 4:1@20 ";
    assert_prints(queue_for_runway, expected);
    cr_assert_gt(field.tests, 50);
    cr_assert_str_eq(run_on_all((jist_config){0}, queue_for_runway, "").output, expected);
    cr_assert_lt(field.tests, 12);
}

static void cruise(plane *self)
{
    jist_wait(self->span);
}

static bool is_high(void *unused, jist_handle member)
{
    (void)unused;
    field.tests++;
    return JIST_READ(plane_state((plane_ref){member})->height) >= 1000;
}

static void count_traffic(void *watched)
{
    field = (airfield){0};
    plane_ref early = launch(cruise, 1, 50);
    jist_wait(1);
    jist_population planes = jist_population_of(&plane_class);
    jist_population high = jist_population_including(planes, (jist_filter){is_high, NULL, watched});
    jist_population low = jist_population_excluding(planes, (jist_filter){is_high, NULL, watched});
    jist_population aloft = jist_population_union(high, jist_population_of(&balloon_class));
    jist_population all[] = {
        planes, high, low, aloft, jist_population_union(planes, low), jist_population_of(&hailable_class)};
    plane_ref late = launch(cruise, 2, 100);
    balloon_start(balloon_create(&(balloon){30}));
    plane_climb_after(late, 9, 1000);
    plane_climb_after(early, 19, 2000);
    const jist_trigger awaited[] = {jist_size_at_least(planes, 2),       jist_includes(high, late.handle),
                                    jist_size_at_least(aloft, 3),        jist_size_at_most(aloft, 2),
                                    jist_excludes(planes, early.handle), jist_size_at_most(planes, 0)};
    for (size_t i = 0; i < 6; i++) {
        jist_wait_for(&awaited[i], 1, JIST_END);
        jist_print("%" PRId64 ":", jist_now());
        for (size_t k = 0; k < 6; k++)
            jist_print("%zu", jist_population_size(all[k]));
        jist_handle first = {0};
        jist_print("%c ", !jist_population_members(high, &first, 1) ? '-'
                          : first.bits == early.handle.bits         ? 'e'
                                                                    : 'l');
    }
}

Test(agenda, populations_stay_live_through_filters_and_unions)
{
    const char *expected = "1:202123- 10:211223l 20:220323e 31:220222e 50:110111l 101:000000- ";
    assert_prints(count_traffic, expected);
    cr_assert_gt(field.tests, 50);
    cr_assert_str_eq(run_on_all((jist_config){0}, count_traffic, "").output, expected);
    cr_assert_eq(field.tests, 8);
}

static plane_ref stranger;

static bool looks_abroad(void *unused)
{
    (void)unused;
    return plane_state(stranger)->height > 0;
}

static void reach_beyond_group(void *unused)
{
    (void)unused;
    stranger = plane_create_in(jist_group_create(), NULL);
    jist_wait_for(&(jist_trigger){looks_abroad}, 1, JIST_END);
}

static bool blocks(void *unused)
{
    (void)unused;
    jist_wait(1);
    return true;
}

static void block_in_trigger(void *unused)
{
    (void)unused;
    jist_wait_for(&(jist_trigger){blocks}, 1, JIST_END);
}

Test(agenda, a_trigger_that_reaches_beyond_its_group_or_blocks_is_an_error)
{
    assert_fails(reach_beyond_group, "cannot read the state of an entity of another group");
    assert_fails(block_in_trigger, "trigger, filter or hook cannot block");
}

static void destroy_waiters(void *unused)
{
    (void)unused;
    field = (airfield){.watched = true};
    plane_ref first = launch(land, 1, JIST_END);
    launch(land, 2, JIST_END);
    launch(land, 3, JIST_END);
    jist_wait(5);
    plane_destroy(first);
    JIST_WRITE(field.free_runways, 1);
    jist_end_at(6);
}

Test(agenda, a_destroyed_waiter_gives_way_and_those_left_at_the_end_are_freed)
{
    assert_prints(destroy_waiters, "2:1@5 ");
}
