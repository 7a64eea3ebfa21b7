/* Tells AddressSanitizer and ThreadSanitizer about stacks that are copied, abandoned or switched.
 * In other builds these functions are empty. */
#ifndef JIST_PROCESS_SANITIZERS_H
#define JIST_PROCESS_SANITIZERS_H

#include "process/context.h"

/* Inlined so that no call begins on one fiber and ends on another. */
#define ANNOTATION static inline __attribute__((always_inline, unused))

/* One of several stacks that a thread takes turns on. */
typedef struct {
    const void *bottom;
    size_t size;
    void *fiber;
} stack_switch;

#ifdef JIST_ADDRESS_SANITIZER
#include <sanitizer/asan_interface.h>

/* The red zones between a saved frame's variables are lost. Later frames have theirs. */
ANNOTATION void forget_red_zones(const char *from, size_t size)
{
    __asan_unpoison_memory_region(from, size);
}

ANNOTATION void announce_stack(const char *bottom, size_t size)
{
    __sanitizer_start_switch_fiber(NULL, bottom, size);
    __sanitizer_finish_switch_fiber(NULL, NULL, NULL);
}
#else
#define forget_red_zones(from, size) ((void)(from), (void)(size))
#define announce_stack(bottom, size) ((void)(bottom), (void)(size))
#endif

#ifdef JIST_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>

/* ThreadSanitizer mirrors the call stack, so each copy of the stack needs a fiber of its own. */
ANNOTATION void enter_event_fiber(stack_context *context)
{
    context->thread_fiber = __tsan_get_current_fiber();
    if (!context->fiber)
        context->fiber = __tsan_create_fiber(0);
    __tsan_switch_to_fiber(context->fiber, 0);
}

ANNOTATION void leave_event_fiber(stack_context *context)
{
    __tsan_switch_to_fiber(context->thread_fiber, 0);
}

/* Moves on to a new fiber. The old one waits in `spent_fiber` for the frame that is being saved. */
ANNOTATION void set_fiber_aside(stack_context *context)
{
    context->spent_fiber = context->fiber;
    context->fiber = __tsan_create_fiber(0);
    __tsan_switch_to_fiber(context->fiber, 0);
}

ANNOTATION void keep_fiber(stack_context *context, frame *saved)
{
    saved->fiber = context->spent_fiber;
}

/* Destroys the running fiber, and goes on with that of `saved`, or with a new one. */
ANNOTATION void replace_fiber(stack_context *context, const frame *saved)
{
    void *spent = context->fiber;
    context->fiber = saved ? saved->fiber : __tsan_create_fiber(0);
    __tsan_switch_to_fiber(context->fiber, 0);
    __tsan_destroy_fiber(spent);
}

ANNOTATION void drop_fiber(const frame *saved)
{
    __tsan_destroy_fiber(saved->fiber);
}

ANNOTATION void finish_fibers(stack_context *context)
{
    if (context->fiber)
        __tsan_destroy_fiber(context->fiber);
}
#else
#define enter_event_fiber(context) ((void)(context))
#define leave_event_fiber(context) ((void)(context))
#define set_fiber_aside(context) ((void)(context))
#define keep_fiber(context, saved) ((void)(context), (void)(saved))
#define replace_fiber(context, saved) ((void)(context), (void)(saved))
#define drop_fiber(saved) ((void)(saved))
#define finish_fibers(context) ((void)(context))
#endif

ANNOTATION void announce_stack_switch(stack_switch *from, stack_switch *to)
{
#if defined(JIST_ADDRESS_SANITIZER)
    __sanitizer_start_switch_fiber(NULL, to->bottom, to->size);
    __sanitizer_finish_switch_fiber(NULL, &from->bottom, &from->size);
#elif defined(JIST_THREAD_SANITIZER)
    from->fiber = __tsan_get_current_fiber();
    to->fiber = to->fiber ? to->fiber : __tsan_create_fiber(0);
    __tsan_switch_to_fiber(to->fiber, 0);
#else
    (void)from;
    (void)to;
#endif
}

ANNOTATION void finish_stack_switch(stack_switch *left)
{
#ifdef JIST_THREAD_SANITIZER
    if (left->fiber)
        __tsan_destroy_fiber(left->fiber);
#else
    (void)left;
#endif
}

#endif
