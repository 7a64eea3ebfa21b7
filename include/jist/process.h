/** @file
 * Processes: code that waits, written as plain loops and calls.
 *
 * Any event can block, at any depth of calls. Its live stack is then copied to the heap, and other
 * events use the same addresses until it resumes. So **never let other code hold a pointer to a local
 * across a blocking call**, unless the caller is under jist_on_own_stack(). The functions here copy
 * what they are given. Code that runs alone can block too, and goes on as an ordinary event.
 *
 * A timeout is a duration; JIST_END means none. Waiters are served first in, first out. */
#ifndef JIST_PROCESS_H
#define JIST_PROCESS_H

#include <jist/base.h>

JIST_BEGIN_C_

/** Suspends the caller until local time plus `duration`. Other events run meanwhile. */
JIST_API void jist_wait(jist_time duration);

/** If the caller has slept, waits until the rest of its group has reached its local time. */
JIST_API void jist_catch_up(void);

/** Calls `function` on a new stack of at least `size` bytes, whose locals stay in place while it
 *  blocks. That costs a few pages of memory and two memory mappings. */
JIST_API void jist_on_own_stack(size_t size, jist_function *function, void *context);

/** A cooperative thread in simulation time. It is an entity, and is destroyed when it ends. */
typedef struct {
    jist_handle handle;
} jist_thread;

/** Starts `function` in the caller's group at local time, with a copy of `size` bytes of `argument`. */
JIST_API jist_thread jist_thread_start(jist_function *function, const void *argument, size_t size);
/** The same in another group, at least the lookahead from now. */
JIST_API jist_thread jist_thread_start_in(jist_group group, jist_function *function, const void *argument, size_t size);
/** Waits for one tick. */
JIST_API void jist_yield(void);
/** Waits until a thread of the caller's group has ended. False on a timeout. */
JIST_API bool jist_thread_join(jist_thread thread, jist_time timeout);

/** A process that is blocked. The strings are valid during the call that reports it. */
typedef struct {
    uint64_t entity_id;
    /** The entity's class, and the method or function in which the process began. */
    const char *class_name, *method;
    /** Such as "lock runway", "a message from channel jobs" or "time 12 ticks". */
    const char *waits_for;
} jist_blocked_process;

/** From code that runs alone, such as a JIST_END function: reports each blocked process to `report`,
 *  if that is not NULL, in the order of their ids. Returns how many there are. */
JIST_API size_t jist_list_blocked(void (*report)(void *context, const jist_blocked_process *process), void *context);

JIST_END_C_

#endif
