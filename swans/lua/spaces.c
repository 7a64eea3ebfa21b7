#include "lua/spaces.h"

#include <stdbool.h>
#include <string.h>

static bool starts_with(const char *at, const char *end, const char *word)
{
    return (size_t)(end - at) >= strlen(word) && memcmp(at, word, strlen(word)) == 0;
}

/* The length of a long bracket such as [==[ or ]] that is made of this sign and starts here, or 0. */
static size_t bracket_length(const char *at, const char *end, char sign)
{
    if (at == end || *at != sign)
        return 0;
    const char *next = at + 1;
    while (next < end && *next == '=')
        next++;
    return next < end && *next == sign ? (size_t)(next + 1 - at) : 0;
}

static char *after_long_text(char *at, char *end)
{
    size_t length = bracket_length(at, end, '[');
    for (at += length; at < end; at++)
        if (bracket_length(at, end, ']') == length)
            return at + length;
    return end;
}

static char *after_string(char *at, char *end)
{
    char quote = *at++;
    while (at < end && *at != quote)
        at += *at == '\\' && at + 1 < end ? 2 : 1;
    return at < end ? at + 1 : end;
}

static char *after_comment(char *text, char *end)
{
    if (bracket_length(text, end, '['))
        return after_long_text(text, end);
    while (text < end && *text != '\n' && *text != '\r')
        text++;
    return text;
}

/* The usual one, the figure space, and the narrow one. */
static size_t no_break_length(const char *at, const char *end)
{
    if (starts_with(at, end, "\xc2\xa0"))
        return 2;
    return starts_with(at, end, "\xe2\x80\x87") || starts_with(at, end, "\xe2\x80\xaf") ? 3 : 0;
}

void swans_lua_mend_spaces(char *source, size_t size)
{
    char *end = source + size;
    for (char *at = source; at < end;) {
        if (*at == '"' || *at == '\'') {
            at = after_string(at, end);
        } else if (starts_with(at, end, "--")) {
            at = after_comment(at + 2, end);
        } else if (bracket_length(at, end, '[')) {
            at = after_long_text(at, end);
        } else {
            memset(at, ' ', no_break_length(at, end));
            at++;
        }
    }
}
