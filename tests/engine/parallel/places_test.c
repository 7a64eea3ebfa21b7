#include "engine/harness.h"

#include "threads/region_votes.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { SIDE = 40, CELLS = SIDE * SIDE };

typedef struct {
    unsigned last_worker;
} cell;

JIST_CLASS(cell, EVENT(tick, (int, left)), EVENT(call, (jist_handle, to), (jist_time, delay)), EVENT(doze),
           BLOCKING(int, answer), EVENT(ask, (jist_handle, to)));

static cell_ref cells[CELLS];

static void cell_on_tick(cell *self, int left)
{
    self->last_worker = jist_worker_index();
    if (left)
        cell_tick_after(cell_this(), 10, left - 1);
}

static void cell_on_call(cell *self, jist_handle to, jist_time delay)
{
    (void)self;
    jist_sleep(delay);
    cell_tick((cell_ref){to}, 0);
}

static void cell_on_doze(cell *self)
{
    (void)self;
    jist_wait(1000);
}

static int cell_on_answer(cell *self)
{
    (void)self;
    return 1;
}

static void cell_on_ask(cell *self, jist_handle to)
{
    (void)self;
    jist_sleep(301);
    cell_answer((cell_ref){to});
    jist_print("%" PRId64, jist_now());
}

static const jist_config placed = {.lookahead = 1, .hop = 100, .max_distance = 5, .placed = true};

static cell_ref cell_at(double x, double y)
{
    jist_group group = jist_group_create();
    if (x >= 0)
        jist_group_place(group, x, y);
    return cell_create_in(group, NULL);
}

typedef struct {
    double x, y;
    jist_time delay;
} attempt;

static void call_across(void *context)
{
    const attempt *tried = context;
    cell_ref from = cell_at(1, 1);
    cell_call(from, cell_at(tried->x, tried->y).handle, tried->delay);
}

Test(places, a_call_must_cover_the_distance_on_any_threads)
{
    static const attempt least[] = {{1, 1, 1},      {1.5, 1, 101},      {2, 0, 101},
                                    {0, 3.01, 301}, {1, INFINITY, 501}, {-1, 0, 501}};
    for (size_t i = 0; i < sizeof least / sizeof *least; i++) {
        attempt tried = least[i];
        cr_assert_eq(run_on_all(placed, call_across, &tried).status, JIST_OK);
        tried.delay--;
        assert_contains(run_on_all(placed, call_across, &tried).error,
                        test_format("the distance to its group takes %" PRId64 " ticks", least[i].delay));
    }
}

static void ask_across(void *unused)
{
    (void)unused;
    cell_ref from = cell_at(0, 0);
    cell_ask(from, cell_at(3, 0).handle);
}

Test(places, an_answer_takes_the_way_back)
{
    cr_assert_str_eq(run_on_all(placed, ask_across, NULL).output, "602");
}

static void place_at(void *x)
{
    jist_group_place(jist_group_create(), *(double *)x, 0);
}

Test(places, a_place_needs_a_number_and_the_configuration)
{
    assert_contains(run_on_all(placed, place_at, &(double){NAN}).error, "cannot place a group at");
    assert_contains(run_on_all((jist_config){0}, place_at, &(double){0}).error, "`placed`");
}

static unsigned corner_workers;

static bool is_in_corner(unsigned index)
{
    return index % SIDE < SIDE / 4 && index / SIDE < SIDE / 4;
}

static unsigned last_worker_of(unsigned index)
{
    return ((const cell *)jist_state(&cell_class, cells[index].handle))->last_worker;
}

static bool is_anywhere(unsigned index)
{
    return index < CELLS;
}

static unsigned count_workers_of(bool (*is_chosen)(unsigned index))
{
    uint32_t seen = 0;
    for (unsigned i = 0; i < CELLS; i++)
        seen |= is_chosen(i) ? 1U << last_worker_of(i) : 0;
    return (unsigned)__builtin_popcount(seen);
}

static void count_corner_workers(void *unused)
{
    (void)unused;
    corner_workers = (unsigned)fmax(corner_workers, count_workers_of(is_in_corner));
}

static void fill_grid(void)
{
    for (unsigned row = 0; row < SIDE; row++)
        for (unsigned column = 0; column < SIDE; column++)
            cells[row * SIDE + column] = cell_at(column, row);
}

static void start_corner(void *unused)
{
    (void)unused;
    fill_grid();
    for (unsigned i = 0; i < CELLS; i++)
        if (is_in_corner(i))
            cell_tick(cells[i], 600);
    for (jist_time time = 5; time < 6000; time += 100)
        jist_run_at(time, count_corner_workers, NULL);
}

/* Cut by count, the corner is half of one region. */
Test(places, regions_follow_the_work)
{
    setenv("JIST_SCHEDULE", "1", true);
    jist_config config = placed;
    config.threads = 2;
    config.workers = 8;
    cr_assert_eq(run_model(config, start_corner, NULL).status, JIST_OK);
    cr_assert_geq(corner_workers, 7);
}

