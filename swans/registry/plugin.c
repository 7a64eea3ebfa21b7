#include "registry/registry.h"
#include "support/error.h"

#include <dlfcn.h>
#include <swans/swans.h>

swans_status swans_load_plugin(const char *path, swans_error *error)
{
    /* A bare name is a file here, not a library to search for. */
    char local[4096];
    (void)snprintf(local, sizeof local, "%s%s", strchr(path, '/') ? "" : "./", path);
    size_t refused_before = swans_refusal_count();
    const void *plugin = dlopen(local, RTLD_NOW | RTLD_GLOBAL);
    if (!plugin)
        return swans_report(error, SWANS_BAD_INPUT, "cannot load the plug-in: %s", dlerror());
    swans_error refusal;
    return swans_report_refusal(plugin, refused_before, &refusal) == SWANS_OK
               ? SWANS_OK
               : swans_report(error, SWANS_BAD_INPUT, "%s: %s", path, refusal.message);
}
