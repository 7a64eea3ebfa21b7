/** @file
 * The types that every other header of the network simulator builds on. */
#ifndef SWANS_BASE_H
#define SWANS_BASE_H

#include <jist/base.h>

JIST_BEGIN_C_

#define SWANS_API JIST_API

/** One tick is a nanosecond. */
#define SWANS_MICROSECOND INT64_C(1000)
#define SWANS_MILLISECOND INT64_C(1000000)
#define SWANS_SECOND INT64_C(1000000000)

/** No time in a scenario may be longer than this, about 31 years, so sums of a few cannot overflow. */
#define SWANS_MAX_SECONDS 1e9
#define SWANS_MAX_NODES 16000000

/** Rounds to ticks. Anything longer than a run can be becomes twice SWANS_MAX_SECONDS. */
static inline jist_time swans_ticks(double seconds)
{
    return (jist_time)((seconds < 2 * SWANS_MAX_SECONDS ? seconds : 2 * SWANS_MAX_SECONDS) * 1e9 + 0.5);
}

static inline double swans_seconds(jist_time ticks)
{
    return (double)ticks / 1e9;
}

typedef enum {
    SWANS_OK,
    SWANS_BAD_INPUT,   /**< A scenario, a file that it names, or an argument is wrong. */
    SWANS_FAILED,      /**< The run failed, or memory ran out, or output could not be written. */
    SWANS_INTERRUPTED, /**< The progress callback asked to stop. The run can be continued. */
} swans_status;

/** Says what went wrong: the file, the line or key, and the cause. */
typedef struct {
    char message[2048];
} swans_error;

/** An IPv4 address in host order. It is also the node's address on every link, so there is no ARP. */
typedef uint32_t swans_address;

#define SWANS_BROADCAST UINT32_C(0xffffffff)
#define SWANS_LOOPBACK UINT32_C(0x7f000001)
/** Node k, from 0, has this address plus k. */
#define SWANS_FIRST_ADDRESS UINT32_C(0x0a000001)

/** In metres. */
typedef struct {
    double x, y;
} swans_point;

JIST_END_C_

#endif
