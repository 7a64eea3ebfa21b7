#include "debug/stack_trace.h"

#include "debug/source_line.h"

#include <stdio.h>
#include <string.h>
#include <unwind.h>

enum { MOST_FRAMES_SHOWN = 16 };

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *frame, void *context)
{
    stack_trace *trace = context;
    int was_interrupted = 0;
    uintptr_t place = _Unwind_GetIPInfo(frame, &was_interrupted);
    if (was_interrupted) {
        trace->count = 0;
        trace->starts_at_signal = true;
    }
    if (!place)
        return _URC_END_OF_STACK;
    if (trace->count == TRACE_FRAMES) {
        enum { HALF = TRACE_FRAMES / 2 };
        memmove(trace->places + HALF, trace->places + HALF + 1, (HALF - 1) * sizeof place);
        memmove(trace->functions + HALF, trace->functions + HALF + 1, (HALF - 1) * sizeof place);
        trace->count--;
    }
    /* A return address may already belong to the next line. */
    trace->places[trace->count] = place - !was_interrupted;
    trace->functions[trace->count++] = _Unwind_GetRegionStart(frame);
    return _URC_NO_REASON;
}

void jist_capture_trace(stack_trace *trace)
{
    *trace = (stack_trace){0};
    _Unwind_Backtrace(add_frame, trace);
}

static bool came_before(const stack_trace *trace, size_t frame)
{
    for (size_t i = 0; i < frame; i++)
        if (trace->places[i] == trace->places[frame])
            return true;
    return false;
}

void jist_describe_trace(const stack_trace *trace, char *text, size_t size)
{
    *text = '\0';
    bool recursing = false;
    for (size_t frame = 0, shown = 0; frame < trace->count && shown < MOST_FRAMES_SHOWN; frame++) {
        size_t used = strlen(text);
        bool repeats = came_before(trace, frame);
        if (!repeats)
            jist_describe_code(trace->places[frame], !frame && trace->starts_at_signal, text + used, size - used);
        else if (!recursing)
            (void)snprintf(text + used, size - used, "\n  and so on, in a recursion");
        recursing = repeats;
        shown += text[used] != '\0';
    }
}
