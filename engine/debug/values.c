/* Arguments and fields as text, from the reflection tables. */
#include "host/c_locale.h"

#include <jist/debug.h>
#include <jist/timeless.h>
#include <string.h>

typedef union {
    uint64_t bits;
    float single;
    double real;
    const char *string;
    jist_bytes bytes;
    jist_timeless object;
} any_value;

static int format_value(char *text, size_t size, const jist_value_info *info, const char *block)
{
    any_value value = {.bytes = {0}};
    memcpy(&value, block + info->offset, info->size < sizeof value ? info->size : sizeof value);
    unsigned spare_bits = info->size < sizeof value.bits ? 64 - 8 * info->size : 0;
    switch (info->type) {
    case JIST_TYPE_BOOL:
        return snprintf(text, size, "%s", value.bits ? "true" : "false");
    case JIST_TYPE_SIGNED:
        return snprintf(text, size, "%" PRId64, (int64_t)(value.bits << spare_bits) >> spare_bits);
    case JIST_TYPE_UNSIGNED:
        return snprintf(text, size, "%" PRIu64, value.bits);
    case JIST_TYPE_REAL:
        return snprintf(text, size, "%g", info->size == sizeof(float) ? value.single : value.real);
    case JIST_TYPE_STRING:
        return value.string ? snprintf(text, size, "\"%s\"", value.string) : snprintf(text, size, "NULL");
    case JIST_TYPE_BYTES:
        return snprintf(text, size, "<%zu bytes>", value.bytes.size);
    case JIST_TYPE_TIMELESS:
        return snprintf(text, size, "<timeless, %zu bytes>", value.object.data ? jist_timeless_size(value.object) : 0);
    default:
        /* A handle's bits vary with the thread count, and a struct may hold handles. */
        return snprintf(text, size, "<%s>", info->type_name);
    }
}

void jist_format_values(char *text, size_t size, const jist_value_info *values, const void *block)
{
    if (size)
        *text = '\0';
    size_t used = 0;
    locale_t of_host = use_c_locale();
    for (const jist_value_info *each = values; each->name && used < size; each++) {
        used += (size_t)snprintf(text + used, size - used, "%s%s=", each == values ? "" : ", ", each->name);
        if (used < size)
            used += (size_t)format_value(text + used, size - used, each, block);
    }
    uselocale(of_host);
}
