/* Local time, and the calls that stop a run or schedule a function. */
#include "core/call.h"

jist_time jist_now(void)
{
    return running_worker()->now;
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
