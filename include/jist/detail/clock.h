/* Private: the machine's monotonic clock, as opposed to the simulation's. */
#ifndef JIST_DETAIL_CLOCK_H
#define JIST_DETAIL_CLOCK_H

#include <stdint.h>
#include <time.h>

static inline int64_t jist_wall_ns_(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static inline double jist_wall_seconds_(void)
{
    return (double)jist_wall_ns_() * 1e-9;
}

#endif
