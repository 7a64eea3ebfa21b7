#include "debug/observer.h"

#include "core/call.h"
#include "core/check.h"
#include "core/dispatch.h"
#include "process/waiter.h"

#include <stdlib.h>

bool jist_observer_init(worker *self)
{
    const jist_config *config = &self->sim->config;
    if (!config->cause_depth && !config->hook && !config->profile && !config->check && !self->sim->trace)
        return true;
    self->watch.observer = calloc(1, sizeof *self->watch.observer);
    self->careful_sends = true;
    return self->watch.observer;
}

void jist_observer_finish(worker *self)
{
    if (self->watch.observer && self->watch.observer->causes)
        jist_drop_cause(self, self->watch.observer->causes);
    free(self->watch.observer);
}

uint64_t jist_note_cause(worker *self, uint64_t call)
{
    jist_count_memory(self, JIST_MEMORY_EVENTS, sizeof(event));
    return self->sim->config.cause_depth ? jist_add_causes(self, call) : call;
}

void jist_dispatch_observed(worker *self)
{
    if (!self->alone)
        jist_count_memory(self, JIST_MEMORY_EVENTS, -(int64_t)sizeof(event));
    self->next.call = jist_untraced(self, self->next.call);
    jist_dispatch(self);
}

/* The call that an event runs or resumes. */
static uint64_t call_behind(uint64_t call)
{
    switch (call_id(call)) {
    case CALL_RESUME:
        return ((frame *)call_pointer(call))->call;
    case CALL_RETURN:
        return ((call_box *)call_pointer(call))->caller_frame->call;
    case CALL_WAKE:
    case CALL_TIMEOUT:
        return ((waiter *)call_pointer(call))->frame->call;
    default:
        return call;
    }
}

/* A line for JIST_TRACE. The random stream's state shows where two runs first drew differently. */
static void trace_event(const worker *self, uint64_t call, const jist_event_info *info)
{
    char values[256] = "resumed";
    if (info->arguments)
        jist_format_values(values, sizeof values, info->method->arguments, info->arguments);
    char text[512];
    (void)snprintf(text, sizeof text, "%s, %s %" PRIu64 ", stream %016" PRIx64 ": %s(%s)\n",
                   jist_format_time(info->time).text, info->type->name, info->entity_id, self->self->stream,
                   jist_call_name(call).text, info->arguments || call != self->current.call ? values : "");
    jist_emit(jist_write_to_file, self->sim->trace, text, strlen(text));
}

static void announce_event(worker *self, uint64_t call)
{
    const jist_config *config = &self->sim->config;
    const method_entry *entry = &jist_methods[call_id(call)];
    uint64_t inline_arguments = call >> 16;
    jist_event_info info = {self->current.time, self->self->id, jist_class_of(self->current.target), entry->method,
                            NULL};
    if (entry->method && call == self->current.call)
        info.arguments = entry->boxed ? (char *)call_pointer(call) + entry->header_size : (char *)&inline_arguments;
    /* A model's upkeep between phases may depend on the thread count. */
    if (self->sim->trace && !self->alone)
        trace_event(self, call, &info);
    self->unblockable++;
    if (config->hook)
        config->hook(config->hook_context, &info);
    self->unblockable--;
}

void jist_observe_event(worker *self)
{
    const jist_config *config = &self->sim->config;
    uint64_t call = call_behind(self->current.call);
    if (call_id(call) >= FIRST_METHOD && !jist_methods[call_id(call)].invoke)
        return; /* a proxy passes it on */
    if (config->cause_depth)
        self->watch.observer->running = jist_call_name(call);
    if (self->watch.checker)
        jist_check_before_event(self, call);
    bool is_checker_s =
        call_id(call) == CALL_FUNCTION && ((function_box *)call_pointer(call))->function == jist_check_for_deadlock;
    if (is_checker_s)
        return;
    if ((config->hook || self->sim->trace) && self->self)
        announce_event(self, call);
    if (config->profile)
        jist_charge_to(self, call);
}
