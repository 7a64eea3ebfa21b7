#include "engine/harness.h"
#include "engine/parallel/random_model.h"

JIST_CLASS(actor, EVENT(act, (int, fuel)));

static jist_group groups[MOST_ACTORS];

static void actor_on_act(actor *self, int fuel)
{
    act(self, fuel);
}

static void make_groups(unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        groups[i] = jist_group_create();
}

static uint64_t spawn(const actor *state)
{
    return actor_create_in(groups[state->group], state).handle.bits;
}

static void send(uint64_t to, jist_time delay, int fuel)
{
    jist_time now = jist_now();
    jist_sleep(delay);
    actor_act((actor_ref){{to}}, fuel);
    jist_rewind(now);
}

static uint64_t arm(jist_time delay, int fuel)
{
    return actor_act_after(actor_this(), delay, fuel).bits;
}

static bool cancel(uint64_t timer)
{
    return jist_cancel((jist_timer){timer});
}

static uint64_t self(void)
{
    return jist_this().bits;
}

static void print(const char *line)
{
    jist_print("%s", line);
}

static const kernel engine = {make_groups, spawn, send, arm, cancel, self, jist_now, jist_end, print};

#ifdef JIST_THREAD_SANITIZER
enum { SEEDS = 24 };
#else
enum { SEEDS = 48 };
#endif

Test(determinism, random_models_print_what_the_serial_reference_does_on_any_threads)
{
    size_t bytes = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        world all = random_world(seed, &engine);
        outcome result = run_on_all((jist_config){.seed = seed, .lookahead = all.lookahead}, set_up_world, &all);
        cr_assert_eq(result.status, JIST_OK, "%s", result.error);
        cr_assert_str_eq(result.output, run_reference(seed), "seed %" PRIu64 " differs from the reference", seed);
        bytes += strlen(result.output);
    }
    cr_assert_gt(bytes, (size_t)SEEDS * 10000);
}

static const char *run_in_steps(world *all, jist_function *between)
{
    FILE *output = fopen(test_path("steps"), "w");
    jist_sim *sim = NULL;
    cr_assert_eq(jist_sim_create(&(jist_config){.threads = 3, .lookahead = all->lookahead, .output = output}, &sim),
                 JIST_OK);
    cr_assert_eq(jist_sim_call(sim, set_up_world, all), JIST_OK);
    for (jist_time until = 0; until < INT64_C(1) << 44; until += 1 + until / 3) {
        cr_assert_eq(jist_sim_run_until(sim, until), JIST_OK);
        cr_assert(!between || jist_sim_call(sim, between, all) == JIST_OK, "%s", jist_sim_error(sim));
    }
    cr_assert_eq(jist_sim_run(sim), JIST_OK);
    jist_sim_destroy(sim);
    cr_assert_eq(fclose(output), 0);
    return test_read(test_path("steps"));
}

Test(determinism, running_in_steps_changes_nothing)
{
    for (uint64_t seed = 1; seed <= 8; seed++) {
        world all = random_world(seed, &engine);
        cr_assert_str_eq(run_in_steps(&all, NULL), run_reference(seed));
    }
}

static void shuffle_groups(void *context)
{
    static uint64_t stream;
    for (unsigned i = 0; i < ((const world *)context)->group_count; i++)
        cr_assert(jist_group_move(groups[i], (unsigned)(jist_stream_next(&stream) % jist_worker_count())));
}

Test(determinism, moving_groups_between_steps_changes_nothing)
{
    for (uint64_t seed = 1; seed <= 8; seed++) {
        world all = random_world(seed, &engine);
        cr_assert_str_eq(run_in_steps(&all, shuffle_groups), run_reference(seed));
    }
}

typedef struct {
    int children;
} family;

JIST_CLASS(family, EVENT(grow, (int, depth)));

static void family_on_grow(family *self, int depth)
{
    jist_print("%" PRIu64 " %" PRIu64 "\n", jist_id(jist_this()), jist_random());
    jist_sleep(10);
    for (; depth && self->children < 2; self->children++)
        family_grow(family_create_in(groups[jist_random_below(8)], NULL), depth - 1);
    family_destroy(family_this());
}

static void start_family(void *unused)
{
    (void)unused;
    make_groups(8);
    family_grow(family_create(NULL), 8);
}

Test(determinism, ids_and_streams_of_new_entities_follow_the_seed_alone)
{
    const char *first = run_on_all((jist_config){.seed = 1, .lookahead = 10}, start_family, NULL).output;
    cr_assert_gt(strlen(first), 511 * 20);
    cr_assert_str_neq(first, run_model((jist_config){.seed = 2, .lookahead = 10}, start_family, NULL).output);
}
