/* How many processors this process may use. */
#include <jist/sim.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

/* Reads up to two numbers. One that is missing, or is "max", becomes 0. */
static void read_numbers(const char *folder, const char *name, long long numbers[2])
{
    char text[PATH_MAX + 64];
    numbers[0] = numbers[1] = 0;
    (void)snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "re");
    if (!file)
        return;
    if (fgets(text, sizeof text, file)) {
        char *rest = NULL;
        numbers[0] = strtoll(text, &rest, 10);
        numbers[1] = strtoll(rest, NULL, 10);
    }
    (void)fclose(file);
}

static unsigned within_quota(unsigned processors, long long quota, long long period)
{
    if (quota <= 0 || period <= 0 || quota / period >= processors)
        return processors;
    return quota < period ? 1 : (unsigned)(quota / period);
}

/* Version 2: the quota of our group, and of each one above it, applies. */
static unsigned within_unified_cgroup(unsigned processors)
{
    static const char root[] = "/sys/fs/cgroup";
    char line[PATH_MAX - sizeof root];
    char folder[PATH_MAX];
    memcpy(folder, root, sizeof root);
    FILE *groups = fopen("/proc/self/cgroup", "re");
    while (groups && fgets(line, sizeof line, groups))
        if (strncmp(line, "0::", 3) == 0)
            (void)snprintf(folder, sizeof folder, "%s%.*s", root, (int)strcspn(line + 3, "\n"), line + 3);
    if (groups)
        (void)fclose(groups);
    for (; strlen(folder) >= strlen(root); *strrchr(folder, '/') = '\0') {
        long long limit[2];
        read_numbers(folder, "cpu.max", limit);
        processors = within_quota(processors, limit[0], limit[1]);
    }
    return processors;
}

unsigned jist_available_processors(void)
{
    cpu_set_t allowed;
    unsigned processors = sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : (unsigned)CPU_COUNT(&allowed);
    long long quota[2];
    long long period[2];
    read_numbers("/sys/fs/cgroup/cpu", "cpu.cfs_quota_us", quota);
    read_numbers("/sys/fs/cgroup/cpu", "cpu.cfs_period_us", period);
    return within_unified_cgroup(within_quota(processors, quota[0], period[0]));
}
