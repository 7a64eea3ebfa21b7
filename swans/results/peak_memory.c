/* getrusage() will not do: its peak survives exec(), and so may be that of whatever started the process. */
#include "results/peak_memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t inherited;

static size_t bytes_in_status(const char *label)
{
    FILE *status = fopen("/proc/self/status", "re");
    size_t kibibytes = 0;
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, label, strlen(label)) == 0)
            kibibytes = strtoul(line + strlen(label), NULL, 10);
    if (status)
        (void)fclose(status);
    return kibibytes * 1024;
}

size_t swans_peak_memory(void)
{
    size_t peak = bytes_in_status("VmHWM:");
    return peak > inherited ? peak - inherited : 0;
}

void swans_disown_inherited_memory(void)
{
    inherited = bytes_in_status("RssAnon:");
}
