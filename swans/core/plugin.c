#include "core/error.h"

#include <dlfcn.h>
#include <swans/swans.h>

swans_status swans_load_plugin(const char *path, swans_error *error)
{
    /* A bare name is a file here, not a library to search for. */
    char local[4096];
    (void)snprintf(local, sizeof local, "%s%s", strchr(path, '/') ? "" : "./", path);
    return dlopen(local, RTLD_NOW | RTLD_GLOBAL)
               ? SWANS_OK
               : swans_report(error, SWANS_BAD_INPUT, "cannot load the plug-in: %s", dlerror());
}
