#include "engine/harness.h"

typedef struct {
    int unused;
} bystander;

JIST_CLASS(bystander, EVENT(note));

static void bystander_on_note(bystander *self)
{
    jist_print("%d", self->unused);
}

static void add_index(void *sums, size_t begin, size_t end)
{
    for (size_t i = begin; i < end; i++)
        ((size_t *)sums)[i] += i + 1;
}

static void share_out(void *unused)
{
    (void)unused;
    for (size_t count = 0; count < 1000; count = 3 * count + 1) {
        size_t *sums = jist_alloc_zeroed((count + 1) * sizeof *sums);
        jist_in_parallel(count, add_index, sums);
        for (size_t i = 0; i <= count; i++)
            JIST_REQUIRE(sums[i] == (i < count ? i + 1 : 0), "index %zu of %zu", i, count);
        jist_free(sums, (count + 1) * sizeof *sums);
    }
    bystander_note(bystander_create(&(bystander){7}));
}

Test(tasks, each_index_is_given_once_and_the_caller_goes_on_as_it_was)
{
    assert_prints(share_out, "7");
}

static void fail_from_the_middle(void *unused, size_t begin, size_t end)
{
    (void)unused;
    for (size_t i = begin; i < end; i++)
        JIST_REQUIRE(i < 40, "index %zu", i);
}

static void share_failing(void *unused)
{
    jist_in_parallel(100, fail_from_the_middle, unused);
    jist_print("went on");
}

static void try_failing(void *unused)
{
    jist_try(share_failing, unused);
    jist_print("caught");
}

Test(tasks, the_failure_of_the_lowest_index_fails_the_run)
{
    outcome result = run_on_all((jist_config){.lookahead = 1}, try_failing, NULL);
    assert_contains(result.error, "index 40");
    cr_assert_str_eq(result.output, "");
}

static bystander_ref target;

static void misbehave(void *how, size_t begin, size_t end)
{
    (void)begin;
    (void)end;
    switch (*(const char *)how) {
    case 'c':
        bystander_note(target);
        break;
    case 'v':
        jist_visit(target.handle);
        break;
    case 'd':
        jist_random();
        break;
    case 'p':
        jist_print("text");
        break;
    case 'g':
        jist_group_create();
        break;
    case 'w':
        jist_wait(1);
        break;
    default:
        jist_in_parallel(1, misbehave, how);
    }
}

static void share_misbehaving(void *how)
{
    target = bystander_create(NULL);
    jist_in_parallel(9, misbehave, how);
}

Test(tasks, what_would_depend_on_the_shares_is_refused)
{
    static const char *const cases[][2] = {{"c", "can call"},      {"v", "can visit"},    {"d", "can draw"},
                                           {"p", "can write"},     {"g", "make a group"}, {"w", "cannot block"},
                                           {"s", "share work out"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(run_on_all((jist_config){.lookahead = 1}, share_misbehaving, (void *)cases[i][0]).error,
                        cases[i][1]);
}
