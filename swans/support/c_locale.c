#include "support/c_locale.h"

static _Thread_local unsigned depth;
static _Thread_local locale_t host_locale;

locale_t swans_enter_c_locale(void)
{
    /* The C library keeps one object for this locale, so nothing is allocated. */
    locale_t outer = uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
    if (!depth++)
        host_locale = outer;
    return outer;
}

void swans_leave_c_locale(const locale_t *outer)
{
    depth--;
    uselocale(*outer);
}

bool swans_tell_progress(bool (*progress)(void *context, double done, double whole), void *context, double done,
                         double whole)
{
    if (!progress)
        return true;
    locale_t ours = uselocale(depth ? host_locale : (locale_t)0);
    bool goes_on = progress(context, done, whole);
    uselocale(ours);
    return goes_on;
}
