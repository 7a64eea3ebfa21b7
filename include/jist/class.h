/** @file
 * Declaring classes of entities, whose methods are events.
 *
 *     typedef struct { int greeted; } greeter;
 *     JIST_CLASS(greeter, EVENT(hello, (int, left)), BLOCKING(int, count), FIELD(int, greeted));
 *
 *     static void greeter_on_hello(greeter *self, int left) { ... }
 *     static int greeter_on_count(greeter *self) { ... }
 *
 * The list holds up to 32 of these, with up to 8 arguments a method:
 *
 * - `EVENT(m, (T, a)...)`: you write `void C_on_m(C *, T a...)`. `C_m(ref, a...)` queues the call at local
 *   time. `C_m_after(ref, delay, a...)` queues it later, within the group, and returns a jist_timer.
 * - `BLOCKING(R, m, (T, a)...)`: you write `R C_on_m(C *, T a...)`. `R C_m(ref, a...)` waits for the
 *   result. `C_m_try(ref, &result, a...)` returns the text given to jist_throw(), or NULL.
 * - `AGENDA()`: you write `void C_on_agenda(C *)`, which `C_start(ref)` begins. See agenda.h.
 * - `ACTION(m, (T, a)...)`: as EVENT, and also gives the constant `C_m_action`.
 * - `FIELD(T, f)`: enters the member `T f` in the reflection tables.
 * - `DESTROY()`: you write `void C_on_destroy(C *)`, which runs when the entity or the simulation is destroyed.
 *
 * Each class also gets the handle type `C_ref`, the table `C_class`, and `C_create(&state)`,
 * `C_create_in(group, &state)`, `C_this()`, `C_state(ref)` and `C_destroy(ref)`.
 *
 * Arguments are copied. So are the contents of a `const char *` or a jist_bytes, which the method may
 * read until it returns. A jist_timeless goes by reference. Other pointers do not compile, because
 * they would let one entity see another's future; a struct must not hide any.
 *
 * Results go the same way. A returned string, byte array or error text holds until the caller blocks
 * again or ends. A returned jist_timeless hands its reference to the caller.
 *
 * The macros are C. C++ can include these headers and call every function.
 */
#ifndef JIST_CLASS_H
#define JIST_CLASS_H

#include <jist/detail/class_items.h>

JIST_BEGIN_C_

/* ISO C forbids both conversions, but older compilers only warn, and a call with the wrong kind of
 * argument must not build. */
#ifndef __cplusplus
#pragma GCC diagnostic error "-Wint-conversion"
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#endif

/** The handle type alone, for classes that mention each other before they are declared. */
#define JIST_REF(C) typedef struct C##_ref C##_ref

/** Declares and defines a class that one source file uses. The state type `C` must be complete. */
#define JIST_CLASS(C, ...)        \
    JIST_DECLARE(C, __VA_ARGS__); \
    JIST_DEFINE(C, __VA_ARGS__)

/** For a class that several files use: name the list with a macro, give it to JIST_DECLARE in a
 *  header and to JIST_DEFINE beside the methods. */
#define JIST_DECLARE(C, ...)                                               \
    JIST_STUBS_(C, __VA_ARGS__)                                            \
    JIST_INLINE_ C##_ref C##_create_in(jist_group group_, const C *state_) \
    {                                                                      \
        return (C##_ref){jist_create(&C##_class, group_, state_)};         \
    }                                                                      \
    JIST_INLINE_ C##_ref C##_create(const C *state_)                       \
    {                                                                      \
        return C##_create_in(jist_group_of(jist_this()), state_);          \
    }                                                                      \
    JIST_INLINE_ C##_ref C##_this(void)                                    \
    {                                                                      \
        return (C##_ref){jist_this()};                                     \
    }                                                                      \
    JIST_INLINE_ C *C##_state(C##_ref ref_)                                \
    {                                                                      \
        return (C *)jist_state(&C##_class, ref_.handle);                   \
    }                                                                      \
    JIST_INLINE_ void C##_destroy(C##_ref ref_)                            \
    {                                                                      \
        jist_destroy(ref_.handle);                                         \
    }                                                                      \
    JIST_REF(C)

#define JIST_DEFINE(C, ...) JIST_DEFINE_AS_(, false, C, __VA_ARGS__)

/** An interface: a list of EVENT and BLOCKING items that any class with such methods can offer.
 *  It gets `I_ref`, `I_class`, the calls, and `I_proxy(handle)`; see jist_proxy(). */
#define JIST_INTERFACE(I, ...)              \
    JIST_DECLARE_INTERFACE(I, __VA_ARGS__); \
    JIST_DEFINE_INTERFACE(I, __VA_ARGS__)

#define JIST_DECLARE_INTERFACE(I, ...)                       \
    JIST_STUBS_(I, __VA_ARGS__)                              \
    JIST_INLINE_ I##_ref I##_proxy(jist_handle target_)      \
    {                                                        \
        const jist_class *offered_ = &I##_class;             \
        return (I##_ref){jist_proxy(target_, &offered_, 1)}; \
    }                                                        \
    JIST_REF(I)

#define JIST_DEFINE_INTERFACE(I, ...)            \
    JIST_TABLES_(I, JIST_ABSTRACT_, __VA_ARGS__) \
    JIST_REGISTER_(, I, .is_interface = true)

/** Ends the running blocking method with an error. A caller that used the `_try` form gets the text.
 *  Any other throws it on, and an ordinary event that throws fails the run. */
JIST_API JIST_NORETURN void jist_throw(const char *format, ...) JIST_PRINTF(1);

JIST_END_C_

#endif
