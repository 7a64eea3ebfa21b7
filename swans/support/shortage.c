#include "support/shortage.h"

#include "support/error.h"

#include <pthread.h>
#include <stdlib.h>

static json_malloc_t allocate;
static _Thread_local bool fell_short;

static void *allocate_watched(size_t size)
{
    void *memory = allocate(size);
    fell_short |= !memory;
    return memory;
}

/* A caller's own allocator stays in use. */
static void interpose(void)
{
    json_free_t release = NULL;
    json_get_alloc_funcs(&allocate, &release);
    json_set_alloc_funcs(allocate_watched, release);
}

void swans_watch_for_shortage(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, interpose);
    fell_short = false;
}

swans_status swans_unless_short(swans_status status, swans_error *error)
{
    return fell_short ? swans_out_of_memory(error) : status;
}

char *swans_json_text(const json_t *value, size_t flags)
{
    size_t size = json_dumpb(value, NULL, 0, flags);
    char *text = size ? malloc(size + 1) : NULL;
    if (text && json_dumpb(value, text, size, flags) == size) {
        text[size] = '\0';
        return text;
    }
    free(text);
    return NULL;
}
