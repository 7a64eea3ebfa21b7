/* The distributed coordination function of IEEE 802.11, and EDCA, which runs four of them side by side. access.c
 * decides when the station may send, exchange.c what it sends, and rates.c how fast. The radio needs a turnaround to
 * start a signal, so every decision is taken that much before the instant that the standard gives. */
#ifndef SWANS_MODELS_MAC_IEEE80211_DCF_H
#define SWANS_MODELS_MAC_IEEE80211_DCF_H

#include "frame.h"

#include <swans/swans.h>

enum { MOST_RATES = 8, CHAIN_STAGES = 4 };
enum { RATE_FIXED, RATE_MINSTREL, RATE_AARF };
enum { SWITCH_AUTO, SWITCH_OFF, SWITCH_ON };

/* How one class contends. */
typedef struct {
    jist_time aifs, txop;
    uint16_t cw_min, cw_max;
} class_rules;

typedef struct {
    uint32_t rts_threshold, cw_min, cw_max, short_retry_limit, long_retry_limit, rate_control, edca, ocb;
    double basic_rate;
    bool cts_needs_idle, txop;
    jist_time slot, sifs, preamble;

    /* Worked out from those and the radio. Without a standard it has one rate. */
    const swans_radio_config *radio;
    const swans_radio_standard *standard;
    bool has_classes, is_outside_bss;
    uint8_t rate_count, usual_rate, data_overhead;
    double broadcast_rate;
    /* For each rate of data: that of its RTS, CTS and ACK, and how long the last two take. */
    struct {
        double data, control;
        jist_time reply_time;
    } rates[MOST_RATES];
    /* By how much EIFS is longer than DIFS. */
    jist_time eifs_excess;
    class_rules classes[SWANS_CLASSES];
} dcf_config;

/* What the station is doing about the packet of its active class. */
typedef enum { PHASE_CONTENDING, PHASE_SENDING, PHASE_AWAITING_CTS, PHASE_AWAITING_ACK, PHASE_CLEARED } dcf_phase;

enum { TIMER_ACCESS, TIMER_REPLY_DUE, TIMER_ANSWER, TIMER_DATA, TIMER_NEXT_IN_TXOP };
enum { NO_BACKOFF = -1 };

enum {
    COUNT_DATA,
    COUNT_BROADCASTS,
    COUNT_RTS,
    COUNT_CTS,
    COUNT_ACKS,
    COUNT_RETRIES,
    COUNT_FAILURES,
    COUNT_DUPLICATES,
    DROP_MISTAKEN
};

typedef struct {
    swans_address sender;
    uint16_t sequence;
    uint8_t access_class;
} last_heard;

/* One class's packet, and its backoff. */
typedef struct {
    const swans_ip *packet;
    swans_address to;
    int32_t backoff;
    uint16_t window, sequence;
    uint8_t short_retries, long_retries;
    /* Whether the data frame has been sent before. */
    bool is_retry;
    /* Of the present attempt. */
    uint8_t rate;
} contender;

/* Minstrel's plan for a packet: the rates to try in turn, and the attempts that each has left. */
typedef struct {
    uint8_t rates[CHAIN_STAGES], attempts[CHAIN_STAGES];
} retry_chain;

/* What only stations with several classes or with rate control need. */
typedef struct {
    contender further[SWANS_CLASSES - 1];
    retry_chain chains[SWANS_CLASSES];
    jist_time txop_end;
    swans_table neighbours;
} dcf_extras;

typedef struct {
    swans_layer layer;
    /* Whether a frame began in time to be the reply. It is all that a broadcast reads here, and so comes first. */
    bool reply_overdue;
    uint8_t phase, active_class, answer_rate, on_air, answer;
    uint16_t sender_count;
    /* For best effort, or for all packets. */
    contender first;
    /* The medium is reserved until then. */
    jist_time nav;
    /* While the access timer runs: when the interframe spaces began. */
    jist_time idle_start;
    jist_timer access_timer, reply_timer;
    /* Who sent unicast data here, the most recent first. */
    last_heard *senders;
    /* Made when they are first needed. */
    dcf_extras *extras;
    /* The duration field of the CTS or ACK that is due after SIFS. */
    jist_time answer_duration;
    uint32_t sender_capacity;
} dcf;

static inline const dcf_config *config_of(const dcf *self)
{
    return swans_config(&self->layer);
}

/* A class but the first needs the extras. */
static inline contender *contender_of(dcf *self, unsigned access_class)
{
    return access_class ? &self->extras->further[access_class - 1] : &self->first;
}

static inline jist_time air_time(const dcf_config *config, size_t bytes, double rate)
{
    return config->standard ? config->standard->air_time(config->radio, bytes, rate)
                            : config->preamble + swans_ticks(8.0 * (double)bytes / rate);
}

/* model.c */
dcf_extras *swans_dcf_extras(dcf *self);

/* access.c */
/* Draws the backoff that precedes a class's next access. */
void swans_dcf_draw_backoff(contender *own);
/* Starts, or goes on, counting towards the next access if there is reason to and the medium allows. */
void swans_dcf_contend(dcf *self);
/* The same once a class has been given a packet. */
void swans_dcf_offer(dcf *self, unsigned access_class);
/* Stops the count, and keeps the slots that are left. */
void swans_dcf_freeze(dcf *self);
/* The access timer has run out. Returns a bit for each class that has a packet, and may send it now. */
unsigned swans_dcf_win_access(dcf *self);

/* exchange.c: the functions of the model's table. */
void swans_dcf_packets_waiting(swans_layer *layer, swans_class access_class);
void swans_dcf_receive(swans_layer *layer, const swans_packet *heard);
void swans_dcf_transmitted(swans_layer *layer);
void swans_dcf_carrier(swans_layer *layer, bool busy);
void swans_dcf_switched(swans_layer *layer, bool on);
void swans_dcf_timer(swans_layer *layer, unsigned kind, uint32_t value);

/* rates.c, for unicast packets under rate control. */
/* Sets the rate of a class's first attempt. */
void swans_dcf_plan_rates(dcf *self, unsigned access_class);
/* Learns from a data frame, and sets the next attempt's rate. Returns false if the plan allows none. */
bool swans_dcf_note_attempt(dcf *self, unsigned access_class, bool succeeded);
void swans_dcf_forget_rates(dcf *self);

#endif
