/* Turns a stack overflow in a model into a failure that names the entity. */
#ifndef JIST_PROCESS_OVERFLOW_H
#define JIST_PROCESS_OVERFLOW_H

#include <signal.h>

enum { STACK_GUARD_SIZE = 1 << 16 };

typedef struct {
    stack_t ours, previous;
} overflow_watch;

/* Gives the calling thread a stack for the handler of SIGSEGV, and installs that once in the process.
 * Any fault that is not an overflow of a worker's stack goes to the handler that was there before. */
void jist_watch_stack(overflow_watch *watch);
void jist_unwatch_stack(overflow_watch *watch);

#endif
