#include "debug/source_line.h"

#include <execinfo.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void jist_capture_call_site(call_site *site)
{
    site->count = backtrace(site->returns, CALL_SITE_DEPTH);
}

#ifdef JIST_BACKTRACE_HEADER
#include JIST_BACKTRACE_HEADER

typedef struct {
    const char *sent;
    char *text;
    size_t size;
} search;

static struct backtrace_state *debug_information;

static void ignore_error(void *context, const char *message, int number)
{
    (void)context;
    (void)message;
    (void)number;
}

static void load_debug_information(void)
{
    debug_information = backtrace_create_state(NULL, true, ignore_error, NULL);
}

static bool is_engine_file(const char *file)
{
    size_t root_length = strlen(__FILE__) - strlen("debug/source_line.c");
    return strncmp(file, __FILE__, root_length) == 0 || strstr(file, "sanitizer");
}

/* Calls are named class_method, with "_after" or "_try" behind it. */
static bool is_stub(const char *function, const char *sent)
{
    size_t length = strlen(sent);
    for (size_t i = 0; i < length; i++)
        if (function[i] != (sent[i] == '.' ? '_' : sent[i]))
            return false;
    return !function[length] || strcmp(function + length, "_after") == 0 || strcmp(function + length, "_try") == 0;
}

static int consider(void *context, uintptr_t address, const char *file, int line, const char *function)
{
    (void)address;
    search *wanted = context;
    if (!file || is_engine_file(file) || (function && is_stub(function, wanted->sent)))
        return 0;
    const char *slash = strrchr(file, '/');
    (void)snprintf(wanted->text, wanted->size, "%s:%d", slash ? slash + 1 : file, line);
    return 1;
}

void jist_describe_call_site(const call_site *site, const char *sent, char *text, size_t size)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    *text = '\0';
    pthread_mutex_lock(&lock);
    if (!debug_information)
        load_debug_information();
    search wanted = {sent, text, size};
    for (int i = 0; debug_information && i < site->count && !*text; i++)
        backtrace_pcinfo(debug_information, (uintptr_t)site->returns[i] - 1, consider, ignore_error, &wanted);
    pthread_mutex_unlock(&lock);
}

#else

void jist_describe_call_site(const call_site *site, const char *sent, char *text, size_t size)
{
    (void)site;
    (void)sent;
    (void)size;
    *text = '\0';
}

#endif
