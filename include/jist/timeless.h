/** @file
 * Timeless objects: immutable, counted, and passed between entities by reference.
 *
 * A method borrows its timeless arguments for the length of the event, and retains those that it
 * keeps. Release every reference by the time the simulation is destroyed. */
#ifndef JIST_TIMELESS_H
#define JIST_TIMELESS_H

#include <jist/base.h>

JIST_BEGIN_C_

/** Makes an object of `size` bytes with one reference. Fill it in, then share it as
 *  `(jist_timeless){ pointer }` and never write to it again. `finalize`, if not NULL, runs on some
 *  worker when the last reference goes, and may only release and free. */
JIST_API void *jist_timeless_alloc(size_t size, void (*finalize)(void *object));

/** A new reference to the one object of this simulation that holds these bytes, so that equal
 *  values share memory and compare by pointer. */
JIST_API jist_timeless jist_intern(const void *data, size_t size);

JIST_API size_t jist_timeless_size(jist_timeless object);

/** Both accept an object whose `data` is NULL. */
JIST_API jist_timeless jist_retain(jist_timeless object);
JIST_API void jist_release(jist_timeless object);

JIST_END_C_

#endif
