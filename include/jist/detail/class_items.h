/* Private: what each item of a JIST_CLASS list expands to. The list is walked once per pass (stubs,
 * thunks, tables), and pass P turns an item of kind K into P##K. */
#ifndef JIST_DETAIL_CLASS_ITEMS_H
#define JIST_DETAIL_CLASS_ITEMS_H

#include <jist/detail/for_each.h>
#include <jist/event.h>
#include <jist/parallel.h>
#include <jist/reflect.h>
#include <string.h>

JIST_BEGIN_C_

JIST_API void jist_register_(jist_class *type);
JIST_API void jist_send_inline_(jist_handle to, uint64_t call);
JIST_API void jist_send_boxed_(jist_handle to, uint32_t method, const void *arguments);
JIST_API jist_timer jist_arm_(jist_handle to, uint32_t method, const void *arguments, jist_time delay);
JIST_API const char *jist_call_(jist_handle to, uint32_t method, const void *arguments, void *result, bool catches);
JIST_API void jist_agenda_begin_(void);
JIST_API void jist_agenda_end_(void);
JIST_API void jist_action_done_(int action);

/* Arguments of up to this many bytes travel in the event itself. */
#define JIST_INLINE_ARGUMENTS_ 6

/* Up to 6 bytes as a number. A load that spans several recent stores would stall, so the last are taken one by one. */
static inline uint64_t jist_few_bytes_(const void *data, size_t size)
{
    const unsigned char *bytes = (const unsigned char *)data;
    uint32_t four = 0;
    if (size & 4)
        memcpy(&four, bytes, sizeof four);
    uint64_t word = four;
    for (size_t i = size & 4; i < size; i++)
        word |= (uint64_t)bytes[i] << 8 * i;
    return word;
}
#define JIST_INLINE_ static inline __attribute__((unused, always_inline))
/* Keeps a call from becoming a jump, so that a causality trace finds the line that made it. */
#define JIST_NO_TAIL_CALL_() __asm__ volatile("")

/* Every item becomes (kind, result type, name, (name, arguments...)). */
#define JIST_ITEM_EVENT(...) (EVENT, void, JIST_FIRST_(__VA_ARGS__), (__VA_ARGS__))
#define JIST_ITEM_BLOCKING(R, ...) (BLOCKING, R, JIST_FIRST_(__VA_ARGS__), (__VA_ARGS__))
#define JIST_ITEM_ACTION(...) (ACTION, void, JIST_FIRST_(__VA_ARGS__), (__VA_ARGS__))
#define JIST_ITEM_AGENDA() (AGENDA, void, start, (start))
#define JIST_ITEM_FIELD(T, name) (FIELD, T, name, ())
#define JIST_ITEM_DESTROY() (DESTROY, void, destroy, ())

#define JIST_ITEMS_(P, C, ...) JIST_EACH_(JIST_ITEM_, (P, C), __VA_ARGS__)
#define JIST_ITEM_(pass, item) JIST_ITEM_OPEN_(pass, JIST_ITEM_##item)
#define JIST_ITEM_OPEN_(pass, item) JIST_ITEM_CALL_(JIST_OPEN_ pass, JIST_OPEN_ item)
#define JIST_ITEM_CALL_(...) JIST_ITEM_PASS_(__VA_ARGS__)
#define JIST_ITEM_PASS_(P, C, K, R, m, list) P##K(C, R, m, list)
#define JIST_SKIP_(C, R, m, list)

/* Chooses between two expansions by whether R is void. */
#define JIST_IF_VOID_(R, yes, no) JIST_SECOND_(JIST_PROBE_##R(yes), no)
#define JIST_PROBE_void(yes) ~, yes

