/* Who hears a transmission, and how strongly. The medium knows a radio only as an *antenna*. What a radio makes of a
 * signal is left to a `receiver` of the physical layer.
 *
 * Antennas whose bands can never overlap belong to different *band groups*. Each worker has a *region* of the field,
 * with a spatial *index* of its antennas for each group. The indexes are rebuilt for each *period*; see periods.h. */
#ifndef SWANS_MEDIUM_MEDIUM_H
#define SWANS_MEDIUM_MEDIUM_H

#include "medium/air.h"
#include "medium/bins.h"
#include "medium/periods.h"
#include "motion/motion.h"

#include <stdatomic.h>

#define SPEED_OF_LIGHT 2.9979e8

/* A sum of powers that reaches this, 150 dB above the weakest signal, fails the run before it can wrap. */
#define OVERLOAD (UINT64_C(1) << 62)

enum {
    /* Its node is off the road. */
    ANTENNA_OFF_BY_MOTION = 1,
    /* By an action of the scenario, or by an empty battery. */
    ANTENNA_SWITCHED_OFF = 2,
    ANTENNA_OFF = ANTENNA_OFF_BY_MOTION | ANTENNA_SWITCHED_OFF,
    /* It will never be on again. */
    ANTENNA_GONE = 4,
    /* See lazy_sums.h. */
    ANTENNA_UNTRACKED = 8,
    ANTENNA_MAY_BE_UNTRACKED = 16,
    /* In a star, devices are heard only by base stations, and base stations by all antennas but base stations. */
    ANTENNA_STATION = 32,
    ANTENNA_DEVICE = 64,
    /* In this period it is found through its stays; see periods.h. */
    ANTENNA_ROAMS = 128,
};

/* Each antenna begins a cache line, whose rest belongs to the physical layer. */
typedef struct {
    /* Its place in the bins of its index, and its worker, while it may be untracked or is in a place table. */
    uint32_t entry;
    uint16_t kind;
    uint8_t region;
    uint8_t flags;
    swans_layer *mac;
} antenna;

/* An antenna that a signal reaches, and the power there in the medium's units. */
typedef struct {
    uint32_t radio;
    float power;
} arrival;

struct airborne_signal;

/* What the physical layer does with the signals of one band group. */
typedef struct {
    /* A signal starts at its arrivals. This may drop some from the list. */
    void (*begin)(struct airborne_signal *signal);
    /* The signal ends at them. This may overwrite the list. */
    void (*end)(struct airborne_signal *signal);
    /* NULL, or for a signal whose record has been replaced by `moved`, with some of the arrivals. */
    void (*follow)(const struct airborne_signal *old, struct airborne_signal *moved);
    /* The signal has ended at its sender. */
    void (*sent)(struct medium *medium, uint32_t sender);
    /* Both or neither, for a receiver whose sums may be lazy. `join` adds a signal that is under way to the sums of
     * some antennas. `is_idle` says whether an antenna's sum is zero and nothing waits for it to change. */
    void (*join)(struct medium *medium, const arrival *arrivals, size_t count);
    bool (*is_idle)(const antenna *own);
    /* Whether signals that are each too weak to lock on can together change a radio's state. */
    bool senses_sums;
} receiver;

/* What the physical layer says of a kind of radio. */
typedef struct {
    /* The band that it is configured for, and one that holds all in which it may listen or send. */
    swans_band band, range;
    bool is_tunable;
    /* Whether path loss follows the band of each transmission, and not the configured one. */
    bool is_path_loss_by_band;
    /* Kinds share a band group only if this is the same. */
    unsigned family;
    /* In dBm and dB. A change during the run may take a radio from `power` up to `greatest_power`. */
    double power, greatest_power, gain;
    /* In mW: the weakest signals that it takes in, that could lock it or make it busy, and that it could decode. */
    double least_heard, least_locked, least_decoded;
} antenna_traits;

/* What a search needs of a kind. Powers are in the medium's units. */
typedef struct {
    double gain, radiated, cutoff, wavelength;
    /* What `radiated` is at the greatest power. */
    double most_radiated;
    /* Beyond `lock_reach` no radio could lock on its signals. */
    double reach, lock_reach;
    uint32_t group;
} antenna_kind;

typedef struct {
    const receiver *receiver;
    swans_band range;
    /* One of its kinds, and how many it has. */
    uint32_t first_kind, kind_count;
    /* Whether all its antennas are always on one channel. */
    bool is_one_channel;
    /* Whether some node has several antennas in it. Arrivals are then sorted by radio, so that the order in which the
     * MACs of a node hear of a signal does not depend on the index. */
    bool has_colocated_antennas;
    /* The greatest of its kinds. */
    double reach, lock_reach, greatest_antenna_gain;
    /* No antenna of the group takes in less power than `faintest_heard` before its own gain, or locks on less than
     * `least_locked` after it. */
    double faintest_heard;
    float least_locked;
} band_group;

