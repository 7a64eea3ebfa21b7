/* How many processors and how much memory this process may use. */
#include "host/resources.h"

#include <jist/detail/diagnosis.h>
#include <jist/sim.h>
#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

static const cgroup_files own_cgroup = {"/proc/self/cgroup", "/sys/fs/cgroup"};

/* The number after `skipped` others on the line that begins with `label`. 0 if it is missing, or is "max". */
static double read_number(const char *folder, const char *name, const char *label, int skipped)
{
    char text[2 * PATH_MAX];
    (void)snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "re");
    if (!file)
        return 0;
    long long number = 0;
    while (!number && fgets(text, sizeof text, file)) {
        char *rest = text + strlen(label);
        for (int i = 0; i <= skipped && strncmp(text, label, strlen(label)) == 0; i++)
            number = strtoll(rest, &rest, 10);
    }
    (void)fclose(file);
    return (double)number;
}

static double processors_in(const char *folder)
{
    double quota = read_number(folder, "cpu.max", "", 0);
    if (quota > 0)
        return quota / read_number(folder, "cpu.max", "", 1);
    quota = read_number(folder, "cpu.cfs_quota_us", "", 0);
    return quota > 0 ? quota / read_number(folder, "cpu.cfs_period_us", "", 0) : INFINITY;
}

static double bytes_in(const char *folder)
{
    double limit = fmax(read_number(folder, "memory.max", "", 0), read_number(folder, "memory.limit_in_bytes", "", 0));
    return limit > 0 ? limit : INFINITY;
}

static bool lists(char *controllers, const char *wanted)
{
    for (const char *each; (each = strsep(&controllers, ","));)
        if (strcmp(each, wanted) == 0)
            return true;
    return false;
}

/* Each line of the membership is "number:controllers:path". Version 2 has no controllers there, and version 1 has a
 * tree for each. In a container the top of a tree is the container's own group, and the path may not exist. */
static double tightest_limit(cgroup_files files, const char *controller, double (*limit_in)(const char *folder))
{
    double tightest = INFINITY;
    FILE *membership = fopen(files.membership, "re");
    for (char line[PATH_MAX]; membership && fgets(line, sizeof line, membership);) {
        line[strcspn(line, "\n")] = '\0';
        char *path = line;
        strsep(&path, ":");
        char *controllers = strsep(&path, ":");
        bool is_unified = path && !*controllers;
        if (!path || (!is_unified && !lists(controllers, controller)))
            continue;
        char folder[PATH_MAX + NAME_MAX];
        size_t top = (size_t)snprintf(folder, NAME_MAX, "%s/%s", files.root, is_unified ? "." : controller);
        if (top >= NAME_MAX)
            continue;
        (void)snprintf(folder + top, sizeof folder - top, "%s", path);
        for (; strlen(folder) >= top; *strrchr(folder, '/') = '\0')
            tightest = fmin(tightest, limit_in(folder));
    }
    if (membership)
        (void)fclose(membership);
    return tightest;
}

double jist_cgroup_processors(cgroup_files files)
{
    return tightest_limit(files, "cpu", processors_in);
}

double jist_cgroup_bytes(cgroup_files files)
{
    return tightest_limit(files, "memory", bytes_in);
}

/* 0 if the environment states none, and -1 if it is no count. */
static long stated_processors(void)
{
    const char *text = secure_getenv("JIST_PREDICT");
    text = text && *text ? text : secure_getenv("JIST_PROCESSORS");
    if (!text || !*text)
        return 0;
    char *end = NULL;
    long count = strtol(text, &end, 10);
    return *end || count < 1 || count > JIST_MAX_THREADS ? -1 : count;
}

const char *jist_processors_error(void)
{
    return stated_processors() < 0 ? "JIST_PROCESSORS or JIST_PREDICT is not a whole number from 1 to 256" : NULL;
}

unsigned jist_available_processors(void)
{
    if (stated_processors() > 0)
        return (unsigned)stated_processors();
    /* One cpu_set_t is refused on a machine with more than 1,024. */
    cpu_set_t allowed[8];
    int count = sched_getaffinity(0, sizeof allowed, allowed) ? 1 : CPU_COUNT_S(sizeof allowed, allowed);
    return (unsigned)fmax(1, fmin(count, jist_cgroup_processors(own_cgroup)));
}

size_t jist_available_memory_(void)
{
    double unused = 1024 * read_number("/proc", "meminfo", "MemAvailable:", 0);
    double bytes = fmin(unused > 0 ? unused : INFINITY, jist_cgroup_bytes(own_cgroup));
    return bytes < 0x1p63 ? (size_t)bytes : SIZE_MAX;
}
