#include "engine/harness.h"

typedef enum {
    NEGATIVE_SLEEP,
    OVERFLOW,
    STALE_CALL,
    TOO_CLOSE,
    ZERO_HANDLE,
    FOREIGN_STATE,
    LOOP,
    MAKE_GROUP,
    HUGE_ALLOCATION
} fault;

typedef struct {
    jist_handle other;
} culprit;

JIST_CLASS(culprit, EVENT(misbehave, (int, how)), EVENT(talk));

static void culprit_on_talk(culprit *self)
{
    (void)self;
    jist_print("%" PRId64 " ", jist_now());
    jist_sleep(9);
    culprit_talk(culprit_this());
}

static void culprit_on_misbehave(culprit *self, int how)
{
    jist_print("before ");
    culprit_ref other = {how == ZERO_HANDLE ? (jist_handle){0} : self->other};
    if (how == STALE_CALL) {
        other = culprit_create(NULL);
        culprit_destroy(other);
    }
    jist_sleep(how == NEGATIVE_SLEEP ? -1 : how == OVERFLOW ? JIST_TIME_MAX : how == LOOP ? 0 : 9);
    if (how == FOREIGN_STATE)
        culprit_state(other);
    if (how == MAKE_GROUP)
        jist_group_create();
    if (how == HUGE_ALLOCATION)
        jist_free(jist_alloc((size_t)1 << 60), (size_t)1 << 60);
    culprit_misbehave(how == LOOP ? culprit_this() : other, how);
}

/* A talker on another worker may be well ahead when the fault happens at 20, and so may a later fault. */
static void stage(void *how)
{
    culprit_ref talker = culprit_create_in(jist_group_create(), NULL);
    culprit_ref first = culprit_create_in(jist_group_create(), &(culprit){talker.handle});
    culprit_ref second = culprit_create_in(jist_group_create(), NULL);
    culprit_talk(talker);
    culprit_misbehave_after(second, *(fault *)how == STALE_CALL ? 30 : 21, NEGATIVE_SLEEP);
    jist_sleep(20);
    culprit_misbehave(first, *(fault *)how);
}

static outcome assert_error(fault how, const char *error)
{
    outcome result = run_on_all((jist_config){.lookahead = 10, .max_depth = 3}, stage, &how);
    cr_assert_eq(result.status, JIST_FAILED);
    assert_contains(result.error, error);
    return result;
}

Test(errors, the_first_error_is_reported_and_later_output_is_dropped)
{
    outcome result =
        assert_error(NEGATIVE_SLEEP, "at 20 ticks, in culprit.misbehave of culprit 2: negative sleep: -1 ticks");
    cr_assert_str_eq(result.output, "0 9 18 before ");
    cr_assert_eq(result.now, 20);
}

Test(errors, each_names_time_entity_and_method)
{
    assert_error(
        OVERFLOW,
        "at 20 ticks, in culprit.misbehave of culprit 2: sleep of 9223372036854775806 ticks overflows the clock");
    assert_error(STALE_CALL, "at 29 ticks, in culprit.misbehave of a destroyed entity in group 2: the handle is stale");
    assert_error(TOO_CLOSE, "at 20 ticks, in culprit.misbehave of culprit 2: cannot call culprit.misbehave after 9 "
                            "ticks with a lookahead of 10");
    assert_error(ZERO_HANDLE, "the handle names no entity");
    assert_error(FOREIGN_STATE, "cannot read the state of an entity of another group");
    assert_error(MAKE_GROUP, "only code that runs alone can make a group");
    assert_error(LOOP, "at 20 ticks, in culprit.misbehave of culprit 2: time does not advance");
}

/* A sanitizer's allocator reports such a request itself. */
#if !defined(JIST_ADDRESS_SANITIZER) && !defined(JIST_THREAD_SANITIZER)
Test(errors, running_out_of_memory_is_returned)
{
    for (unsigned threads = 1; threads <= 3; threads++) {
        outcome result =
            run_model((jist_config){.threads = threads, .lookahead = 10}, stage, &(fault){HUGE_ALLOCATION});
        cr_assert_eq(result.status, JIST_NO_MEMORY);
        assert_contains(result.error, "out of memory");
    }
}
#endif

Test(errors, a_bad_configuration_names_its_field)
{
    cr_assert_null(jist_config_error(&(jist_config){.threads = JIST_MAX_THREADS}));
    assert_contains(jist_config_error(&(jist_config){.threads = JIST_MAX_THREADS + 1}), "threads");
    assert_contains(jist_config_error(&(jist_config){.lookahead = -1}), "lookahead");
    jist_sim *sim = NULL;
    jist_config later = {0};
    later.reserved_[0] = &later;
    cr_assert_eq(jist_sim_create(&later, &sim), JIST_INVALID);
}
