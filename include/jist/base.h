/** @file
 * The types that every other engine header builds on. */
#ifndef JIST_BASE_H
#define JIST_BASE_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define JIST_API __attribute__((visibility("default")))
#define JIST_NORETURN __attribute__((noreturn))
#define JIST_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

/* clang-format off */
#ifdef __cplusplus
#define JIST_BEGIN_C_ extern "C" {
#define JIST_END_C_ }
#else
#define JIST_BEGIN_C_
#define JIST_END_C_
#endif
/* clang-format on */

/* Ends a struct that is compiled into callers, so that later versions can add fields without moving any. Leave it zero.
 */
#define JIST_ROOM_TO_GROW_(words) void *reserved_[words]
#define JIST_ROOM_IS_USED_(options) \
    (__builtin_memcmp((options)->reserved_, (void *[16]){0}, sizeof(options)->reserved_) != 0)

/** A count of ticks: an instant, from 0, or a duration. The model chooses what a tick means. */
typedef int64_t jist_time;

/** The last instant at which an event can run. */
#define JIST_TIME_MAX (INT64_MAX - 1)
/** For jist_run_at(), after the run has stopped. As a timeout, none. */
#define JIST_END INT64_MAX

/** Names an entity. Zero names none. The bits are private and vary with the thread count: to print,
 *  hash or sort entities, use jist_id(). */
typedef struct {
    uint64_t bits;
} jist_handle;

/** Entities that may call each other without delay. See <jist/parallel.h>. */
typedef struct {
    uint32_t bits;
} jist_group;

/** Names a call that can still be cancelled. Zero names none. */
typedef struct {
    uint64_t bits;
} jist_timer;

/** A byte array. As an argument of a method, its contents are copied. */
typedef struct {
    const void *data;
    size_t size;
} jist_bytes;

/** An immutable, counted object. As an argument it goes by reference. See <jist/timeless.h>. */
typedef struct {
    const void *data;
} jist_timeless;

/** A plain function that the engine runs as an event. */
typedef void jist_function(void *context);

#endif
