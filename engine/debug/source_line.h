/* Finds the line of model code behind a call into the engine, from the program's debug information. */
#ifndef JIST_DEBUG_SOURCE_LINE_H
#define JIST_DEBUG_SOURCE_LINE_H

#include <stddef.h>

enum { CALL_SITE_DEPTH = 12 };

typedef struct {
    void *returns[CALL_SITE_DEPTH];
    int count;
} call_site;

void jist_capture_call_site(call_site *site);

/* Writes "file:line", or "" if that is unknown. The generated function that makes the call `sent`,
 * given as "class.method", is passed over. */
void jist_describe_call_site(const call_site *site, const char *sent, char *text, size_t size);

#endif
