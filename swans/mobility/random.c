/* Standing still, and the three kinds of random motion. */
#include <math.h>
#include <swans/swans.h>

/* A leg is no shorter than this, so that no speed can keep time from advancing. */
#define SHORTEST_LEG SWANS_MILLISECOND

typedef struct {
    swans_range speed, step;
    jist_time pause;
} motion_config;

static const swans_mobility_model standing = {
    .model = {SWANS_MOBILITY, "static", "nodes stay where they are placed", .self_contained = true}};
SWANS_REGISTER(standing);

static double draw(swans_motion *motion, double low, double high)
{
    return low + (high - low) * jist_unit_interval(jist_stream_next(&motion->stream));
}

static swans_point draw_point(swans_motion *motion)
{
    double x = draw(motion, 0, motion->size.x);
    return (swans_point){x, draw(motion, 0, motion->size.y)};
}

/* `duration` is at most what swans_ticks() gives. */
static void rest(swans_motion *motion, swans_point where, jist_time duration)
{
    jist_time now = motion->leg.end;
    motion->leg = (swans_leg){.start = now, .end = duration ? now + duration : JIST_END, .from = where};
}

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

#define PARAMETER(...) SWANS_PARAMETER(motion_config, __VA_ARGS__)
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

/* Folds a coordinate back at the edges, as often as it takes. */
static double reflected(double value, double size)
{
    return fabs(remainder(value, 2 * size));
}

static void walk_next_leg(swans_motion *motion)
{
    const motion_config *config = motion->config;
    swans_point where = motion->leg.from;
    if (motion->leg.end) {
        double length = draw(motion, config->step.low, config->step.high);
        double angle = draw(motion, 0, 2 * M_PI);
        where = (swans_point){reflected(where.x + length * cos(angle), motion->size.x),
                              reflected(where.y + length * sin(angle), motion->size.y)};
    }
    rest(motion, where, config->pause);
}

static jist_time walk_stays_until(const swans_motion *motion, jist_time now, double distance)
{
    (void)now;
    const motion_config *config = motion->config;
    swans_point at = motion->leg.from;
    /* From outside the field, the first step goes far. */
    if (!config->pause || at.x < 0 || at.y < 0 || at.x > motion->size.x || at.y > motion->size.y)
        return motion->leg.end;
    return motion->leg.end +
           (jist_time)fmin(floor(distance / config->step.high), SWANS_MAX_SECONDS / swans_seconds(config->pause)) *
               config->pause;
}

static const char *check_pause(void *config)
{
    jist_time pause = ((motion_config *)config)->pause;
    return !pause || pause >= SHORTEST_LEG ? NULL : "pause must be 0 or at least 0.001 s";
}

static const swans_parameter walk_parameters[] = {
    PARAMETER(step, SWANS_RANGE, "[0, 10]", 0, 1e9, "m", "drawn for each jump"),
    PARAMETER(pause, SWANS_TIME, "1", 0, SWANS_MAX_SECONDS, "s", "before each jump; 0 means no jumps"),
    {0},
};

static const swans_mobility_model walk = {
    {SWANS_MOBILITY, "walk", "jump in a random direction, reflected at the edges", walk_parameters,
     .config_size = sizeof(motion_config), .configure = check_pause, .self_contained = true},
    true,
    walk_next_leg,
    walk_stays_until,
};
SWANS_REGISTER(walk);

static void teleport_next_leg(swans_motion *motion)
{
    rest(motion, motion->leg.end ? draw_point(motion) : motion->leg.from,
         ((const motion_config *)motion->config)->pause);
}

static jist_time teleport_stays_until(const swans_motion *motion, jist_time now, double distance)
{
    (void)now;
    (void)distance;
    return motion->leg.end;
}

static const swans_mobility_model teleport = {
    {SWANS_MOBILITY, "teleport", "jump to a random point", walk_parameters + 1, .config_size = sizeof(motion_config),
     .configure = check_pause, .self_contained = true},
    true,
    teleport_next_leg,
    teleport_stays_until,
};
SWANS_REGISTER(teleport);
