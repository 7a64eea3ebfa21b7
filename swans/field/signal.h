/* A signal on its way, and what both kinds of receiver do with it. */
#ifndef SWANS_FIELD_SIGNAL_H
#define SWANS_FIELD_SIGNAL_H

#include "field/field.h"
#include "record/recorder.h"

enum { NO_HOME = UINT16_MAX };

typedef struct {
    field *medium;
    const swans_packet *frame;
    emission source;
    jist_time duration;
    double rate;
    uint32_t sender_node, channel;
    /* The worker whose copy ends the transmission, or NO_HOME. */
    uint16_t home;
    bool silent;
} signal_start;

/* A signal in the air, with the radios of one region at which it must be subtracted when it ends. */
typedef struct {
    air_entry listing;
    signal_start signal;
    jist_time start;
    /* They lie in `first_arrivals` until radios that catch up outgrow that. */
    arrival *arrivals;
    size_t count, capacity;
    arrival first_arrivals[];
} signal_end;

static inline signal_end *signal_of(air_entry *listing)
{
    return (signal_end *)listing;
}

static inline void free_arrivals(signal_end *end)
{
    if (UNLIKELY(end->arrivals != end->first_arrivals))
        jist_free(end->arrivals, end->capacity * sizeof(arrival));
}

static inline void tell_carrier(const radio_detail *detail, bool busy)
{
    jist_enter_(detail->entity);
    mac_model_of(detail->mac)->carrier(detail->mac, busy);
}

static inline void decode(field *medium, const signal_start *signal, const radio_detail *detail, arrival heard)
{
    swans_network *network = medium->network;
    const node *host = node_of(detail->mac);
    jist_enter_(detail->entity);
    worker_tally *tally = tally_of(network);
    tally->decoded = detail;
    tally->digest +=
        jist_mix(jist_mix((uint64_t)jist_now()) + ((uint64_t)signal->sender_node << 32 | node_number(host)));
    count_for(network, host, medium->kinds[medium->radios[heard.radio].kind].first_counter + RADIO_RECEIVED, 1);
    if (UNLIKELY(network->recorder))
        swans_record_frame(network, &(frame_record){host, signal->sender_node, signal->frame, signal->rate,
                                                    medium->kinds[signal->source.kind].config,
                                                    10 * log10(heard.power * medium->power_unit),
                                                    10 * log10((double)heard.power / detail->worst_background)});
    mac_model_of(detail->mac)->receive(detail->mac, signal->frame);
    tally->decoded = NULL;
}

/* Radios with demodulators are never among the others, since a frequency has only one of the two kinds. */
static inline bool is_demodulated(const signal_start *signal)
{
    return UNLIKELY(signal->medium->has_demodulators) && signal->medium->kinds[signal->source.kind].demodulators;
}

/* For radios with demodulators. The first drops the arrivals at those that sleep, and returns how many are left. */
size_t swans_keep_awake(const field *medium, arrival *arrivals, size_t count);
void swans_begin_demodulating(const signal_start *signal, arrival heard);
void swans_end_demodulating(field *medium, const signal_start *signal, arrival heard);

#endif
