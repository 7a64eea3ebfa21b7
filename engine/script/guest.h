/* Lets an interpreter whose frames must not be copied act as an event, from a thread of its own.
 *
 * The worker and the guest thread take strict turns. While the worker is parked in the event, the guest acts
 * in its place, directly. Only a request that blocks goes back to the worker, whose stack then holds no
 * frame of the interpreter. This is private to the Python package, which mirrors it. */
#ifndef JIST_SCRIPT_GUEST_H
#define JIST_SCRIPT_GUEST_H

#include <jist/reflect.h>

typedef struct jist_guest jist_guest;

typedef enum {
    GUEST_NOW,
    GUEST_SLEEP,
    GUEST_END,
    GUEST_END_AT,
    GUEST_RUN_AT, /* `data` is a new guest */
    GUEST_RANDOM,
    GUEST_PRINT,
    GUEST_GROUP,
    GUEST_CREATE, /* in the group `number`, or in the caller's if that is 0 */
    GUEST_DESTROY,
    GUEST_ID,
    GUEST_CLASS_OF,
    GUEST_STATE,
    GUEST_SEND,
    GUEST_TIMELESS, /* of `number` bytes of `data` */
    GUEST_PROXY,
    GUEST_NOTE_WRITE,
    /* These two block. */
    GUEST_WAIT,
    GUEST_CALL,
} guest_operation;

typedef struct {
    int64_t operation, number;
    jist_handle entity;
    const jist_class *type;
    const jist_method *method;
    void *data, *result;
} guest_request;

/* `arrive` is called on the worker when the event begins, and must start the guest's thread. */
JIST_API jist_guest *jist_guest_create_(void (*arrive)(jist_guest *guest));
JIST_API void jist_guest_free_(jist_guest *guest);
/* The jist_function that is the guest's event. */
JIST_API void jist_guest_event_(void *guest);

/* From the guest's thread. Returns why the request failed, or NULL. Its answer replaces `number`. */
JIST_API const char *jist_guest_request_(jist_guest *guest, guest_request *request);
/* Ends the event, and fails the run unless `error` is NULL. */
JIST_API void jist_guest_leave_(jist_guest *guest, const char *error);

/* Once the simulation is gone: makes the request that the guest waits in, and all later ones, fail. */
JIST_API void jist_guest_dismiss_(jist_guest *guest);

#endif
