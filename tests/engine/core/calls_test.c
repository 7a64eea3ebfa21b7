#include "engine/harness.h"

typedef struct {
    double x, y;
} point;

typedef struct {
    int calls;
    jist_timeless kept;
} target;

JIST_CLASS(target, EVENT(small, (int8_t, a), (uint16_t, b), (bool, c)), EVENT(large, (point, where), (int64_t, n)),
           EVENT(text, (const char *, words), (jist_bytes, bytes), (const char *, none)),
           EVENT(keep, (jist_timeless, object)), EVENT(tick), BLOCKING(int, count), FIELD(int, calls), DESTROY());

JIST_INTERFACE(ticker, EVENT(tick));
JIST_INTERFACE(counter, BLOCKING(int, count));
JIST_INTERFACE(mismatch, EVENT(tick, (int, extra)));

static void target_on_small(target *self, int8_t a, uint16_t b, bool c)
{
    jist_print("%d: %d %d %d\n", self->calls++, a, b, c);
}

static void target_on_large(target *self, point where, int64_t n)
{
    jist_print("%d: %g %g %" PRId64 "\n", self->calls++, where.x, where.y, n);
}

static void target_on_text(target *self, const char *words, jist_bytes bytes, const char *none)
{
    const char *data = bytes.data;
    jist_print("%d: %s %zu %c%c %d\n", self->calls++, words, bytes.size, data[0], data[bytes.size - 1], !none);
}

static void target_on_keep(target *self, jist_timeless object)
{
    self->kept = jist_retain(object);
    jist_print("%s\n", (const char *)object.data);
}

static void target_on_tick(target *self)
{
    jist_print("tick %d at %" PRId64 "\n", self->calls++, jist_now());
}

static int target_on_count(target *self)
{
    return self->calls;
}

static void target_on_destroy(target *self)
{
    jist_release(self->kept);
}

static void send_arguments(void *unused)
{
    (void)unused;
    target_ref far = target_create_in(jist_group_create(), NULL);
    char words[] = "before";
    enum { LONG = 3000000 };
    char *bytes = memset(jist_alloc(LONG), 'b', LONG);
    bytes[LONG - 1] = 'e';
    target_small(far, -5, 65535, true);
    target_large(far, (point){1.5, -2}, INT64_MIN);
    target_text(far, words, (jist_bytes){bytes, LONG}, NULL);
    memset(words, 'x', strlen(words));
    jist_free(memset(bytes, 'x', LONG), LONG);
}

Test(calls, arguments_of_any_size_are_copied)
{
    assert_prints(send_arguments, "0: -5 65535 1\n1: 1.5 -2 -9223372036854775808\n2: before 3000000 be 1\n");
}

static _Atomic int finalized;

static void count_finalized(void *object)
{
    (void)object;
    finalized++;
}

static void share_object(void *unused)
{
    (void)unused;
    jist_timeless object = {memcpy(jist_timeless_alloc(7, count_finalized), "shared", 7)};
    for (int i = 0; i < 3; i++)
        target_keep(target_create_in(jist_group_create(), NULL), object);
    jist_end_at(5);
    target_keep_after(target_create(NULL), 100, object);
    jist_release(object);
}

Test(calls, a_timeless_object_is_shared_and_freed_once)
{
    assert_prints(share_object, "shared\nshared\nshared\n");
    cr_assert_eq(finalized, 4);
}

static void intern_values(void *unused)
{
    (void)unused;
    jist_timeless held = jist_intern("same", 5);
    for (int i = 0; i < 1000; i++)
        jist_release(jist_intern(&i, sizeof i));
    jist_timeless again = jist_intern("same", 5);
    jist_timeless prefix = jist_intern("same", 4);
    jist_print("%d %d %zu", held.data == again.data, held.data == prefix.data, jist_timeless_size(prefix));
    jist_release(held);
    jist_release(again);
    jist_release(prefix);
}

Test(calls, equal_values_are_interned_as_one)
{
    assert_prints(intern_values, "1 0 4");
}

static void use_proxies(void *unused)
{
    (void)unused;
    target_ref real = target_create_in(jist_group_create(), NULL);
    jist_handle both = jist_proxy(real.handle, (const jist_class *[]){&ticker_class, &counter_class}, 2);
    ticker_tick(ticker_proxy(real.handle));
    ticker_tick((ticker_ref){both});
    ticker_tick(ticker_proxy(both));
    jist_print("counted %d\n", counter_count((counter_ref){both}));
}

