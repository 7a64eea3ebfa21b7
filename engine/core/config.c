#include "core/config.h"

#include "host/resources.h"
#include "threads/virtual.h"

#include <jist/detail/diagnosis.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Fewer groups than this seldom hold enough events within one lookahead to pay for a thread. */
    GROUPS_PER_THREAD = 2048,
    /* Enough for a thread to find a worker that can go on. More workers would have more border. */
    WORKERS_PER_THREAD = 4,
    /* A smaller region runs so few events in a turn that its thread had better wait than have another. */
    GROUPS_PER_REGION = 750,
    /* Programs were compiled with this as JIST_MAX_THREADS, and size arrays by it. */
    MOST_UNASKED_THREADS = 64,
    DEFAULT_PLACED_DISTANCE = 24,
    DEFAULT_MAX_DEPTH = 100000000,
    DEFAULT_STACK_SIZE = 8 << 20,
    LEAST_STACK_SIZE = 256 << 10,
};

bool jist_check_is_asked_for_(void)
{
    const char *value = secure_getenv("JIST_CHECK");
    return value && *value && strcmp(value, "0") != 0;
}

static unsigned least(size_t a, unsigned b)
{
    return a < b ? (unsigned)a : b;
}

static unsigned max_distance_of(const jist_config *config)
{
    if (!config->hop)
        return 0;
    if (config->placed && !config->max_distance)
        return DEFAULT_PLACED_DISTANCE;
    return config->max_distance;
}

/* The greatest hop time with which no delay can overflow. */
static jist_time greatest_hop(const jist_config *config)
{
    enum { LEAST_HOPS = 16 };
    unsigned hops = max_distance_of(config);
    if (hops < LEAST_HOPS)
        hops = LEAST_HOPS;
    else if (config->placed)
        hops++;
    return JIST_END / 2 / hops;
}

const char *jist_config_error(const jist_config *config)
{
    const char *in_environment = jist_processors_error() ? jist_processors_error() : jist_virtual_error();
    if (!config || in_environment)
        return in_environment;
    if (config->threads > JIST_MAX_THREADS)
        return "threads is more than JIST_MAX_THREADS, 256";
    if (config->workers > JIST_MAX_THREADS)
        return "workers is more than JIST_MAX_THREADS, 256";
    if (config->max_distance > JIST_MAX_DISTANCE)
        return "max_distance is more than JIST_MAX_DISTANCE, 64";
    if (config->lookahead < 0 || config->lookahead > JIST_END / 2)
        return "lookahead is negative, or more than half of all time";
    if (config->hop < 0 || config->hop > greatest_hop(config))
        return "hop is negative, or more than a 32nd of all time, or max_distance hops are more than half of it";
    if (config->unit_ticks < 0)
        return "unit_ticks is negative";
    if (config->max_depth == UINT32_MAX)
        return "max_depth must be less than UINT32_MAX";
    if (config->stack_size && config->stack_size < LEAST_STACK_SIZE)
        return "stack_size is less than 256 KiB";
    return JIST_ROOM_IS_USED_(config) ? "it has options of a later version, or did not start as zero" : NULL;
}

static unsigned threads_that_pay(const jist_config *config)
{
    size_t busy = config->lookahead ? config->expected_groups / GROUPS_PER_THREAD : 1;
    if (busy <= 1)
        return 1;
    return least(least(busy, jist_available_processors()), config->placed ? JIST_MAX_THREADS : MOST_UNASKED_THREADS);
}

unsigned jist_threads_for(const jist_config *config)
{
    unsigned most = least(config->threads, config->workers);
    /* The checker looks at all entities between two events. */
    if (config->check || most == 1)
        return 1;
    const char *seed = secure_getenv("JIST_SCHEDULE");
    return seed && *seed ? most : least(most, jist_available_processors());
}

static unsigned workers_for(jist_config config)
{
    if (!config.lookahead)
        return 1;
    if (config.workers)
        return config.workers;
    config.workers = config.threads;
    unsigned threads = jist_threads_for(&config);
    unsigned each = WORKERS_PER_THREAD;
    if (config.expected_groups)
        while (each > 1 && config.expected_groups / threads / each < GROUPS_PER_REGION)
            each /= 2;
    unsigned regions = config.placed && threads > 1 ? least(each * threads, JIST_MAX_THREADS) : 1;
    return regions > config.threads ? regions : config.threads;
}

jist_config jist_complete_config(jist_config config)
{
    config.check |= jist_check_is_asked_for_();
    if (!config.threads)
        config.threads = threads_that_pay(&config);
    config.workers = workers_for(config);
    config.max_distance = max_distance_of(&config);
    if (!config.unit_ticks)
        config.unit_ticks = 1;
    if (!config.unit_name)
        config.unit_name = "ticks";
    if (!config.output)
        config.output = stdout;
    if (!config.log)
        config.log = stderr;
    if (!config.max_depth)
        config.max_depth = DEFAULT_MAX_DEPTH;
    if (!config.stack_size)
        config.stack_size = DEFAULT_STACK_SIZE;
    return config;
}
