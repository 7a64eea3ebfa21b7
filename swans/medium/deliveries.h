/* The deliveries of a ratio by distance. Each needs its receiver's place, which is rarely in the cache. So the
 * deliveries of one signal's end are *held* while their places are fetched, and then counted together. */
#ifndef SWANS_MEDIUM_DELIVERIES_H
#define SWANS_MEDIUM_DELIVERIES_H

#include "medium/medium.h"

/* Around the end of a signal, in the running worker's region. */
static inline void hold_deliveries(region *part)
{
    part->deliveries.is_holding = true;
}

void swans_release_deliveries(region *part);

#endif