static void cast_proxy(void *unused)
{
    (void)unused;
    target_tick((target_ref){ticker_proxy(target_create(NULL).handle).handle});
}

static void widen_proxy(void *unused)
{
    (void)unused;
    counter_proxy(ticker_proxy(target_create(NULL).handle).handle);
}

static void mismatch_proxy_types(void *unused)
{
    (void)unused;
    mismatch_proxy(target_create(NULL).handle);
}

Test(calls, a_proxy_offers_its_interfaces_and_no_more)
{
    assert_prints(use_proxies, "tick 0 at 0\ntick 1 at 0\ntick 2 at 0\ncounted 3\n");
    assert_fails(cast_proxy, "names a proxy, which does not offer this method");
    assert_fails(widen_proxy, "cannot be widened to counter.count");
    assert_fails(mismatch_proxy_types, "its method tick has other types");
}

static void call_by_name(void *unused)
{
    (void)unused;
    const jist_class *type = jist_class_find("target");
    const jist_method *method = jist_method_find(type, "large");
    for (const jist_value_info *each = method->arguments; each->name; each++)
        jist_print("%s %s, ", each->type_name, each->name);
    jist_print("field %s\n", type->fields->name);
    char block[64] = {0};
    memcpy(block + method->arguments[1].offset, &(int64_t){42}, sizeof(int64_t));
    jist_handle made = jist_create(type, jist_group_of(jist_this()), NULL);
    jist_send(made, type, method, block);
    int count = 0;
    jist_call(made, type, jist_method_find(type, "count"), NULL, &count);
    jist_print("%d", count);
}

Test(calls, the_tables_describe_methods_and_can_call_them)
{
    assert_prints(call_by_name, "point where, int64_t n, field calls\n0: 0 0 42\n1");
}

static void set_timers(void *unused)
{
    (void)unused;
    target_ref kept = target_create(NULL);
    target_ref doomed = target_create(NULL);
    jist_timer fired = target_tick_after(kept, 5);
    jist_timer cancelled = target_tick_after(kept, 1000);
    target_tick_after(doomed, 2000);
    target_destroy(doomed);
    bool first = jist_cancel(cancelled);
    jist_print("%d %d %d\n", first, jist_cancel(cancelled), jist_timer_pending(fired));
    jist_wait(6);
    target_tick_after(kept, 1);
    jist_print("%d %d\n", jist_timer_pending(fired), jist_cancel(fired));
}

Test(calls, a_cancelled_timer_neither_fires_nor_moves_the_clock)
{
    assert_prints(set_timers, "1 0 1\ntick 0 at 5\n0 0\ntick 1 at 7\n");
    cr_assert_eq(run_model((jist_config){0}, set_timers, NULL).now, 7);
}

static void say(void *text)
{
    jist_log("%s", (const char *)text);
}

static void schedule_functions(void *unused)
{
    (void)unused;
    target_ref ticking = target_create(NULL);
    target_tick_after(ticking, 1500);
    target_tick_after(ticking, 2000);
    target_tick_after(ticking, 2001);
    jist_run_at(JIST_END, say, "the end");
    jist_run_at(1500, say, "before the events");
    jist_run_at(2001, say, "too late");
    jist_end_at(3000);
    jist_end_at(2000);
}

Test(calls, functions_run_at_their_time_and_the_end_is_inclusive)
{
    outcome result = run_on_all((jist_config){.unit_ticks = 1000, .unit_name = "ms"}, schedule_functions, NULL);
    cr_assert_str_eq(result.output,
                     "[1.5 ms] main 0: before the events\ntick 0 at 1500\ntick 1 at 2000\n[2 ms] main 0: the end\n");
}

static void reuse_one_slot(void *unused)
{
    (void)unused;
    target_ref first = target_create(NULL);
    target_destroy(first);
    int revived = 0;
    for (int i = 0; i < 10000; i++) {
        target_ref later = target_create(NULL);
        revived += jist_exists(first.handle);
        target_destroy(later);
    }
    jist_print("%d", revived);
}

Test(calls, a_stale_handle_never_comes_back_to_life)
{
    assert_prints(reuse_one_slot, "0");
}