/* clang-format off */
#define JIST_TYPE_OF_(T) _Generic((T *)0,                                                              \
    bool *: JIST_TYPE_BOOL, char *: JIST_TYPE_SIGNED, signed char *: JIST_TYPE_SIGNED,                 \
    short *: JIST_TYPE_SIGNED, int *: JIST_TYPE_SIGNED, long *: JIST_TYPE_SIGNED,                      \
    long long *: JIST_TYPE_SIGNED, unsigned char *: JIST_TYPE_UNSIGNED,                                \
    unsigned short *: JIST_TYPE_UNSIGNED, unsigned *: JIST_TYPE_UNSIGNED,                              \
    unsigned long *: JIST_TYPE_UNSIGNED, unsigned long long *: JIST_TYPE_UNSIGNED,                     \
    float *: JIST_TYPE_REAL, double *: JIST_TYPE_REAL, const char **: JIST_TYPE_STRING,                \
    jist_bytes *: JIST_TYPE_BYTES, jist_timeless *: JIST_TYPE_TIMELESS,                                \
    jist_handle *: JIST_TYPE_HANDLE, void *: JIST_TYPE_VOID, default: JIST_TYPE_STRUCT)
/* clang-format on */
#define JIST_POINTER_CLASS_ 5 /* what __builtin_classify_type gives a pointer */
#define JIST_CHECK_COPYABLE_(T)                                                                                     \
    _Static_assert(__builtin_classify_type(*(T *)0) != JIST_POINTER_CLASS_ || JIST_TYPE_OF_(T) == JIST_TYPE_STRING, \
                   "a pointer cannot cross an event: pass a value, jist_bytes or jist_timeless");

/* What an argument becomes in each place. */
#define JIST_AS_MEMBER_(S, T, a) \
    T a;                         \
    JIST_CHECK_COPYABLE_(T)
#define JIST_AS_PARAMETER_(S, T, a) , T a
#define JIST_AS_VALUE_(S, T, a) a,
#define JIST_AS_UNPACKED_(S, T, a) , (S)->a
#define JIST_AS_INFO_(S, T, a) {#a, #T, JIST_TYPE_OF_(T), offsetof(S, a), sizeof(T)},
#define JIST_FOR_(F, S, list) JIST_FOR_OPEN_(F, S, JIST_OPEN_ list)
#define JIST_FOR_OPEN_(F, S, ...) JIST_ARGS_(F, S, __VA_ARGS__)
#define JIST_PARAMETERS_(list) JIST_FOR_(JIST_AS_PARAMETER_, ~, list)
#define JIST_PACK_(C, m, list) const C##_##m##_arguments_ packed_ = {JIST_FOR_(JIST_AS_VALUE_, ~, list) 0}
#define JIST_SIZE_(C, m) offsetof(C##_##m##_arguments_, end_)
#define JIST_ID_(C, m) (C##_class.first_method_ + C##_##m##_index_)

/* Pass: the index of each method. */
#define JIST_INDEX_EVENT(C, R, m, list) C##_##m##_index_,
#define JIST_INDEX_BLOCKING JIST_INDEX_EVENT
#define JIST_INDEX_AGENDA JIST_INDEX_EVENT
#define JIST_INDEX_ACTION JIST_INDEX_EVENT
#define JIST_INDEX_FIELD JIST_SKIP_
#define JIST_INDEX_DESTROY JIST_SKIP_

/* Pass: the typed calls. */
#define JIST_BLOCK_(C, m, list)                        \
    typedef struct {                                   \
        JIST_FOR_(JIST_AS_MEMBER_, ~, list) char end_; \
    } C##_##m##_arguments_;
#define JIST_STUB_EVENT(C, R, m, list)                                                            \
    JIST_BLOCK_(C, m, list)                                                                       \
    JIST_INLINE_ void C##_##m(C##_ref to_ JIST_PARAMETERS_(list))                                 \
    {                                                                                             \
        JIST_PACK_(C, m, list);                                                                   \
        if (JIST_SIZE_(C, m) <= JIST_INLINE_ARGUMENTS_) {                                         \
            uint64_t bits_ = jist_few_bytes_(&packed_, JIST_SIZE_(C, m) % sizeof bits_);          \
            jist_send_inline_(to_.handle, bits_ << 16 | JIST_ID_(C, m));                          \
        } else {                                                                                  \
            jist_send_boxed_(to_.handle, JIST_ID_(C, m), &packed_);                               \
        }                                                                                         \
        JIST_NO_TAIL_CALL_();                                                                     \
    }                                                                                             \
    JIST_INLINE_ jist_timer C##_##m##_after(C##_ref to_, jist_time delay_ JIST_PARAMETERS_(list)) \
    {                                                                                             \
        JIST_PACK_(C, m, list);                                                                   \
        return jist_arm_(to_.handle, JIST_ID_(C, m), &packed_, delay_);                           \
    }
