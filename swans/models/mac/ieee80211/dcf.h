/* The distributed coordination function of IEEE 802.11b. access.c decides when the station may send,
 * and exchange.c what it sends. The radio needs a turnaround to start a signal, so every decision is
 * taken that much before the instant that the standard gives. */
#ifndef SWANS_MODELS_MAC_IEEE80211_DCF_H
#define SWANS_MODELS_MAC_IEEE80211_DCF_H

#include "frame.h"

#include <swans/swans.h>

typedef struct {
    uint32_t rts_threshold, cw_min, cw_max, short_retry_limit, long_retry_limit;
    double basic_rate;
    bool cts_needs_idle;
    jist_time slot, sifs, preamble;
    /* Worked out from those. */
    jist_time difs, eifs, ack_time, cts_time;
} dcf_config;

/* What the station is doing about the packet in hand. */
typedef enum { PHASE_CONTENDING, PHASE_SENDING, PHASE_AWAITING_CTS, PHASE_AWAITING_ACK, PHASE_CLEARED } dcf_phase;

enum { TIMER_ACCESS, TIMER_REPLY_DUE, TIMER_ANSWER, TIMER_DATA };
enum { NO_BACKOFF = -1 };

typedef struct {
    swans_address sender;
    uint16_t sequence;
} last_heard;

typedef struct {
    swans_layer layer;
    const swans_ip *packet;
    /* The medium is reserved until then. */
    jist_time nav;
    /* While the access timer runs: when the first slot of the backoff begins. */
    jist_time countdown_start;
    jist_timer access_timer, reply_timer;
    /* Who sent unicast data here, the most recent first. */
    last_heard *senders;
    /* The CTS or ACK that is due after SIFS. */
    jist_time answer_duration;
    swans_address to;
    int32_t backoff;
    uint16_t window, sequence, sender_count, sender_capacity;
    uint8_t phase, on_air, answer, short_retries, long_retries;
    /* Whether the data frame has been sent before, and whether a frame began in time to be the reply. */
    bool is_retry, reply_overdue;
} dcf;

static inline const dcf_config *config_of(const dcf *self)
{
    return swans_config(&self->layer);
}

/* Draws the backoff that precedes the next access. */
void swans_dcf_draw_backoff(dcf *self);
/* Starts, or goes on, counting towards the next access if there is reason to and the medium allows. */
void swans_dcf_contend(dcf *self);
/* Stops the count, and keeps the slots that are left. */
void swans_dcf_freeze(dcf *self);
/* The access timer has run out. Returns whether there is a packet to send. */
bool swans_dcf_win_access(dcf *self);

#endif
