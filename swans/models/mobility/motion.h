/* What the models of random motion share. */
#ifndef SWANS_MODELS_MOBILITY_MOTION_H
#define SWANS_MODELS_MOBILITY_MOTION_H

#include <math.h>
#include <swans/swans.h>

/* A leg is no shorter than this, so that no speed can keep time from advancing. */
#define SHORTEST_LEG SWANS_MILLISECOND

typedef struct {
    swans_range speed, step;
    jist_time pause;
} motion_config;

#define PARAMETER(...) SWANS_PARAMETER(motion_config, __VA_ARGS__)

static inline double draw(swans_motion *motion, double low, double high)
{
    return low + (high - low) * jist_unit_interval(jist_stream_next(&motion->stream));
}

static inline swans_point draw_point(swans_motion *motion)
{
    double x = draw(motion, 0, motion->size.x);
    return (swans_point){x, draw(motion, 0, motion->size.y)};
}

/* `duration` is at most what swans_ticks() gives. */
static inline void rest(swans_motion *motion, swans_point where, jist_time duration)
{
    jist_time now = motion->leg.end;
    motion->leg = (swans_leg){.start = now, .end = duration ? now + duration : JIST_END, .from = where};
}

static inline const char *check_pause(void *config)
{
    jist_time pause = ((motion_config *)config)->pause;
    return !pause || pause >= SHORTEST_LEG ? NULL : "pause must be 0 or at least 0.001 s";
}

#endif
