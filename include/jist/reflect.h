/** @file
 * The tables that JIST_CLASS fills: classes, their methods, and the types of arguments. */
#ifndef JIST_REFLECT_H
#define JIST_REFLECT_H

#include <jist/base.h>

JIST_BEGIN_C_

typedef enum {
    JIST_TYPE_VOID,
    JIST_TYPE_BOOL,
    JIST_TYPE_SIGNED,
    JIST_TYPE_UNSIGNED,
    JIST_TYPE_REAL,
    JIST_TYPE_STRING,
    JIST_TYPE_BYTES,
    JIST_TYPE_TIMELESS,
    JIST_TYPE_HANDLE, /**< An untyped jist_handle. */
    JIST_TYPE_STRUCT, /**< Plain bytes. A typed handle is one whose type name ends in "_ref". */
} jist_type;

/** An argument, a result or a declared field. */
typedef struct {
    const char *name, *type_name;
    jist_type type;
    uint32_t offset, size;
    JIST_ROOM_TO_GROW_(2);
} jist_value_info;

typedef struct {
    const char *name;
    /** Ends with an entry whose name is NULL. The offsets are into a block of `arguments_size`. */
    const jist_value_info *arguments;
    uint32_t arguments_size;
    bool blocking;
    jist_value_info result;
    void (*invoke)(void *self, const void *arguments, void *result);
    JIST_ROOM_TO_GROW_(4);
} jist_method;

/** A class of entities, or an interface. Both lists end with an entry whose name is NULL. */
typedef struct {
    const char *name;
    bool is_interface, has_agenda;
    /* private */
    bool is_private_;
    uint32_t state_alignment_;
    /** States are aligned as their type needs, or in a table that JIST_CLASS did not write, as by malloc(). */
    size_t state_size;
    const jist_method *methods;
    const jist_value_info *fields;
    void (*destroy)(void *self);
    uint32_t first_method_; /* private */
    JIST_ROOM_TO_GROW_(8);
} jist_class;

/** The classes and interfaces that the program has loaded, by index from 0; NULL past the last. Those
 *  inside the libraries, such as the class behind a lock, are not among them. */
JIST_API const jist_class *jist_class_at(size_t index);
JIST_API const jist_class *jist_class_find(const char *name);
JIST_API const jist_method *jist_method_find(const jist_class *type, const char *name);

/** The class of an entity of the caller's group. */
JIST_API const jist_class *jist_class_of(jist_handle entity);

/** Makes an entity in `group`, with a copy of `state`, or all zero if that is NULL. */
JIST_API jist_handle jist_create(const jist_class *type, jist_group group, const void *state);

/** The state of an entity of this class. It must be in the caller's group, unless the caller runs
 *  alone. The address holds until the entity is destroyed. */
JIST_API void *jist_state(const jist_class *type, jist_handle entity);

/** Queues a call of `method`, one of `type`'s, with a block of arguments laid out as it describes. */
JIST_API void jist_send(jist_handle to, const jist_class *type, const jist_method *method, const void *arguments);

/** The same for a blocking method. Stores its result, and returns the text that it threw, or NULL. */
JIST_API const char *jist_call(jist_handle to, const jist_class *type, const jist_method *method, const void *arguments,
                               void *result);

/** For interpreters: calls `function`, which must not block. If that would fail the run, returns the cause
 *  instead, which holds until the next call of this. Otherwise returns NULL. */
JIST_API const char *jist_try(jist_function *function, void *context);

/** Fails as a blocking call to `to` after `delay` would before it blocks, or a wait if `to` is zero. */
JIST_API void jist_check_call(jist_handle to, jist_time delay);

/** Makes a handle that offers only the methods of these interfaces. The target must be in the
 *  caller's group, and have a method of the same name and types for each. The proxy cannot be turned
 *  into a handle that offers more. It lives until jist_destroy() is called on it. */
JIST_API jist_handle jist_proxy(jist_handle target, const jist_class *const *interfaces, size_t count);

JIST_END_C_

#endif
