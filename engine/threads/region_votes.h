/* The choice between a coarse and a fine partition. Each of the tuner's windows casts a vote, by how the threads have
 * waited. Long waits show a load that is here and there in turn, as floods are, and a thread can then steal from a fine
 * partition. Where threads hardly wait, the borders and turns of a fine partition are for nothing. */
#ifndef JIST_THREADS_REGION_VOTES_H
#define JIST_THREADS_REGION_VOTES_H

#include <stdbool.h>

/* A pause of the machine spoils a few windows in a row, but not this many. */
enum { VOTES_FOR_REGIONS = 10 };

/* A window speaks for a fine partition if long waits take this share of it, and for a coarse one if work takes this. */
#define LONG_WAITING_FOR_FINE 0.125
#define WORKING_FOR_COARSE 0.94

typedef struct {
    /* How many more of the recent windows have spoken for the other partition than against it. */
    unsigned for_change;
    unsigned changes;
} region_votes;

/* Shares of the time of all threads. */
typedef struct {
    double working, long_waiting;
} window_shares;

/* Returns whether the partition is to change. Each change makes the next harder, so that a load near the limits cannot
 * cause many. */
static inline bool vote_on_regions(region_votes *self, bool is_coarse, window_shares window)
{
    bool wants_change = is_coarse ? window.long_waiting > LONG_WAITING_FOR_FINE : window.working > WORKING_FOR_COARSE;
    if (wants_change)
        self->for_change++;
    else if (self->for_change)
        self->for_change--;
    if (self->for_change < VOTES_FOR_REGIONS * (1 + self->changes * self->changes))
        return false;
    self->for_change = 0;
    self->changes++;
    return true;
}

#endif
