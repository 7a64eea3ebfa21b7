/* The process's classes, and the method ids by which events name what to run. The tables only grow,
 * as programs and plug-ins are loaded, and hold no state of any simulation. */
#ifndef JIST_CORE_REGISTRY_H
#define JIST_CORE_REGISTRY_H

#include <jist/reflect.h>

/* The lowest ids are the engine's own. Each says what the rest of the call word holds. */
enum {
    CALL_NOTHING,
    CALL_TIMER,    /* the slot of a timer_cell */
    CALL_FUNCTION, /* a function_box */
    CALL_BATCH,    /* a batch_box */
    CALL_RESUME,   /* a frame */
    CALL_RETURN,   /* the call_box of a blocking call that has ended */
    CALL_WAKE,     /* a waiter */
    CALL_TIMEOUT,  /* a waiter, which the word does not own */
    CALL_TRACED,   /* a cause, which holds the real call */
    FIRST_METHOD,
    METHOD_LIMIT = 1 << 16,
};

typedef struct {
    void (*invoke)(void *self, const void *arguments, void *result);
    /* The class that the event loop can run this on directly. For other ids, one that no class has. */
    uint32_t direct_class;
    bool boxed, inline_state;
    /* Whether the word must be looked into before it is known what runs, and for whom. */
    bool indirect;
    /* Whether some argument is a string, bytes or a timeless object. */
    bool has_references;
    uint32_t class_number;
    /* Where the arguments start in a box. */
    uint32_t header_size;
    const jist_method *method;
} method_entry;

extern method_entry jist_methods[METHOD_LIMIT];
/* By class number, from 1; and those that jist_class_at() lists. */
extern const jist_class *jist_classes[METHOD_LIMIT], *jist_public_classes[METHOD_LIMIT];

/* Whether two methods take and return the same types. */
bool jist_same_signature(const jist_method *a, const jist_method *b);

static inline uint32_t class_number_of(const jist_class *type)
{
    return jist_methods[type->first_method_].class_number;
}

static inline uint32_t call_id(uint64_t call)
{
    return (uint16_t)call;
}

static inline void *call_pointer(uint64_t call)
{
    return (void *)(uintptr_t)(call >> 16); /* NOLINT(performance-no-int-to-ptr): packed to keep events small */
}

static inline uint64_t call_with_pointer(uint32_t id, const void *pointer)
{
    return (uint64_t)(uintptr_t)pointer << 16 | id;
}

#endif
