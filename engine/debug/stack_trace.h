/* The calls that led to a fault. Both functions can be used in a signal handler. */
#ifndef JIST_DEBUG_STACK_TRACE_H
#define JIST_DEBUG_STACK_TRACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TRACE_FRAMES = 64 };

/* The innermost frame comes first. Of a deeper stack, the middle is left out. */
typedef struct {
    size_t count;
    bool starts_at_signal;
    /* For each frame an instruction, and the start of its function. */
    uintptr_t places[TRACE_FRAMES], functions[TRACE_FRAMES];
} stack_trace;

/* In a signal handler, it starts where the signal struck. */
void jist_capture_trace(stack_trace *trace);

/* Writes a line for each of the model's frames, each after a line break. */
void jist_describe_trace(const stack_trace *trace, char *text, size_t size);

#endif
