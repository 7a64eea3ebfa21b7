/* The MAC of the sidelink: mode 4 of LTE and mode 2 of NR, in which each radio chooses its own resources.
 *
 *   receiver.c    decodes the packets of a slot, and notes what it has sensed;
 *   sensing.c     keeps those notes;
 *   selection.c   finds the resources that the notes leave free;
 *   scheduler.c   gives each packet resources, keeps them for later packets, and sends;
 *   congestion.c  limits the share of the channel that a radio takes. */
#ifndef SWANS_MODELS_MAC_SIDELINK_SIDELINK_H
#define SWANS_MODELS_MAC_SIDELINK_SIDELINK_H

#include "radio.h"

/* The causes of a loss come first, and are the indexes of the statistics too. */
enum { LOST_HALF_DUPLEX, LOST_WEAK, LOST_NOISE, LOST_COLLISION, NOT_LOST };
enum { SELECTIONS = NOT_LOST, REEVALUATIONS, PREEMPTIONS, DROP_CONGESTION, DROP_NOT_HEARD };

enum { MOST_COPIES = 32, MOST_NAMED = 3 };
/* In milliseconds. */
enum { USUAL_PERIOD = 100, LTE_SENSING_WINDOW = 1000, LONGEST_SENSING_WINDOW = 1100 };

typedef struct {
    jist_time period, deadline, sensing_window;
    double keep, rsrp_threshold, candidates;
    uint32_t copies, t1, reselect_after;
    bool congestion_control, reevaluation, preemption, loss_distances;

    const sidelink_radio *radio;
    /* In slots. The copies of a packet lie at most `greatest_gap` apart, and the newest slots are `unsensed`. */
    int64_t period_slots, t2, t3, sensing_slots, greatest_gap, unsensed;
} sidelink_config;

/* A resource that an SCI names. */
typedef struct {
    /* In slots from the SCI. */
    signed offset : 6;
    /* See slots_of_period(). */
    unsigned period : 7;
    unsigned first : 5, length : 5;
    /* 1 is the highest, of 8. */
    unsigned priority : 3;
    /* At a receiver: how often its RSRP threshold must rise by 3 dB until this resource counts as free. */
    unsigned level : 6;
} announcement;

enum { LEVELS = 64 };

typedef struct {
    swans_packet packet;
    const sidelink_radio *radio;
    swans_address from, to;
    /* The same in all copies of a packet, and never zero. */
    uint32_t packet_id;
    uint8_t copy, copy_count, named_count;
    /* The frame's own resource comes first. */
    announcement named[MOST_NAMED];
    /* The receivers draw the frame's fate from this. */
    uint64_t random_bits;
    /* With `loss_distances`: where the sender was. */
    bool has_origin;
    swans_point origin;
    double height;
} sidelink_frame;

typedef struct {
    /* The low bits of the slot of the SCI. */
    uint32_t heard;
    announcement named;
} sensed_reservation;

/* All that each signal touches of a radio. Its start touches only what follows `cleared_until`. */
typedef struct {
    swans_address address;
    /* One over the RSRP threshold in mW. */
    float rsrp_scale;
    /* A ring, in which `next_reservation` is the oldest. Entries that were never used have a length of 0. */
    sensed_reservation *reservations;
    uint32_t next_reservation, reservation_capacity;
    /* NULL, or a ring of RSSI_SLOTS rows with a code for each sub-channel. It is up to date before `cleared_until`. */
    uint8_t *rssi;
    int64_t cleared_until;
    /* The signals of the present slot: how many there are, and how many of those have not ended. */
    uint32_t signal_count, in_air;
    /* `is_deaf` means that it sends in the present slot. */
    bool is_deaf, is_off, keeps_rssi;
    /* Of the present slot, in mW. */
    power_group sums[MOST_GROUPS];
} sensing_state;

typedef struct {
    int64_t slot;
    uint8_t first;
    /* Whether an SCI has named it. */
    bool is_announced;
} resource;

/* The resources for the copies of one packet, in the order of time. */
typedef struct {
    resource *resources;
    uint8_t count;
    /* Of each, in sub-channels. */
    uint8_t length;
} grant;

/* A packet in hand. */
typedef struct sidelink_process {
    struct sidelink_process *next;
    swans_outgoing outgoing;
    grant own;
    /* The last slot that is in time. */
    int64_t deadline;
    uint32_t id;
    uint8_t priority, copy_count, sent_count;
    /* Whether its SCIs reserve the same resources one period later. */
    bool reserves;
    resource resources[];
} sidelink_process;

