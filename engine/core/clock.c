/* Local time, and the calls that stop a run or schedule a function. */
#include "core/call.h"
#include "parallel/turn.h"

jist_time jist_now(void)
{
    return running_worker()->now;
}

void jist_refuse_delay(jist_time delay, const char *what)
{
    jist_fail(delay < 0 ? "negative %s: %s" : "%s of %s overflows the clock", what, jist_format_time(delay).text);
}

void jist_sleep(jist_time duration)
{
    worker *self = running_worker();
    self->now = jist_deadline(self, duration, "sleep");
}

void jist_rewind(jist_time time)
{
    worker *self = running_worker();
    JIST_REQUIRE(time >= self->current.time && time <= self->now, "cannot rewind to %s", jist_format_time(time).text);
    self->now = time;
}

void jist_end(void)
{
    worker *self = running_worker();
    jist_request_end(self, time_after(self->now, self->sim->horizon));
}

void jist_end_at(jist_time time)
{
    worker *self = running_worker();
    JIST_REQUIRE(time >= self->current.time, "cannot end at %s, which has passed", jist_format_time(time).text);
    jist_request_end(self, self->alone ? time : later(time, time_after(self->current.time, self->sim->horizon)));
}

void jist_run_at(jist_time time, jist_function *function, void *context)
{
    worker *self = running_worker();
    jist_sim *sim = self->sim;
    JIST_REQUIRE(time >= self->current.time, "cannot run a function at %s, which has passed",
                 jist_format_time(time).text);
    JIST_REQUIRE(self->counter, "a batch or task can schedule a function only during a visit");
    uint32_t depth = self->alone && time == self->current.time ? sim->lone_depth + 1 : 0;
    JIST_REQUIRE(depth <= sim->config.max_depth,
                 "time does not advance: a chain of more than %" PRIu32 " functions without delay",
                 sim->config.max_depth);
    function_box *box = pool_alloc(&self->memory, sizeof *box);
    *box = (function_box){function, context, depth};
    uint64_t call = call_with_pointer(CALL_FUNCTION, box);
    if (!self->alone && time != JIST_END) {
        post_call(self, time, self->current.target, call);
        return;
    }
    event lone = {time, next_order(self), sim->root, call};
    event_array *heap = &self->lone_calls;
    heap->items = jist_pool_grow(&self->memory, heap->items, &heap->capacity, heap->count + 1, sizeof lone);
    heap_push(heap->items, heap->count++, lone);
}

jist_time_text jist_format_time(jist_time time)
{
    const jist_config *config = &running_worker()->sim->config;
    jist_time_text shown;
    uint64_t unit = (uint64_t)config->unit_ticks;
    uint64_t ticks = time < 0 ? 0 - (uint64_t)time : (uint64_t)time;
    /* Long division, which is exact where a double would round. */
    char fraction[20] = "";
    size_t digits = 0;
    __extension__ unsigned __int128 rest = ticks % unit;
    for (uint64_t scale = 1; rest && scale < unit && digits < sizeof fraction - 1; scale *= 10) {
        fraction[digits++] = (char)('0' + rest * 10 / unit);
        rest = rest * 10 % unit;
    }
    (void)snprintf(shown.text, sizeof shown.text, "%s%" PRIu64 "%s%s %.16s", time < 0 ? "-" : "", ticks / unit,
                   digits ? "." : "", fraction, config->unit_name);
    return shown;
}
