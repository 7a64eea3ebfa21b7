/* Time is cut into *periods*, in which no antenna strays more than the medium's slack from where its index has it.
 * Between periods each node is placed for the engine, and the indexes are rebuilt. The engine's unit of distance is the
 * reach plus twice the slack, so a signal crosses less than one unit.
 *
 * The work between periods follows the antennas that are *present*: those that are on, or come on within the period. An
 * antenna that will come on is indexed where it will appear. The others wait in a heap, by the time of their arrival.
 *
 * A period usually ends when the first antenna may stray. If that keeps happening after only a few signals, as when
 * nodes jump at many different times, periods are *stretched*. An antenna that strays within such a period *roams*: it
 * is indexed once for each of its *stays*, which are the places that it has in turn. The engine knows one place for a
 * node, so one worker then has all nodes. */
#ifndef SWANS_MEDIUM_PERIODS_H
#define SWANS_MEDIUM_PERIODS_H

#include <jist/base.h>
#include <swans/base.h>

struct medium;

/* From `begin` until just before `end`, the antenna is within the slack of one place. */
typedef struct {
    jist_time begin, end;
    uint32_t radio;
} stay;

typedef struct {
    jist_time time;
    uint32_t radio;
} coming_arrival;

typedef struct {
    /* In ascending order, but for those that have arrived since the first period. */
    uint32_t *radios;
    uint32_t count;
    /* A binary heap, the earliest first. */
    coming_arrival *arrivals;
    uint32_t arrival_count, arrival_capacity;
} present_antennas;

/* What decides whether a period is stretched. It changes no result. */
typedef struct {
    /* How many periods in a row have been too short, and how many must have been. */
    uint64_t short_periods, patience;
    /* Zero unless the period is stretched to this. */
    jist_time duration;
} period_stretch;

typedef struct {
    jist_time begin, end;
    bool is_cut_short;
    /* Whether all nodes are placed at one point, and so have one worker. */
    bool is_on_one_worker;
    /* Periods are scheduled in the name of this entity. */
    jist_handle scheduler;
    present_antennas present;
    period_stretch stretch;
    /* How often the greatest slack is halved to give this period's. */
    int slack_halvings;
    /* In the engine's units: no signal joins two nodes whose places are this far apart. */
    double span;
    /* The same for a signal that is strong enough to lock on. */
    double lock_span;
    /* The stays of the antennas that roam, and their places. */
    stay *stays;
    swans_point *stay_places;
    uint32_t stay_count, stay_capacity, stay_place_capacity;
    /* The regions' members, one after the other. */
    uint32_t *members;
    /* While a period is being prepared, by radio: where each antenna is to be indexed. */
    swans_point *places;
} period_state;

/* These are for serial code. */
void swans_begin_first_period(struct medium *self);
/* After a change of motion that no period foresaw. The next period begins before any event. */
void swans_end_period_now(struct medium *self);
/* Begins another period at once. */
void swans_restart_period(void *medium);
void swans_free_periods(struct medium *self);

/* Lists the antennas that are present from now on, fills in their `places` and stays, and sets the period's end. Those
 * that stray before `stretched_end` roam. Returns false, and must be called again without a stretch, if too many would.
 * Sets `*is_changed` if other antennas are present than before. */
bool swans_plan_period(struct medium *self, jist_time stretched_end, bool *is_changed);

/* Gives each region the present antennas of its worker; and from each worker, rebuilds its region's indexes. */
void swans_list_members(struct medium *self);
void swans_index_region(void *medium);
void swans_free_indexes(struct medium *self);
void swans_free_regions(struct medium *self);

#endif
