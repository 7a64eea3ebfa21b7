/* Arithmetic on simulated time. */
#ifndef JIST_CORE_TIME_H
#define JIST_CORE_TIME_H

#include <jist/base.h>

/* For times and durations that are not negative. Saturates at JIST_END. */
static inline jist_time time_after(jist_time time, jist_time duration)
{
    return duration > JIST_END - time ? JIST_END : time + duration;
}

static inline jist_time earlier(jist_time a, jist_time b)
{
    return a < b ? a : b;
}

static inline jist_time later(jist_time a, jist_time b)
{
    return a > b ? a : b;
}

#endif
