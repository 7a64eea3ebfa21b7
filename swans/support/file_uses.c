#include "support/file_uses.h"

#include <jansson.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

full_path swans_folder_of(const char *path)
{
    full_path copy;
    full_path folder;
    (void)snprintf(copy.text, sizeof copy.text, "%s", path);
    const char *given = dirname(copy.text);
    if (!realpath(given, folder.text))
        (void)snprintf(folder.text, sizeof folder.text, "%s", given);
    return folder;
}

full_path swans_resolve_path(const char *path)
{
    full_path found;
    char link[PATH_MAX] = "";
    for (int links = 0; links < MOST_LINKS; links++) {
        const char *slash = strrchr(path, '/');
        full_path folder = swans_folder_of(path);
        full_path next;
        (void)snprintf(next.text, sizeof next.text, "%.*s/%.*s", PATH_MAX - 1, folder.text, PATH_MAX - 1,
                       slash ? slash + 1 : path);
        found = next;
        ssize_t length = strncmp(found.text, "/proc/", 6) == 0 ? -1 : readlink(found.text, link, sizeof link - 1);
        if (length < 0)
            break;
        link[length] = '\0';
        (void)snprintf(found.text, sizeof found.text, "%.*s/%s", *link == '/' ? 0 : PATH_MAX - 1, folder.text,
                       link + (*link == '/'));
        path = found.text;
    }
    return found;
}

bool swans_note_use(file_uses *self, const char *path, const char *role)
{
    self->roles = self->roles ? self->roles : json_object();
    return json_object_set_new_nocheck(self->roles, swans_resolve_path(path).text, json_string(role)) == 0;
}

void swans_free_uses(file_uses *self)
{
    json_decref(self->roles);
}

const char *swans_role_of(const file_uses *self, const char *path)
{
    return json_string_value(json_object_get(self->roles, swans_resolve_path(path).text));
}
