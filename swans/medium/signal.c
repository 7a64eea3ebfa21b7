#include "medium/signal.h"

#include "medium/coming_ends.h"
#include "medium/deliveries.h"
#include "medium/lazy_sums.h"
#include "medium/prefetch.h"
#include "medium/remembered.h"
#include "medium/small_field.h"

#include <stdlib.h>

static void run_start(void *data);
static void run_end(void *data);
static void discard_start(void *data);
static void discard_end(void *data);
static void rehome_start(void *data);
static void rehome_end(void *data);

static const struct jist_placed_batch_ start_batch = {
    .batch = {.name = "signal start", .run = run_start, .discard = discard_start},
    .rehome = rehome_start,
};
static const struct jist_placed_batch_ end_batch = {
    .batch = {.name = "signal end", .run = run_end, .discard = discard_end},
    .rehome = rehome_end,
};

void swans_launch_signal(sent_signal *sent, const node *host)
{
    unsigned workers[JIST_MAX_THREADS];
    unsigned count = workers_in_reach(sent->medium, host, workers);
    sent->home = (uint16_t)workers[0];
    for (unsigned i = 0; i < count; i++)
        swans_retain(sent->transmission.frame);
    jist_batch_send_placed_(&start_batch, sent, sizeof *sent, workers, count);
}

static size_t size_with_room_for(size_t arrivals)
{
    return sizeof(airborne_signal) + arrivals * sizeof(arrival);
}

/* The signal has room for `capacity` arrivals, and holds none yet. */
static airborne_signal *make_airborne(void *memory, const sent_signal *sent, jist_time start, size_t capacity)
{
    airborne_signal *signal = memory;
    signal->listing.table = NULL;
    signal->place_in_order.later = NULL;
    signal->fetched_for_end = FETCHED_NOTHING;
    signal->sent = *sent;
    signal->start = start;
    signal->arrivals = signal->first_arrivals;
    signal->count = 0;
    signal->capacity = (uint32_t)capacity;
    signal->has_listed_radios = signal->is_fetched = signal->is_confined = false;
    return signal;
}

/* Returns the count of the arrivals. They lie in the search space, unless `*arrivals` is pointed elsewhere. */
static size_t find_arrivals(const sent_signal *sent, region *part, const search_space *space, const arrival **arrivals)
{
    medium *self = sent->medium;
    spatial_index *index = &part->indexes[sent->source.audience];
    if (index->is_lazy)
        return swans_find_lazily(self, index, space, &sent->source);
    if (self->small_field)
        return swans_find_in_small_field(self, space, &sent->source, jist_now());
    if (index->remembers && part == &self->regions[sent->home])
        return swans_recall_arrivals(self, part, space, &sent->source, arrivals);
    return swans_find_arrivals(self, index, space, &sent->source, jist_now());
}

static int by_radio(const void *left, const void *right)
{
    uint32_t a = ((const arrival *)left)->radio;
    uint32_t b = ((const arrival *)right)->radio;
    return (a > b) - (a < b);
}

static void list_radios(airborne_signal *signal, prefetch_pipeline *pipeline)
{
    signal->has_listed_radios = true;
    signal->first_listed = pipeline->listed_count;
    for (size_t i = 0; i < signal->count; i++)
        list_radio(signal->sent.medium, pipeline, signal->arrivals[i].radio);
    if (signal->sent.home == jist_own_worker_())
        list_radio(signal->sent.medium, pipeline, signal->sent.source.sender);
}

/* With lazy sums, a signal mostly has only the arrivals that could lock on it, and in another region often none. */
static void confine_end(airborne_signal *signal, bool is_home)
{
    float least_locked = group_of(&signal->sent)->least_locked;
    bool are_all_near = true;
    for (size_t i = 0; i < signal->count; i++)
        are_all_near &= signal->arrivals[i].power >= least_locked;
    if (!are_all_near)
        return;
    double radius = signal->count || is_home ? signal->sent.medium->period.lock_span : -1;
    jist_confine_sequel_(signal, signal->start + signal->sent.transmission.duration, radius);
    signal->is_confined = true;
}

