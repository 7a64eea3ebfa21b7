#include "engine/harness.h"

typedef struct {
    jist_handle next;
    int pending;
} server;

JIST_CLASS(server, BLOCKING(void, blocking), EVENT(ordinary), BLOCKING(int, sum, (int, depth)),
           BLOCKING(const char *, greet, (const char *, name)), BLOCKING(int, divide, (int, a), (int, b)),
           BLOCKING(int, relay, (int, b)), BLOCKING(int, linger, (jist_time, duration)), EVENT(vanish),
           BLOCKING(jist_timeless, make));

static void server_on_ordinary(server *self)
{
    (void)self;
    jist_print("called at t=%" PRId64 "\n", jist_now());
    jist_sleep(1);
}

static void server_on_blocking(server *self)
{
    server_on_ordinary(self);
}

static void call_three_times(void *blocks)
{
    server_ref callee = server_create(NULL);
    for (int i = 0; i < 3; i++) {
        jist_print("i=%d t=%" PRId64 "\n", i, jist_now());
        if (blocks)
            server_blocking(callee);
        else
            server_ordinary(callee);
    }
}

Test(blocking, the_example_of_the_original_guide_prints_its_two_listings)
{
    cr_assert_str_eq(run_on_all((jist_config){0}, call_three_times, "").output,
                     "i=0 t=0\ncalled at t=0\ni=1 t=1\ncalled at t=1\ni=2 t=2\ncalled at t=2\n");
    assert_prints(call_three_times, "i=0 t=0\ni=1 t=0\ni=2 t=0\ncalled at t=0\ncalled at t=0\ncalled at t=0\n");
}

/* Blocks at the bottom of plain recursion, with locals at every level that must survive. */
static int descend(server *self, int levels, int depth)
{
    volatile int locals[5] = {levels, 1, 2, 3, depth};
    jist_sleep(levels ? 0 : 10);
    int below = levels ? descend(self, levels - 1, depth) : server_sum((server_ref){self->next}, depth - 1);
    return below + (locals[0] == levels && locals[4] == depth ? 0 : 1000000);
}

static int server_on_sum(server *self, int depth)
{
    return depth ? depth + descend(self, depth % 7 * 30, depth) : 0;
}

static void nest_across_groups(void *unused)
{
    (void)unused;
    server_ref ring[3];
    for (int i = 0; i < 3; i++)
        ring[i] = server_create_in(jist_group_create(), NULL);
    for (int i = 0; i < 3; i++)
        server_state(ring[i])->next = ring[(i + 1) % 3].handle;
    int sum = server_sum(ring[0], 50);
    jist_print("%d at %" PRId64, sum, jist_now());
}

Test(blocking, calls_nest_across_workers_and_each_return_takes_the_lookahead)
{
    assert_prints(nest_across_groups, "1275 at 1010");
}

static const char *server_on_greet(server *self, const char *name)
{
    (void)self;
    static char text[64];
    jist_wait(5);
    (void)snprintf(text, sizeof text, "hello %s", name);
    return text;
}

static int server_on_divide(server *self, int a, int b)
{
    (void)self;
    jist_wait(2);
    if (!b)
        jist_throw("cannot divide %d by zero", a);
    return a / b;
}

static int server_on_relay(server *self, int b)
{
    (void)self;
    return server_divide(server_this(), 6, b);
}

static jist_timeless server_on_make(server *self)
{
    (void)self;
    return (jist_timeless){memcpy(jist_timeless_alloc(5, NULL), "made", 5)};
}

static void use_results(void *unused)
{
    (void)unused;
    server_ref callee = server_create(NULL);
    jist_print("%s\n", server_greet(callee, "world"));
    jist_timeless made = server_make(callee);
    jist_print("%s\n", (const char *)made.data);
    jist_release(made);
    for (int divisor = 0; divisor <= 2; divisor += 2) {
        int result = -1;
        const char *error = server_relay_try(callee, &result, divisor);
        jist_print("%s, %d at %" PRId64 "\n", error ? error : "fine", result, jist_now());
    }
}

static void leave_uncaught(void *unused)
{
    (void)unused;
    server_relay(server_create(NULL), 0);
}

Test(blocking, results_and_errors_pass_up_through_callers)
{
    assert_prints(use_results, "hello world\nmade\ncannot divide 6 by zero, -1 at 7\nfine, 3 at 9\n");
    assert_fails(leave_uncaught, "at 2 ticks, in a function of main 0: uncaught error: cannot divide 6 by zero");
}

static int server_on_linger(server *self, jist_time duration)
{
    self->pending++;
    jist_wait(duration);
    return self->pending--;
}

static void server_on_vanish(server *self)
{
    (void)self;
    server_destroy(server_this());
}

typedef struct {
    server_ref callee;
    jist_time duration;
} visit;

static void pay_visit(void *context)
{
    const visit *planned = context;
    int pending = 0;
    const char *error = server_linger_try(planned->callee, &pending, planned->duration);
    jist_print("%d%s ", pending, error ? error : "");
}

static void call_many_at_once(void *unused)
{
    (void)unused;
    server_ref callee = server_create(NULL);
    for (jist_time duration = 40; duration; duration -= 10)
        jist_thread_start(pay_visit, &(visit){callee, duration}, sizeof(visit));
    server_vanish_after(callee, 35);
}

Test(blocking, many_calls_can_be_pending_on_one_entity_and_fail_if_it_goes)
{
    assert_prints(call_many_at_once, "4 3 2 0the entity was destroyed during the call ");
}

static void add_later(void *pointer)
{
    jist_wait(3);
    **(int **)pointer += 5;
}

static void share_a_local(void *unused)
{
    (void)unused;
    int local = 1;
    int *pointer = &local;
    jist_thread_join(jist_thread_start(add_later, (void *)&pointer, sizeof pointer), JIST_END);
    jist_print("%d at %" PRId64, local, jist_now());
}

static void wait_for_ever(void *unused)
{
    (void)unused;
    jist_wait_for_action(JIST_END);
}

static void use_own_stacks(void *unused)
{
    (void)unused;
    jist_on_own_stack(4096, share_a_local, NULL);
    jist_wait(1);
    jist_on_own_stack(4096, wait_for_ever, NULL);
}

static void fail_on_own_stack(void *unused)
{
    (void)unused;
    jist_on_own_stack(4096, leave_uncaught, NULL);
}

Test(blocking, locals_can_be_shared_from_a_stack_of_ones_own)
{
    assert_prints(use_own_stacks, "6 at 3");
    assert_fails(fail_on_own_stack, "cannot divide");
}

static int recurse(volatile int depth)
{
    volatile char filler[512] = {1};
    return depth < 0 ? 0 : recurse(depth + 1) + filler[depth % 512];
}

static void overflow(void *unused)
{
    (void)unused;
    jist_print("%d", recurse(0));
}

static void overflow_in_thread(void *own_stack)
{
    jist_wait(4);
    if (*(bool *)own_stack)
        jist_on_own_stack(4096, overflow, NULL);
    overflow(NULL);
}

static void start_overflow(void *own_stack)
{
    jist_thread_start_in(jist_group_create(), overflow_in_thread, own_stack, sizeof(bool));
}

Test(blocking, a_stack_overflow_names_the_entity)
{
    for (int own_stack = 0; own_stack < 2; own_stack++) {
        outcome result =
            run_on_all((jist_config){.lookahead = 1, .stack_size = 2 << 20}, start_overflow, &(bool){own_stack});
        assert_contains(result.error, "at 4 ticks, in thread.run of thread 1: stack overflow");
    }
}
