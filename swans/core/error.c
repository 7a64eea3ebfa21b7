#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>

swans_status swans_report(swans_error *error, swans_status status, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return status;
}

swans_status swans_out_of_memory(swans_error *error)
{
    return swans_report(error, SWANS_FAILED, "out of memory");
}

swans_status swans_engine_outcome(const jist_sim *sim, jist_status status, swans_error *error)
{
    if (status == JIST_OK)
        return SWANS_OK;
    return swans_report(error, status == JIST_INTERRUPTED ? SWANS_INTERRUPTED : SWANS_FAILED, "%s",
                        sim && *jist_sim_error(sim) ? jist_sim_error(sim) : jist_status_text(status));
}