static void run_start(void *data)
{
    sent_signal *sent = data;
    medium *self = sent->medium;
    unsigned worker = jist_own_worker_();
    region *part = &self->regions[worker];
    spatial_index *index = &part->indexes[sent->source.audience];
    const search_space *space = space_for(self, part);
    jist_time now = jist_now();
    part->signal_count++;
    swans_prefetch_coming_receivers(self, part, space);

    const arrival *arrivals = space->arrivals;
    size_t count = sent->is_silent ? 0 : find_arrivals(sent, part, space, &arrivals);
    bool is_listed = index->is_lazy && !sent->is_silent;
    if (!count && !is_listed && sent->home != worker) {
        discard_start(sent);
        return;
    }

    void *memory = jist_batch_follow_placed_(&end_batch, size_with_room_for(count), sent->transmission.duration);
    airborne_signal *signal = make_airborne(memory, sent, now, count);
    /* The end owns the frame now. */
    sent->transmission.frame = NULL;
    signal->count = (uint32_t)count;
    memcpy(signal->arrivals, arrivals, count * sizeof(arrival));
    if (UNLIKELY(group_of(sent)->has_colocated_antennas))
        qsort(signal->arrivals, count, sizeof(arrival), by_radio);
    if (is_listed)
        swans_air_add(&index->signals, &signal->listing, sent->source.origin);
    else if (index->has_cells_named && self->prefetch.is_large)
        swans_await_end(part, signal);
    if (is_listed && self->region_count > 1)
        confine_end(signal, sent->home == worker);

    worker_tally *tally = tally_of(self->network);
    tally->in_signal_start = true;
    group_of(sent)->receiver->begin(signal);
    tally->in_signal_start = false;
    if (is_listed && self->prefetch.is_on)
        list_radios(signal, part->pipeline);
}

static inline __attribute__((always_inline)) void prefetch_for_end(airborne_signal *signal)
{
    const medium *self = signal->sent.medium;
    if (signal->has_listed_radios) {
        prefetch_pipeline *pipeline = own_pipeline(self);
        signal->is_fetched = pipeline->next_fetched - signal->first_listed - LISTED_AHEAD / 2 <= LISTED_AHEAD;
        pipeline->next_fetched = signal->first_listed + LISTED_AHEAD;
        prefetch_listed_radio(self, pipeline);
    }
    if (signal->sent.home != jist_own_worker_())
        return;
    if (signal->fetched_for_end == FETCHED_SENDER)
        jist_prefetch(node_of_antenna(self, signal->sent.source.sender)->entity);
    else
        prefetch_sender(self, signal->sent.source.sender);
}

__attribute__((noinline)) static void end_holding_deliveries(airborne_signal *signal, const receiver *receiving)
{
    region *part = &signal->sent.medium->regions[jist_own_worker_()];
    hold_deliveries(part);
    receiving->end(signal);
    swans_release_deliveries(part);
}

static void end_signal(airborne_signal *signal)
{
    const sent_signal *sent = &signal->sent;
    const receiver *receiving = group_of(sent)->receiver;
    if (sent->medium->prefetch.is_on)
        prefetch_for_end(signal);
    swans_air_remove(&signal->listing);
    if (sent->medium->motion->histories)
        end_holding_deliveries(signal, receiving);
    else
        receiving->end(signal);
    if (sent->home == jist_own_worker_())
        receiving->sent(sent->medium, sent->source.sender);
}

static void run_end(void *data)
{
    end_signal(data);
    discard_end(data);
}

static void discard_start(void *data)
{
    const sent_signal *sent = data;
    swans_release(sent->transmission.frame);
}

static void discard_end(void *data)
{
    airborne_signal *signal = data;
    swans_air_remove(&signal->listing);
    if (signal->place_in_order.later)
        swans_leave_coming_ends(&signal->place_in_order);
    free_arrivals(signal);
    swans_release(signal->sent.transmission.frame);
}

/* When nodes have changed worker. */

static unsigned worker_of_radio(const medium *self, uint32_t index)
{
    return jist_worker_of_(node_of_antenna(self, index)->entity);
}

/* The workers in reach have changed, so one copy goes to all. */
static void rehome_start(void *data)
{
    const sent_signal *sent = data;
    if (sent->home != jist_own_worker_())
        return;
    for (unsigned to = 0; to < sent->medium->region_count; to++) {
        sent_signal *copy = jist_batch_forward_(to, sizeof *copy);
        *copy = *sent;
        copy->home = (uint16_t)worker_of_radio(sent->medium, sent->source.sender);
        swans_retain(copy->transmission.frame);
    }
}

