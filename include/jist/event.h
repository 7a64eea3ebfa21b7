/** @file
 * What running model code can ask of the engine. Call these only inside a simulation. */
#ifndef JIST_EVENT_H
#define JIST_EVENT_H

#include <jist/base.h>

JIST_BEGIN_C_

/** Local time: the event's time plus all its sleeps so far. */
JIST_API jist_time jist_now(void);

/** Adds to local time, which stamps the calls made afterwards. It does not yield: the event still
 *  ends before any later one starts. A negative duration or an overflow fails the run. */
JIST_API void jist_sleep(jist_time duration);

/** Takes back sleeps: sets local time to one that this event has passed, as jist_now() gave it. */
JIST_API void jist_rewind(jist_time time);

/** Stops the run once every event up to local time plus the horizon has run. The horizon is
 *  `lookahead + max_distance * hop`, or zero in a model with one group. */
JIST_API void jist_end(void);

/** Stops the run once every event up to `time` has run. Unless the caller runs alone, a time closer
 *  than the horizon is moved out to it. The earliest request wins. */
JIST_API void jist_end_at(jist_time time);

/** Runs `function` at `time`. Scheduled by code that runs alone, it runs alone too, before the
 *  events of that time. Otherwise it is an event of the calling entity. At JIST_END it runs alone,
 *  after the stop. `context` is not copied. */
JIST_API void jist_run_at(jist_time time, jist_function *function, void *context);

/** The running entity. Code that runs alone belongs to a root entity in the first group. */
JIST_API jist_handle jist_this(void);

/** A number that names an entity of the caller's group uniquely and at every thread count. */
JIST_API uint64_t jist_id(jist_handle entity);

/** Whether an entity of the caller's group still exists. */
JIST_API bool jist_exists(jist_handle entity);

/** Destroys an entity of the caller's group: at once, or when the event ends if it is the running
 *  one. Its timers are dropped; any other call that reaches it fails the run. */
JIST_API void jist_destroy(jist_handle entity);

/** Cancels a timer of the caller's group. False if it had fired or been cancelled, or is zero. */
JIST_API bool jist_cancel(jist_timer timer);

JIST_API bool jist_timer_pending(jist_timer timer);

/** Prints to the simulation's output, in the order of events at any thread count. */
JIST_API void jist_print(const char *format, ...) JIST_PRINTF(1);

/** Writes one line to the simulation's log, headed by time and entity, in the order of events. */
JIST_API void jist_log(const char *format, ...) JIST_PRINTF(1);

typedef void jist_sink(void *context, const void *data, size_t size);

/** Copies `data` and hands it to `sink`, now or later: in the order of events, one call at a time.
 *  A sink may write files or shared memory, but must not call the engine. */
JIST_API void jist_emit(jist_sink *sink, void *context, const void *data, size_t size);

typedef struct {
    char text[64];
} jist_time_text;

/** A time in the simulation's display unit: `jist_format_time(jist_now()).text`. */
JIST_API jist_time_text jist_format_time(jist_time time);

/** Abandons the event and fails the run, with a message that gains time, entity and method. */
JIST_API JIST_NORETURN void jist_fail(const char *format, ...) JIST_PRINTF(1);

/** Fails the run unless the condition holds. */
#define JIST_REQUIRE(condition, ...) (__builtin_expect(!(condition), 0) ? jist_fail(__VA_ARGS__) : (void)0)

/** For code that may compute for long within one event: abandons the event if an interrupted run is out of
 *  `patience`. It costs next to nothing, and outside a simulation it does nothing. */
JIST_API void jist_heed_interrupt(void);

/** Memory from the running worker's pool, aligned to 16 bytes from that size on. These never return
 *  NULL: running out fails the run. Free with the size that was asked for, on any worker. */
JIST_API void *jist_alloc(size_t size) __attribute__((malloc, returns_nonnull));
JIST_API void *jist_alloc_zeroed(size_t size) __attribute__((malloc, returns_nonnull));
JIST_API void *jist_resize(void *memory, size_t old_size, size_t new_size) __attribute__((returns_nonnull));
/** Accepts NULL, and may also be called outside a simulation. */
JIST_API void jist_free(void *memory, size_t size);

JIST_END_C_

#endif
