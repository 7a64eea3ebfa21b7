/** @file
 * Changing a network between the steps of its run, for a co-simulation or a learning agent.
 *
 * Each change holds from the present time on, and the same changes give the same results at any thread count. */
#ifndef SWANS_CONTROL_H
#define SWANS_CONTROL_H

#include <swans/network.h>

JIST_BEGIN_C_

/** Takes a node from its mobility model for good. It goes straight to a place at `speed`, in metres a second, or at
 *  once if that is INFINITY, and stays there. A `height` of NaN keeps the present one, and any other needs a scenario
 *  with heights. */
SWANS_API swans_status swans_move(swans_network *network, size_t node, swans_point to, double height, double speed,
                                  swans_error *error);

/** As a scenario's `actions` do. */
SWANS_API swans_status swans_switch(swans_network *network, size_t node, bool on, swans_error *error);

/** `flows` is a Lua table as for that key, such as "{ from = 0, to = 1, rate = 4 }". `start` is by default the present
 *  time, and cannot be earlier. If any is refused, none starts. */
SWANS_API swans_status swans_start_flows(swans_network *network, const char *flows, swans_error *error);

JIST_END_C_

#endif