typedef struct {
    const swans_channel_model *model;
    const void *config;
    /* Its own, and that of all which follow it. */
    double greatest_gain, later_gain;
    /* Sets its random bits apart from the others'. */
    uint64_t salt;
} channel_stage;

/* What decides how much of a signal's power arrives. */
typedef struct {
    configured_model path_loss;
    channel_stage *stages;
    size_t stage_count, stage_capacity;
    /* The product of the stages' greatest gains. */
    double greatest_gain;
    /* NULL, or the last stage that names cells, and the size of its notes. */
    const channel_stage *naming_stage;
    size_t notes_size;
} channel_chain;

/* Whether such a parameter begins with a swans_polygons of buildings. */
static inline bool holds_buildings(const swans_parameter *parameter)
{
    return parameter->type == SWANS_BUILDINGS || parameter->type == SWANS_BUILDINGS_3D;
}

/* The antennas of one region and band group that are base stations, or those that are not. */
typedef struct {
    bins settled;
    /* Its entries are stays, not radios. */
    bins roaming;
    /* If so, its signals are listed while they last; see lazy_sums.h. */
    bool is_lazy;
    air signals;
    /* Of the signals since it was built: how many there were, and how many were not alone. */
    uint64_t signal_count, crowded_count;
    /* Whether it is searched in the cells that a channel model names; see named_cells.h. */
    bool has_cells_named;
    /* See remembered.h. */
    bool remembers;
    /* NULL unless pairs are counted; see rough_distances.h. */
    struct place_table *place_table;
} spatial_index;

/* A link of a circular list; see coming_ends.h. `later` is NULL outside the list. */
typedef struct coming_end {
    struct coming_end *earlier, *later;
} coming_end;

enum { MOST_HELD_DELIVERIES = 48 };

/* Deliveries of one message that are yet to be counted; see deliveries.h. */
typedef struct {
    bool is_holding;
    uint32_t count;
    /* The receivers' model, by its block of counters, and its statistic. */
    uint32_t block, statistic;
    swans_pair_tag tag;
    const swans_layer *layers[MOST_HELD_DELIVERIES];
} held_deliveries;

typedef struct {
    /* The antennas of this worker that are present in this period. */
    uint32_t *members;
    uint32_t member_count;
    /* Two for each band group; see index_number(). */
    spatial_index *indexes;
    /* The lists of the `roaming` bins. */
    uint32_t *stays;
    uint32_t stay_count, stay_capacity;
    /* Since the period began. */
    uint64_t signal_count;
    size_t remembered_bytes;
    struct prefetch_pipeline *pipeline;
    coming_end coming_ends;
    held_deliveries deliveries;
    /* Keeps the counts of two workers apart. */
    char padding[2 * CACHE_LINE];
} region;

/* One thread's space for a search. */
typedef struct {
    size_t room;
    uint32_t *candidates, *counts_to_raise;
    double *shares, *heights;
    arrival *arrivals;
    /* A bit for each entry of an index, all clear between two searches. */
    uint64_t *is_found;
    void *notes;
} search_space;

/* See prefetch.h. */
typedef struct {
    /* Whether the nodes of receivers are fetched ahead, and whether their routing has any state. */
    bool is_on, is_routed;
    /* Whether the network is so large that even the antennas are rarely in the cache. */
    bool is_large;
    /* In bytes from the start of a node: its first MAC, and the layer that most frames are for. */
    size_t mac_offset, user_offset;
} prefetch_settings;

/* See remembered.h. */
typedef struct {
    /* NULL, or by radio. A list holds while it has the present version. */
    struct remembered_arrivals **by_sender;
    _Atomic uint64_t version;
} arrival_memory;

typedef struct medium {
    swans_network *network;
    motion *motion;
    channel_chain channel;
    unsigned binning;
    bool is_checked;
    filter *filter_run;

    antenna_traits *traits;
    antenna_kind *kinds;
    size_t kind_count, trait_capacity;
    band_group *groups;
    uint32_t group_count;
    /* Powers are whole multiples of this, in mW, so that their sum does not depend on their order. */
    double power_unit;
    /* OVERLOAD. As a constant, GCC would compare with it by a branch. */
    float overload;
    /* No search goes further than `reach`, and within a period no antenna strays further than `slack`. */
    double reach, slack;
    /* The most that the slack may be in any period. */
    double greatest_slack;
    /* No antenna is ever higher. */
    double highest_antenna;

    char *antennas;
    line_block antenna_memory;
    uint32_t radio_count;
    /* The arrays by radio have room for this many more; see newcomers.h. */
    uint32_t spare_radios;
    bool has_stations;
    unsigned region_count;
    region *regions;
    period_state period;
    prefetch_settings prefetch;
    arrival_memory memory;
    /* NULL unless the field is such; see small_field.h. */
    struct small_field *small_field;
    search_space spaces[JIST_MAX_THREADS];
} medium;

