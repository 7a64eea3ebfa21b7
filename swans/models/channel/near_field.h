#ifndef SWANS_MODELS_CHANNEL_NEAR_FIELD_H
#define SWANS_MODELS_CHANNEL_NEAR_FIELD_H

#include <math.h>
#include <swans/swans.h>

/* The squared distance at which free space loses nothing. */
static inline double near_field(double wavelength)
{
    double distance = wavelength / (4 * M_PI);
    return distance * distance;
}

#endif
