/* Random waypoint. */
#include "motion.h"

static void waypoint_next_leg(swans_motion *motion)
{
    const motion_config *config = motion->config;
    swans_leg *leg = &motion->leg;
    swans_point here = swans_leg_position(leg, leg->end);
    bool has_rested = leg->end > leg->start && leg->velocity.x == 0 && leg->velocity.y == 0;
    if (config->pause && !has_rested) {
        rest(motion, here, config->pause);
        return;
    }
    swans_point target = draw_point(motion);
    double speed = draw(motion, config->speed.low, config->speed.high);
    swans_point way = {target.x - here.x, target.y - here.y};
    double seconds = fmax(sqrt(way.x * way.x + way.y * way.y) / speed, swans_seconds(SHORTEST_LEG));
    jist_time duration = swans_ticks(seconds);
    /* Rounding must neither raise the speed nor carry the node past its target. */
    seconds = fmax(seconds, swans_seconds(duration));
    *leg = (swans_leg){leg->end, leg->end + duration, here, {way.x / seconds, way.y / seconds}};
}

static jist_time waypoint_stays_until(const swans_motion *motion, jist_time now, double distance)
{
    return now + swans_ticks(0.999 * distance / ((const motion_config *)motion->config)->speed.high);
}

static const swans_parameter waypoint_parameters[] = {
    PARAMETER(speed, SWANS_RANGE, "[1, 20]", 0, 1e5, "m/s", "drawn for each leg"),
    PARAMETER(pause, SWANS_TIME, "0", 0, SWANS_MAX_SECONDS, "s", "at the start and at each waypoint"),
    {0},
};

static const swans_mobility_model waypoint = {
    {SWANS_MOBILITY, "waypoint", "pause, then go straight to a random point", waypoint_parameters,
     .config_size = sizeof(motion_config), .self_contained = true},
    true,
    waypoint_next_leg,
    waypoint_stays_until,
};
SWANS_REGISTER(waypoint);
