/* What the kernel tells of a process under /proc. */
#include "exec/program.h"

#include <stdlib.h>

FILE *swans_open_about(pid_t id, const char *name)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/%s", (int)id, name);
    return fopen(path, "re");
}

void swans_read_status(pid_t id, size_t count, const char *const names[], uint64_t values[])
{
    FILE *status = swans_open_about(id, "status");
    memset(values, 0, count * sizeof *values);
    for (char line[256]; status && fgets(line, sizeof line, status);)
        for (size_t i = 0; i < count; i++)
            if (strncmp(line, names[i], strlen(names[i])) == 0 && strrchr(line, '\t'))
                values[i] = strtoull(strrchr(line, '\t'), NULL, *line == 'S' ? 16 : 10);
    if (status)
        (void)fclose(status);
}

long swans_read_stat(pid_t id, unsigned field)
{
    FILE *file = swans_open_about(id, "stat");
    char text[1280] = "";
    if (file) {
        text[fread(text, 1, sizeof text - 1, file)] = '\0';
        (void)fclose(file);
    }
    /* The second field is a name in parentheses, which may hold anything. */
    const char *at = strrchr(text, ')');
    for (unsigned passed = 2; at && passed < field; passed++)
        at = strchr(at + 1, ' ');
    return at ? strtol(at, NULL, 10) : 0;
}
