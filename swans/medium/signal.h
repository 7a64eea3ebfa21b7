/* A transmission on its way. It is one batch of the engine for its start on each worker that it reaches, and one for
 * its end. Most radios only add and subtract its power, and their nodes are never touched. */
#ifndef SWANS_MEDIUM_SIGNAL_H
#define SWANS_MEDIUM_SIGNAL_H

#include "medium/propagation.h"

enum { NO_HOME = UINT16_MAX };
enum { FETCHED_NOTHING, FETCHED_RADIOS, FETCHED_SENDER };

typedef struct {
    swans_transmission transmission;
    medium *medium;
    emission source;
    uint32_t sender_node;
    /* The worker whose copy ends the transmission at the sender, or NO_HOME. */
    uint16_t home;
    /* Its sender is off, so it reaches nobody; or stops before its end, so nobody decodes it. */
    bool is_silent, is_cut_short;
} sent_signal;

/* A signal in the air, with the antennas of one region that it reaches. */
typedef struct airborne_signal {
    air_entry listing;
    coming_end place_in_order;
    sent_signal sent;
    jist_time start;
    /* They lie in `first_arrivals` until antennas that catch up outgrow that. */
    arrival *arrivals;
    uint32_t count, capacity;
    /* Where its radios begin in the list of prefetch.h, if they are listed; and at its end, whether they were fetched.
     */
    uint32_t first_listed;
    bool has_listed_radios, is_fetched;
    /* How far coming_ends.h has got. */
    uint8_t fetched_for_end;
    /* Whether the engine has been told that its end stays near the sender, or visits nobody. */
    bool is_confined;
    /* Only within swans_cut_signals_short(). */
    bool is_to_be_cut;
    arrival first_arrivals[];
} airborne_signal;

/* From an event of the sender's node: starts the signal one turnaround from now. It fills in `home`. */
void swans_launch_signal(sent_signal *sent, const node *host);

/* From serial code: ends the signals of the antennas that have been switched off. */
void swans_cut_signals_short(medium *self);

/* From serial code: visits each worker's copy of each signal, side by side. `signal` is NULL if it has not started. */
typedef void signal_visitor(void *context, sent_signal *sent, airborne_signal *signal);
void swans_visit_signals(signal_visitor *visit, void *context);

/* For a signal that gets more arrivals. */
static inline void unconfine_end(airborne_signal *signal)
{
    if (signal->is_confined)
        jist_confine_sequel_(signal, signal->start + signal->sent.transmission.duration, 1);
    signal->is_confined = false;
}

static inline airborne_signal *signal_of(air_entry *listing)
{
    return (airborne_signal *)listing;
}

static inline void free_arrivals(airborne_signal *signal)
{
    if (UNLIKELY(signal->arrivals != signal->first_arrivals))
        jist_free(signal->arrivals, signal->capacity * sizeof(arrival));
}

static inline const band_group *group_of(const sent_signal *sent)
{
    return &sent->medium->groups[sent->source.audience / 2];
}

/* In the region of the running worker. */
static inline spatial_index *audience_of(const sent_signal *sent)
{
    return &sent->medium->regions[jist_own_worker_()].indexes[sent->source.audience];
}

#endif
