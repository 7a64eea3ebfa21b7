/* Runs each test whose "suite/name" matches the last argument in a process of its own. */
#include "criterion/criterion.h"

#include <fnmatch.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_TESTS = 4096 };

static struct {
    char name[256];
    void (*body)(void);
} tests[MOST_TESTS];
static size_t test_count;

void runner_add(const char *suite, const char *name, void (*body)(void))
{
    if (test_count == MOST_TESTS)
        abort();
    (void)snprintf(tests[test_count].name, sizeof tests->name, "%s/%s", suite, name);
    tests[test_count++].body = body;
}

void runner_fail(const char *file, int line, const char *condition, const char *format, ...)
{
    (void)fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(stderr, format, arguments);
    va_end(arguments);
    (void)fputc('\n', stderr);
    _exit(EXIT_FAILURE);
}

static bool passes(void (*body)(void))
{
    pid_t child = fork();
    if (child == 0) {
        body();
        exit(EXIT_SUCCESS);
    }
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int main(int count, char **arguments)
{
    size_t tested = 0;
    size_t failed = 0;
    for (size_t i = 0; i < test_count; i++) {
        if (count > 1 && fnmatch(arguments[count - 1], tests[i].name, 0) != 0)
            continue;
        bool passed = passes(tests[i].body);
        (void)fprintf(stderr, "[%s] %s\n", passed ? "PASS" : "FAIL", tests[i].name);
        tested++;
        failed += !passed;
    }
    (void)fprintf(stderr, "Tested: %zu | Failing: %zu\n", tested, failed);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
