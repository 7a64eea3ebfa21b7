/* Text that is UTF-8, or Windows-1252, or a mix that editing in both has left. */
#ifndef SWANS_TEXT_CODE_PAGE_H
#define SWANS_TEXT_CODE_PAGE_H

#include <stdbool.h>
#include <stddef.h>

enum { MOST_UTF8_PER_BYTE = 3 };

/* Copies valid UTF-8 and converts every other byte. Returns how many bytes it has used, which leaves out a
 * character that may go on, unless the text `ends` here. `*out` moves on past what is written. */
size_t swans_to_utf8(const char *text, size_t size, bool ends, char **out);

#endif
