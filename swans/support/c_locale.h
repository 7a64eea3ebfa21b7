/* The library reads and writes numbers, and compares text, as in the C locale, whichever the host has chosen. */
#ifndef SWANS_SUPPORT_C_LOCALE_H
#define SWANS_SUPPORT_C_LOCALE_H

#include <locale.h>
#include <stdbool.h>

/* Switches the calling thread alone, until the end of the enclosing block. Each public function that parses or
 * formats begins with it. The engine's threads need none. */
#define USE_C_LOCALE() \
    __attribute__((cleanup(swans_leave_c_locale), unused)) const locale_t outer_locale = swans_enter_c_locale()

locale_t swans_enter_c_locale(void);
void swans_leave_c_locale(const locale_t *outer);

/* Calls a host's progress callback, which may be NULL, in the host's own locale. */
bool swans_tell_progress(bool (*progress)(void *context, double done, double whole), void *context, double done,
                         double whole);

#endif
