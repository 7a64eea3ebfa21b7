/* Fetching the memory of the signals that will end next, in a large network among buildings. What a signal's start has
 * touched has left the cache by its end, and the end has too little work to hide the misses behind. A channel model
 * that names cells works for microseconds and needs little memory, so the fetches are spread over that time. Nothing
 * here changes a result.
 *
 * Each region keeps its signals in the order of their starts, which is mostly that of their ends. */
#ifndef SWANS_MEDIUM_COMING_ENDS_H
#define SWANS_MEDIUM_COMING_ENDS_H

#include "medium/signal.h"

enum { MOST_WANTED_LINES = 256, LINES_AT_ONCE = 4 };

/* Cache lines that are to be fetched, a few at a time. */
typedef struct {
    size_t count, fetched;
    const void *lines[MOST_WANTED_LINES + LINES_AT_ONCE];
} wanted_lines;

/* As a signal starts. */
void swans_await_end(region *part, airborne_signal *signal);
/* Takes a signal, or a region's head of the list, out of the list. Does nothing if it is in none. */
void swans_leave_coming_ends(coming_end *link);

/* Takes the first few signals of the region one step further, and lists the lines of those steps. */
void swans_list_lines_for_ends(region *part, wanted_lines *wanted);

static inline __attribute__((always_inline)) void fetch_some_lines(wanted_lines *wanted)
{
    if (wanted->fetched >= wanted->count)
        return;
#pragma GCC unroll 8
    for (size_t i = 0; i < LINES_AT_ONCE; i++)
        __builtin_prefetch(wanted->lines[wanted->fetched + i], 1);
    wanted->fetched += LINES_AT_ONCE;
}

#endif
