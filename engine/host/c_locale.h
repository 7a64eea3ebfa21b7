/* Numbers are written, and text is compared, as in the C locale, whichever one the host program has chosen. */
#ifndef JIST_HOST_C_LOCALE_H
#define JIST_HOST_C_LOCALE_H

#include <locale.h>

/* Switches the calling thread alone, and returns what uselocale() needs to switch it back. The C library keeps one
 * object for this locale, so nothing is allocated. */
static inline locale_t use_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

#endif
