/* Private: what the network simulator needs in order to diagnose models in its own terms, and to size its runs. */
#ifndef JIST_DETAIL_DIAGNOSIS_H
#define JIST_DETAIL_DIAGNOSIS_H

#include <jist/reflect.h>

/* Where a run failed, crashed or was cut off. */
struct jist_site_ {
    jist_handle entity;
    /* The running method, or NULL; and its arguments, if they are still known. */
    const jist_method *method;
    const void *arguments;
    /* The functions on the stack, the innermost first. */
    const uintptr_t *functions;
    size_t function_count;
};

/* From code that runs alone: lets `locate` say where an event is, in place of "in class.method of class id". It may
 * be called in a signal handler, and returns false if it has nothing better. */
JIST_API void jist_locate_with_(bool (*locate)(void *context, const struct jist_site_ *site, char *text, size_t size),
                                void *context);

/* Whether JIST_CHECK is set in the environment. */
JIST_API bool jist_check_is_asked_for_(void);

/* The bytes that the machine has to spare, or the limit of this process's cgroup if that is less. */
JIST_API size_t jist_available_memory_(void);

/* As jist_worker_index(), but the check of global variables does not take it to excuse the event's writes. */
JIST_API unsigned jist_own_worker_(void);

/* For a new timeless object with atomic members: a checked run lets it change after it was sent. */
JIST_API void jist_allow_changes_(void *object);

#endif
