/* The machine's clocks, as opposed to the simulation's. */
#ifndef JIST_HOST_CLOCK_H
#define JIST_HOST_CLOCK_H

#include <stdint.h>
#include <time.h>

static inline int64_t nanoseconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static inline int64_t wall_ns(void)
{
    return nanoseconds_on(CLOCK_MONOTONIC);
}

/* The calling thread's processor time. */
static inline int64_t thread_ns(void)
{
    return nanoseconds_on(CLOCK_THREAD_CPUTIME_ID);
}

#endif
