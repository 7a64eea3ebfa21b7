/* What the radios of 802.11 share: how they detect a preamble, and which parts of a frame can have errors. */
#ifndef SWANS_MODELS_RADIO_WIFI_H
#define SWANS_MODELS_RADIO_WIFI_H

#include "survival.h"

#include <swans/swans.h>

#define DETECTION_TIME (4.0 * SWANS_MICROSECOND)
#define ROOM_TEMPERATURE 290
/* A card for 802.11n with one antenna, as Halperin and others measured it in 2010. */
#define WIFI_SUPPLY                   \
    {                                 \
        3, 0.380, 0.313, 0.273, 0.033 \
    }

typedef struct {
    swans_radio_standard standard;
    /* The preamble ends with a header, which goes at the lowest rate. The extension is silence after a frame. */
    jist_time header, symbol, extension;
    /* One for each rate. */
    survival_table *tables;
} wifi_phy;

typedef struct {
    swans_radio_config radio;
    double noise_figure, detection, capture;
    /* The last two as ratios. */
    double least_sinr, capture_sinr;
} wifi_config;

#define WIFI_PARAMETERS                                                                                              \
    SWANS_PARAMETER(wifi_config, noise_figure, SWANS_REAL, "7", 0, 100, "dB", "of the receiver"),                    \
        SWANS_PARAMETER(wifi_config, detection, SWANS_REAL, "4", -100, 100, "dB", "the SINR that a preamble needs"), \
        SWANS_PARAMETER(wifi_config, capture, SWANS_REAL, NULL, 0.1, 100, "dB",                                      \
                        "the SINR with which a later frame takes over; by default none does")

static inline const wifi_phy *phy_of(const void *config)
{
    return (const wifi_phy *)((const swans_radio_config *)config)->standard;
}

static inline const char *configure_wifi(wifi_config *config, const wifi_phy *phy)
{
    config->radio.standard = &phy->standard;
    config->radio.noise =
        SWANS_BOLTZMANN * ROOM_TEMPERATURE * phy->standard.bandwidth * swans_from_decibels(config->noise_figure);
    config->radio.sums_signals = config->radio.has_bit_errors = true;
    config->least_sinr = swans_from_decibels(config->detection);
    config->capture_sinr =
        config->capture > 0 ? swans_from_decibels(fmax(config->capture, config->detection)) : INFINITY;
    return NULL;
}

/* The radio locks at once, and may still change its mind for as long as detection takes. */
static inline swans_verdict hear_wifi(const void *settings, const swans_signal *heard, const swans_signal *locked)
{
    const wifi_config *config = settings;
    bool is_detectable = heard->reaches_threshold && heard->power >= config->least_sinr * heard->background;
    if (!locked)
        return is_detectable ? SWANS_LOCK : SWANS_IGNORE;
    if (locked->age >= DETECTION_TIME)
        return is_detectable && heard->power >= config->capture_sinr * heard->background ? SWANS_LOCK : SWANS_IGNORE;
    if (is_detectable && heard->power > locked->power)
        return SWANS_LOCK_INSTEAD;
    return locked->power >= config->least_sinr * locked->background ? SWANS_IGNORE : SWANS_FORGET;
}

static inline double log_survival_between(const wifi_phy *phy, unsigned rate, const swans_stretch *stretch,
                                          double begin, double end)
{
    double ticks = (stretch->end < end ? stretch->end : end) - (stretch->begin > begin ? stretch->begin : begin);
    return ticks > 0 ? ticks * 1e-9 * phy->standard.rates[rate] * look_up_survival(&phy->tables[rate], stretch->sinr)
                     : 0;
}

/* A frame of another standard, at a rate that this one lacks, is lost. */
static inline double wifi_log_survival(const void *config, const swans_stretch *stretch)
{
    const wifi_phy *phy = phy_of(config);
    unsigned rate = 0;
    while (phy->standard.rates[rate] != stretch->rate)
        if (++rate == phy->standard.rate_count)
            return -INFINITY;
    double preamble = (double)phy->standard.preamble;
    return log_survival_between(phy, 0, stretch, preamble - (double)phy->header, preamble) +
           log_survival_between(phy, rate, stretch, preamble, stretch->duration - (double)phy->extension);
}

#endif