/* A bit for each count of regions that has been seen in use, and the first count. */
static uint32_t region_counts;
static unsigned first_region_count;

static void count_regions(void *unused)
{
    (void)unused;
    unsigned count = count_workers_of(is_anywhere);
    if (!region_counts)
        first_region_count = count;
    region_counts |= 1U << count;
}

static void start_everywhere(void *unused)
{
    (void)unused;
    fill_grid();
    for (unsigned i = 0; i < CELLS; i++)
        cell_tick(cells[i], 300);
    for (jist_time time = 5; time < 3000; time += 50)
        jist_run_at(time, count_regions, NULL);
}

Test(places, two_threads_begin_with_two_regions_and_can_change_to_one_for_each_worker)
{
    setenv("JIST_SCHEDULE", "1", true);
    jist_config config = placed;
    config.threads = 2;
    config.hop = 1;
    cr_assert_eq(run_model(config, start_everywhere, NULL).status, JIST_OK);
    assert_equal(first_region_count, 2);
    cr_assert(region_counts & 1U << 8, "%x", region_counts);
}

/* 0 if the partition stays for a thousand windows. The two kinds of window come in the ratio of `usual_count` to 3. */
static unsigned windows_until_change(region_votes *votes, bool is_coarse, window_shares usual, unsigned usual_count,
                                     window_shares unusual)
{
    for (unsigned window = 0; window < 1000; window++)
        if (vote_on_regions(votes, is_coarse, window % (usual_count + 3) < usual_count ? usual : unusual))
            return window + 1;
    return 0;
}

Test(places, the_count_of_regions_follows_a_lasting_load_but_not_a_pause_of_the_machine)
{
    const window_shares floods = {.working = 0.75, .long_waiting = 0.2};
    const window_shares short_waits = {.working = 0.8, .long_waiting = 0.02};
    const window_shares no_waits = {.working = 0.97};
    const window_shares pause = {.working = 0.4, .long_waiting = 0.6};
    region_votes votes = {0};
    assert_equal(windows_until_change(&votes, true, short_waits, 5, pause), 0);
    votes = (region_votes){0};
    unsigned first = windows_until_change(&votes, true, floods, 6, short_waits);
    assert_between(first, VOTES_FOR_REGIONS, 30);
    assert_equal(windows_until_change(&votes, false, short_waits, 6, floods), 0);
    assert_between(windows_until_change(&votes, false, no_waits, 6, pause), first + 1, 100);
}

static void mirror(void *unused)
{
    (void)unused;
    jist_print("%u %u ", last_worker_of(0), last_worker_of(1));
    for (unsigned row = 0; row < SIDE; row++)
        for (unsigned column = 0; column < SIDE; column++)
            jist_group_place(jist_group_of(cells[row * SIDE + column].handle), SIDE - 1 - column, row);
}

static void report_workers(void *unused)
{
    (void)unused;
    jist_print("%u %u ", last_worker_of(0), last_worker_of(1));
}

static void start_with_a_sleeper(void *unused)
{
    (void)unused;
    fill_grid();
    cell_doze(cells[0]);
    cell_tick(cells[0], 300);
    cell_tick(cells[1], 300);
    jist_run_at(100, mirror, NULL);
    jist_run_at(200, report_workers, NULL);
    jist_run_at(2000, mirror, NULL);
    jist_run_at(2100, mirror, NULL);
    jist_run_at(2200, report_workers, NULL);
}

Test(places, only_a_group_with_a_blocked_process_stays_behind_and_only_while_it_is_blocked)
{
    jist_config config = placed;
    config.threads = 1;
    config.workers = 2;
    cr_assert_str_eq(run_model(config, start_with_a_sleeper, NULL).output, "0 0 0 1 0 1 1 1 1 1 ");
}

Test(places, only_a_model_that_asks_has_more_workers_than_threads)
{
    setenv("JIST_PROCESSORS", "100", true);
    const struct {
        jist_config config;
        unsigned threads, workers;
    } cases[] = {
        {{.lookahead = 1, .threads = 3}, 3, 3},
        {{.lookahead = 1, .threads = 3, .placed = true}, 3, 12},
        {{.lookahead = 1, .threads = 2, .placed = true}, 2, 8},
        {{.lookahead = 1, .threads = 1, .placed = true}, 1, 1},
        {{.lookahead = 1, .threads = 2, .workers = 7}, 2, 7},
        {{.threads = 2, .workers = 7}, 2, 1},
        {{.lookahead = 1, .expected_groups = 1000000}, 64, 64},
        {{.lookahead = 1, .expected_groups = 2000000, .placed = true}, 100, 256},
        {{.lookahead = 1, .expected_groups = 250000, .placed = true}, 100, 200},
        {{.lookahead = 1, .threads = 3, .expected_groups = 100, .placed = true}, 3, 3},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        jist_sim *sim = NULL;
        cr_assert_eq(jist_sim_create(&cases[i].config, &sim), JIST_OK);
        assert_equal(jist_sim_threads(sim), cases[i].threads);
        assert_equal(jist_sim_workers(sim), cases[i].workers);
        jist_sim_destroy(sim);
    }
}