/* While the scenario is read, in this order. Those that return false have run out of memory. Kinds count from 0. */
bool swans_create_medium(swans_network *network, configured_model path_loss, unsigned binning);
bool swans_add_channel_stage(medium *self, configured_model chosen, double greatest_gain, uint64_t salt);
bool swans_add_antenna_kind(medium *self, const antenna_traits *traits);
/* Forms the band groups, and works out the reach. The first call also fixes the unit of power. */
bool swans_calibrate_medium(medium *self);
void swans_choose_receiver(medium *self, uint32_t group, const receiver *chosen);
/* Makes room for searches up to a distance. */
void swans_extend_reach(medium *self, double distance);

/* The distance beyond which a kind's signals arrive with less than `power`, whatever the channel does. */
double swans_reach_of(const medium *self, size_t kind, double power);
/* The distance beyond which no frame is ever decoded. */
double swans_farthest_decoding(const medium *self);
/* By the path loss alone: the share of the power that arrives at a distance, and the distance at which a share does. */
double swans_share_at(const medium *self, double frequency, double distance);
double swans_distance_for(const medium *self, double frequency, double share);
bool swans_is_medium_self_contained(const medium *self);

/* From serial code, in this order. Antennas may be added side by side. `role` is 0, or a flag for a star. */
void swans_prepare_medium(medium *self, size_t radio_count, bool has_stations);
void swans_add_antenna(medium *self, uint32_t index, swans_layer *mac, uint8_t role);
void swans_find_colocated_antennas(medium *self);
void swans_open_medium(medium *self);
void swans_free_medium(medium *self);

/* From serial code: a signal may now follow from the end of another after as little as this. */
void swans_allow_gap(medium *self, jist_time gap);

/* Moves an antenna on to the leg that holds `now`. Only its worker, or serial code, may. */
void swans_advance_antenna(medium *self, uint32_t index, jist_time now);
/* From serial code, after swans_order_move(). */
void swans_follow_ordered_move(medium *self, const node *host, double height);
/* From the antenna's worker, or serial code. An antenna that is `gone` stays off. */
void swans_switch_antenna(medium *self, uint32_t index, bool off, bool is_gone);

static inline size_t radio_capacity(const medium *self)
{
    return (size_t)self->radio_count + self->spare_radios;
}

static inline antenna *antenna_at(const medium *self, uint32_t index)
{
    return (antenna *)(void *)(self->antennas + (size_t)index * CACHE_LINE);
}

/* From the worker of an index: tells the antenna of one of its settled entries where it is listed, and returns it. */
static inline antenna *tell_antenna_its_entry(const medium *self, const bins *settled, uint32_t entry, unsigned worker)
{
    antenna *own = antenna_at(self, settled->entries[entry].radio);
    own->entry = entry;
    own->region = (uint8_t)worker;
    return own;
}

static inline const swans_path_loss_model *path_loss_of(const medium *self)
{
    return (const swans_path_loss_model *)self->channel.path_loss.model;
}

static inline size_t index_number(uint32_t group, bool of_stations)
{
    return 2 * (size_t)group + of_stations;
}

/* The index that lists an antenna. */
static inline size_t own_index_number(const medium *self, const antenna *own)
{
    return index_number(self->kinds[own->kind].group, own->flags & ANTENNA_STATION);
}

/* The index that lists those who can hear an antenna. */
static inline size_t audience_index_number(const medium *self, const antenna *sender)
{
    return index_number(self->kinds[sender->kind].group, sender->flags & ANTENNA_DEVICE);
}

static inline void bring_leg_up_to_date(medium *self, uint32_t index, jist_time now)
{
    if (self->motion->moves && UNLIKELY(now >= self->motion->legs[index].end))
        swans_advance_antenna(self, index, now);
}

/* Within twice the slack of where an antenna is, without moving it on to its next leg. */
static inline swans_point rough_position(const medium *self, uint32_t index)
{
    jist_time time = jist_now();
    if (self->motion->moves && time > self->motion->legs[index].end)
        time = self->motion->legs[index].end;
    return position_on_leg(self->motion, index, time);
}

/* The node's worker, and then the others that its signals may reach. Returns their count. */
static inline unsigned workers_in_reach(const medium *self, const node *host, unsigned workers[JIST_MAX_THREADS])
{
    workers[0] = 0;
    return self->region_count > 1 ? jist_workers_within_(host->entity, self->period.span, workers) : 1;
}

static inline __attribute__((always_inline)) void prefetch_place(const motion *all, uint32_t index)
{
    __builtin_prefetch(all->moves ? (const void *)&all->legs[index] : (const void *)&all->places[index]);
}

static inline __attribute__((always_inline)) void prefetch_antenna(const medium *self, uint32_t index)
{
    __builtin_prefetch(antenna_at(self, index), 1);
    prefetch_place(self->motion, index);
}

static inline const node *node_of_antenna(const medium *self, uint32_t index)
{
    return node_of(antenna_at(self, index)->mac);
}

#endif
