/* Names for addresses, from the program's debug information and symbols. */
#ifndef JIST_DEBUG_SOURCE_LINE_H
#define JIST_DEBUG_SOURCE_LINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CALL_SITE_DEPTH = 12 };

typedef struct {
    void *returns[CALL_SITE_DEPTH];
    int count;
} call_site;

void jist_capture_call_site(call_site *site);

/* Writes "file:line", or "" if that is unknown. The generated function that makes the call `sent`,
 * given as "class.method", is passed over. */
void jist_describe_call_site(const call_site *site, const char *sent, char *text, size_t size);

/* Writes a line break and "  in function (file:line)", or as much as is known, for the code at `place` and each
 * function that it was inlined into. The engine's own are passed over, unless `shows_engine`. */
void jist_describe_code(uintptr_t place, bool shows_engine, char *text, size_t size);

/* Writes "name in program" for the global variable that holds this byte. */
void jist_describe_global(const void *address, char *text, size_t size);

#endif
