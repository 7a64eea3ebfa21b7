/* What each kind of rate control keeps for a neighbour. Both begin with its address, and start as zero. */
#ifndef SWANS_MODELS_MAC_IEEE80211_RATES_H
#define SWANS_MODELS_MAC_IEEE80211_RATES_H

#include "dcf.h"

typedef struct {
    /* In this period. */
    uint32_t attempts, successes;
    /* Smoothed. */
    float probability;
    uint8_t periods_untried, samples;
    bool is_known;
} rate_record;

typedef struct {
    swans_address address;
    jist_time next_update;
    uint32_t frames;
    uint8_t best, second_best, surest;
    /* The rates that are still to be sampled in this round, as bits. */
    uint8_t unsampled;
    rate_record rates[MOST_RATES];
} minstrel_neighbour;

retry_chain swans_minstrel_plan(minstrel_neighbour *self, const dcf_config *config);

typedef struct {
    swans_address address;
    uint8_t rate, successes, failures;
    /* How often the thresholds for a step up have been doubled. */
    uint8_t doublings;
    uint16_t attempts;
    /* Whether the last attempt led to a step up. */
    bool is_probing;
} aarf_neighbour;

void swans_aarf_note(aarf_neighbour *self, const dcf_config *config, bool succeeded);

#endif
