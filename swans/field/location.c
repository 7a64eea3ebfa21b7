/* Where another node is. Its radio belongs to another worker, so the asker replays its motion from the scenario. */
#include "field/field.h"

#include <string.h>

_Static_assert(sizeof(swans_motion) <= sizeof(swans_locator), "a locator holds a node's motion");

/* Moves `motion` on to the leg that holds `now`. It starts again if it is zero, another node's, or past that time. */
static void replay(const swans_network *network, uint32_t number, swans_motion *motion, jist_time now)
{
    if (!motion->leg.end || motion->node != number || now < motion->leg.start)
        *motion = swans_first_motion(network, number);
    swans_advance_motion(network->nodes.stacks[number], motion, now);
}

bool swans_locate_node(const swans_layer *self, swans_address address, swans_locator *locator, swans_point *position)
{
    const swans_network *network = self->info_->network;
    uint32_t number = address - SWANS_FIRST_ADDRESS;
    if (number >= network->nodes.count)
        return false;
    jist_time now = jist_now();
    swans_motion motion;
    memcpy(&motion, locator, sizeof motion);
    replay(network, number, &motion, now);
    memcpy(locator, &motion, sizeof motion);
    *position = swans_wrapped(network->field, swans_leg_position(&motion.leg, now));
    return !motion.leg.off;
}
