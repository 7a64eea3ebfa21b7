#include "core/registry.h"

#include "core/call.h"

#include <stdlib.h>

#define NO_DIRECT_CLASS METHOD_LIMIT

method_entry jist_methods[METHOD_LIMIT];
const jist_class *jist_classes[METHOD_LIMIT];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static uint32_t next_method;
static _Atomic uint32_t class_count;

static void reserve_engine_ids(void)
{
    for (; next_method < FIRST_METHOD; next_method++)
        jist_methods[next_method] = (method_entry){.direct_class = NO_DIRECT_CLASS,
                                                   .boxed = next_method > CALL_TIMER,
                                                   .indirect = next_method == CALL_TIMER || next_method == CALL_BATCH};
}

static method_entry describe(const jist_class *type, uint32_t class_number, const jist_method *method)
{
    method_entry entry = {
        .invoke = method->invoke,
        .direct_class = method->invoke && !method->blocking ? class_number : NO_DIRECT_CLASS,
        .boxed = method->blocking || method->arguments_size > JIST_INLINE_ARGUMENTS_,
        .inline_state = state_is_inline(type),
        .class_number = class_number,
        .header_size = method->blocking ? sizeof(call_box) + method->result.size : sizeof(size_t),
        .method = method,
    };
    for (const jist_value_info *argument = method->arguments; argument && argument->name; argument++)
        entry.has_references |= argument->type == JIST_TYPE_STRING || argument->type == JIST_TYPE_BYTES ||
                                argument->type == JIST_TYPE_TIMELESS;
    return entry;
}

void jist_register_(jist_class *type)
{
    pthread_mutex_lock(&lock);
    reserve_engine_ids();
    uint32_t number = class_count + 1;
    type->first_method_ = next_method;
    /* A class without methods still takes one entry, which holds its number. */
    const jist_method *method = type->methods;
    do {
        if (next_method == METHOD_LIMIT) {
            (void)fprintf(stderr, "jist: class %s: a program cannot declare more than %d methods\n", type->name,
                          METHOD_LIMIT - FIRST_METHOD);
            abort();
        }
        jist_methods[next_method++] = describe(type, number, method);
    } while (method->name && (++method)->name);
    jist_classes[number] = type;
    class_count = number;
    pthread_mutex_unlock(&lock);
}

const jist_class *jist_class_at(size_t index)
{
    return index < class_count ? jist_classes[index + 1] : NULL;
}

const jist_class *jist_class_find(const char *name)
{
    const jist_class *type = NULL;
    for (size_t i = 0; (type = jist_class_at(i)); i++)
        if (strcmp(type->name, name) == 0)
            break;
    return type;
}

const jist_method *jist_method_find(const jist_class *type, const char *name)
{
    for (const jist_method *method = type->methods; method->name; method++)
        if (strcmp(method->name, name) == 0)
            return method;
    return NULL;
}