/* Moves the arrivals at one worker's antennas to a new end on that worker. */
static void forward_arrivals(airborne_signal *signal, unsigned to, bool is_home)
{
    const medium *self = signal->sent.medium;
    size_t count = 0;
    for (size_t i = 0; i < signal->count; i++)
        count += worker_of_radio(self, signal->arrivals[i].radio) == to;
    void *memory = jist_batch_forward_(to, size_with_room_for(count));
    airborne_signal *moved = make_airborne(memory, &signal->sent, signal->start, count);
    moved->sent.home = is_home ? (uint16_t)to : NO_HOME;
    swans_retain(moved->sent.transmission.frame);
    uint32_t left = 0;
    for (size_t i = 0; i < signal->count; i++) {
        arrival heard = signal->arrivals[i];
        if (worker_of_radio(self, heard.radio) == to)
            moved->arrivals[moved->count++] = heard;
        else
            signal->arrivals[left++] = heard;
    }
    signal->count = left;
    const receiver *receiving = group_of(&signal->sent)->receiver;
    if (receiving->follow)
        receiving->follow(signal, moved);
}

static void rehome_end(void *data)
{
    airborne_signal *signal = data;
    const medium *self = signal->sent.medium;
    if (signal->sent.home == jist_own_worker_())
        forward_arrivals(signal, worker_of_radio(self, signal->sent.source.sender), true);
    while (signal->count)
        forward_arrivals(signal, worker_of_radio(self, signal->arrivals[0].radio), false);
}

/* When serial code has switched senders off. */

static bool has_lost_its_sender(const sent_signal *sent)
{
    return antenna_at(sent->medium, sent->source.sender)->flags & ANTENNA_SWITCHED_OFF && !sent->is_silent;
}

static void silence_start(void *unused, void *data)
{
    (void)unused;
    sent_signal *sent = data;
    if (has_lost_its_sender(sent)) {
        sent->is_silent = true;
        sent->transmission.duration = sent->medium->network->shortest_frame;
    }
}

static void mark_end(void *unused, void *data)
{
    (void)unused;
    airborne_signal *signal = data;
    bool ends_later = signal->start + signal->sent.transmission.duration > jist_now();
    signal->is_to_be_cut = ends_later && has_lost_its_sender(&signal->sent);
}

/* This reads the antennas of other workers, and so is a step of its own. */
static void find_signals_to_cut(void *unused)
{
    jist_for_each_pending_(&start_batch, silence_start, unused);
    jist_for_each_pending_(&end_batch, mark_end, unused);
}

typedef struct {
    airborne_signal **items;
    uint32_t count, capacity;
} signal_list;

static void list_if_marked(void *context, void *data)
{
    signal_list *list = context;
    airborne_signal *signal = data;
    if (!signal->is_to_be_cut)
        return;
    list->items = (airborne_signal **)swans_array_reserve((void *)list->items, &list->capacity, list->count + (size_t)1,
                                                          sizeof(void *));
    list->items[list->count++] = signal;
}

static int by_sender(const void *left, const void *right)
{
    uint32_t a = (*(airborne_signal *const *)left)->sent.source.sender;
    uint32_t b = (*(airborne_signal *const *)right)->sent.source.sender;
    return (a > b) - (a < b);
}

/* The batch of each signal's end still runs at its time, and finds nothing left to do. */
static void cut_signals_of_worker(void *unused)
{
    (void)unused;
    signal_list list = {0};
    jist_for_each_pending_(&end_batch, list_if_marked, &list);
    if (!list.count)
        return;
    qsort((void *)list.items, list.count, sizeof(void *), by_sender);
    for (size_t i = 0; i < list.count; i++) {
        airborne_signal *signal = list.items[i];
        signal->sent.is_cut_short = true;
        end_signal(signal);
        signal->count = 0;
        signal->sent.home = NO_HOME;
    }
    jist_free((void *)list.items, list.capacity * sizeof(void *));
}

void swans_cut_signals_short(medium *self)
{
    jist_on_each_worker_(find_signals_to_cut, self);
    jist_on_each_worker_(cut_signals_of_worker, self);
}

typedef struct {
    signal_visitor *visit;
    void *context;
} signal_visit;

static void visit_start(void *context, void *data)
{
    const signal_visit *self = context;
    self->visit(self->context, data, NULL);
}

static void visit_end(void *context, void *data)
{
    const signal_visit *self = context;
    airborne_signal *signal = data;
    self->visit(self->context, &signal->sent, signal);
}

static void visit_signals_of_worker(void *context)
{
    jist_for_each_pending_(&start_batch, visit_start, context);
    jist_for_each_pending_(&end_batch, visit_end, context);
}

void swans_visit_signals(signal_visitor *visit, void *context)
{
    jist_on_each_worker_(visit_signals_of_worker, &(signal_visit){.visit = visit, .context = context});
}