#define JIST_CALL_VOID_(C, R, m) jist_call_(to_.handle, JIST_ID_(C, m), &packed_, NULL, false);
#define JIST_CALL_VALUE_(C, R, m)                                      \
    JIST_CHECK_COPYABLE_(R)                                            \
    R result_;                                                         \
    jist_call_(to_.handle, JIST_ID_(C, m), &packed_, &result_, false); \
    return result_;
#define JIST_STUB_BLOCKING(C, R, m, list)                                                  \
    JIST_BLOCK_(C, m, list)                                                                \
    JIST_INLINE_ R C##_##m(C##_ref to_ JIST_PARAMETERS_(list))                             \
    {                                                                                      \
        JIST_PACK_(C, m, list);                                                            \
        JIST_IF_VOID_(R, JIST_CALL_VOID_, JIST_CALL_VALUE_)(C, R, m)                       \
    }                                                                                      \
    JIST_INLINE_ const char *C##_##m##_try(C##_ref to_, R *result_ JIST_PARAMETERS_(list)) \
    {                                                                                      \
        JIST_PACK_(C, m, list);                                                            \
        return jist_call_(to_.handle, JIST_ID_(C, m), &packed_, result_, true);            \
    }
#define JIST_STUB_AGENDA JIST_STUB_EVENT
#define JIST_STUB_ACTION(C, R, m, list)           \
    enum { C##_##m##_action = C##_##m##_index_ }; \
    JIST_STUB_EVENT(C, R, m, list)
#define JIST_STUB_FIELD JIST_SKIP_
#define JIST_STUB_DESTROY JIST_SKIP_

#define JIST_STUBS_(C, ...)                                               \
    typedef struct C##_ref {                                              \
        jist_handle handle;                                               \
    } C##_ref;                                                            \
    extern jist_class C##_class;                                          \
    enum { JIST_ITEMS_(JIST_INDEX_, C, __VA_ARGS__) C##_methods_count_ }; \
    JIST_ITEMS_(JIST_STUB_, C, __VA_ARGS__)

/* Pass: functions that unpack the arguments and call the user's method. */
#define JIST_KEEP_VOID_(R, call) \
    (void)result_;               \
    call
#define JIST_KEEP_VALUE_(R, call) \
    R kept_ = call;               \
    memcpy(result_, &kept_, sizeof(R))
#define JIST_INVOKER_(C, R, m, list, handler, before, after)                          \
    static R handler(C *self JIST_PARAMETERS_(list));                                 \
    static void C##_##m##_invoke_(void *self_, const void *arguments_, void *result_) \
    {                                                                                 \
        C##_##m##_arguments_ unpacked_;                                               \
        memcpy(&unpacked_, arguments_, JIST_SIZE_(C, m));                             \
        before;                                                                       \
        JIST_IF_VOID_(R, JIST_KEEP_VOID_, JIST_KEEP_VALUE_)                           \
        (R, handler((C *)self_ JIST_FOR_(JIST_AS_UNPACKED_, &unpacked_, list)));      \
        after;                                                                        \
    }
#define JIST_THUNK_EVENT(C, R, m, list) JIST_INVOKER_(C, R, m, list, C##_on_##m, , )
#define JIST_THUNK_AGENDA(C, R, m, list) \
    JIST_INVOKER_(C, R, m, list, C##_on_agenda, jist_agenda_begin_(), jist_agenda_end_())
#define JIST_THUNK_ACTION(C, R, m, list) JIST_INVOKER_(C, R, m, list, C##_on_##m, , jist_action_done_(C##_##m##_action))
#define JIST_THUNK_BLOCKING JIST_THUNK_EVENT
#define JIST_THUNK_FIELD(C, T, f, list) \
    _Static_assert(_Generic(&((C *)0)->f, T * : 1, default : 0), "FIELD gives " #f " the wrong type");
#define JIST_THUNK_DESTROY(C, R, m, list)        \
    static void C##_on_destroy(C *self);         \
    static void C##_destroy_invoke_(void *self_) \
    {                                            \
        C##_on_destroy((C *)self_);              \
    }

/* Passes: the reflection tables. */
#define JIST_SIZEOF_VOID_(R) 0
#define JIST_SIZEOF_VALUE_(R) sizeof(R)
#define JIST_ENTRY_(C, R, m, list, blocks, function)                                                  \
    {#m,                                                                                              \
     (const jist_value_info[]){JIST_FOR_(JIST_AS_INFO_, C##_##m##_arguments_, list){0}},              \
     JIST_SIZE_(C, m),                                                                                \
     blocks,                                                                                          \
     {"result", #R, JIST_TYPE_OF_(R), 0, JIST_IF_VOID_(R, JIST_SIZEOF_VOID_, JIST_SIZEOF_VALUE_)(R)}, \
     function},
#define JIST_METHOD_EVENT(C, R, m, list) JIST_ENTRY_(C, R, m, list, false, C##_##m##_invoke_)
#define JIST_METHOD_BLOCKING(C, R, m, list) JIST_ENTRY_(C, R, m, list, true, C##_##m##_invoke_)
#define JIST_METHOD_AGENDA JIST_METHOD_EVENT
#define JIST_METHOD_ACTION JIST_METHOD_EVENT
#define JIST_METHOD_FIELD JIST_SKIP_
#define JIST_METHOD_DESTROY JIST_SKIP_
#define JIST_ABSTRACT_EVENT(C, R, m, list) JIST_ENTRY_(C, R, m, list, false, NULL)
#define JIST_ABSTRACT_ACTION JIST_ABSTRACT_EVENT
#define JIST_ABSTRACT_BLOCKING(C, R, m, list) JIST_ENTRY_(C, R, m, list, true, NULL)

#define JIST_MEMBER_EVENT JIST_SKIP_
#define JIST_MEMBER_BLOCKING JIST_SKIP_
#define JIST_MEMBER_AGENDA JIST_SKIP_
#define JIST_MEMBER_ACTION JIST_SKIP_
#define JIST_MEMBER_FIELD(C, T, f, list) JIST_AS_INFO_(C, T, f)
#define JIST_MEMBER_DESTROY JIST_SKIP_

#define JIST_OPTION_EVENT JIST_SKIP_
#define JIST_OPTION_BLOCKING JIST_SKIP_
#define JIST_OPTION_AGENDA(C, R, m, list) , .has_agenda = true
#define JIST_OPTION_ACTION JIST_SKIP_
#define JIST_OPTION_FIELD JIST_SKIP_
#define JIST_OPTION_DESTROY(C, R, m, list) , .destroy = C##_destroy_invoke_

#define JIST_TABLES_(C, P, ...)                                                    \
    static const jist_method C##_methods_[] = {JIST_ITEMS_(P, C, __VA_ARGS__){0}}; \
    static const jist_value_info C##_fields_[] = {JIST_ITEMS_(JIST_MEMBER_, C, __VA_ARGS__){0}};

#define JIST_REGISTER_(linkage, C, ...)                          \
    __attribute__((constructor)) static void C##_register_(void) \
    {                                                            \
        jist_register_(&C##_class);                              \
    }                                                            \
    linkage jist_class C##_class = {.name = #C, .methods = C##_methods_, .fields = C##_fields_, __VA_ARGS__}

#define JIST_DEFINE_AS_(linkage, is_private, C, ...)                                       \
    JIST_ITEMS_(JIST_THUNK_, C, __VA_ARGS__)                                               \
    JIST_TABLES_(C, JIST_METHOD_, __VA_ARGS__)                                             \
    JIST_REGISTER_(linkage, C, .is_private_ = is_private, .state_alignment_ = _Alignof(C), \
                   .state_size = sizeof(C) JIST_ITEMS_(JIST_OPTION_, C, __VA_ARGS__))

/* A class of the libraries' own. Neither the linker nor jist_class_find() sees it, so its name stays free for users. */
#define JIST_PRIVATE_CLASS_(C, ...) \
    static jist_class C##_class;    \
    JIST_DECLARE(C, __VA_ARGS__);   \
    JIST_DEFINE_AS_(static, true, C, __VA_ARGS__)

JIST_END_C_

#endif