/* The resources that a radio uses in each period. */
typedef struct {
    grant next_turn;
    /* How many more packets may use it. With 0 there is no reservation. */
    uint32_t counter;
    /* The packet that has had the last turn, and the slot in which that ended. */
    uint32_t last_packet_id;
    int64_t last_used;
} reservation;

typedef struct {
    int64_t slot : 48;
    uint8_t length, priority;
} own_transmission;

typedef struct {
    swans_layer layer;
    sensing_state sensing;
    /* Packets of which more copies may come, and the count at which they are next looked through. */
    swans_table combining;
    uint32_t combining_limit;

    sidelink_process *processes, *on_air;
    reservation reserved;
    /* Those of the longest sensing window, oldest first. */
    own_transmission *history;
    uint32_t history_count, history_capacity;
} sidelink;

extern const swans_mac_model swans_sidelink_mac;
extern const swans_packet_type swans_sidelink_frame_type;

/* Periods are 0 to 99 ms, or whole multiples of 100 ms, which have the codes from 100 on. */
static inline unsigned code_of_period(jist_time period)
{
    unsigned milliseconds = (unsigned)(period / SWANS_MILLISECOND);
    return milliseconds < USUAL_PERIOD ? milliseconds : USUAL_PERIOD - 1 + milliseconds / USUAL_PERIOD;
}

static inline int64_t slots_of_period(const sidelink_radio *radio, unsigned code)
{
    unsigned milliseconds = code < USUAL_PERIOD ? code : (code - USUAL_PERIOD + 1) * USUAL_PERIOD;
    return (int64_t)milliseconds * radio->slots_per_ms;
}

/* The last slot in which it is too late to send. */
static inline int64_t present_slot(const sidelink_radio *radio)
{
    return (jist_now() + SWANS_TURNAROUND) / radio->slot;
}

/* sensing.c. The ring of RSSIs is longer than LTE's sensing window by more than is ever cleared ahead. */
enum { RSSI_SLOTS = 1020, CLEARED_AHEAD = 16 };

static inline size_t rssi_offset_of(const sidelink_radio *radio, int64_t slot)
{
    return (uint64_t)slot % RSSI_SLOTS * radio->subchannels;
}

static inline uint8_t *rssi_row(const sensing_state *self, const sidelink_radio *radio, int64_t slot)
{
    return self->rssi + rssi_offset_of(radio, slot);
}

/* Brings the ring of RSSIs up to date until after this slot. */
void swans_sidelink_clear_rssi(sensing_state *self, const sidelink_radio *radio, int64_t slot);
/* Leaves an unused entry at `next_reservation`. */
void swans_sidelink_grow_reservations(sensing_state *self);
void swans_sidelink_note_transmission(sidelink *self, own_transmission sent);
/* Frees all that the radio has sensed. */
void swans_sidelink_forget(sidelink *self);

/* receiver.c: frees its memory of copies. That outlasts a stop of the radio, so that no packet is delivered twice. */
void swans_sidelink_stop_combining(sidelink *self);

/* selection.c. */
typedef struct {
    /* The last slot that is in time, and the sub-channels that are needed. */
    int64_t deadline;
    uint8_t length, priority;
    /* For how many packets the resources are meant. */
    uint32_t counter;
} selection_request;

/* Chooses a resource for each copy, or as many as there are. That is none only if the packets in hand take all slots.
 */
void swans_sidelink_select(sidelink *self, selection_request request, grant *chosen);
/* Replaces those resources of a packet that others have claimed, by NR's re-evaluation and pre-emption. */
void swans_sidelink_reevaluate(sidelink *self, sidelink_process *process);

static inline bool may_be_replaced(const sidelink_config *config, const resource *chosen)
{
    return chosen->is_announced ? config->preemption : config->reevaluation;
}

/* congestion.c: how many copies of a packet the limit of the channel occupancy ratio allows. */
unsigned swans_sidelink_allowed_copies(sidelink *self, const sidelink_process *process);

/* scheduler.c: the MAC's functions. */
void swans_sidelink_packets_waiting(swans_layer *layer, swans_class access_class);
void swans_sidelink_timer(swans_layer *layer, unsigned kind, uint32_t packet_id);
void swans_sidelink_transmitted(swans_layer *layer);
void swans_sidelink_switched(swans_layer *layer, bool on);
void swans_sidelink_stop(swans_layer *layer);

#endif
