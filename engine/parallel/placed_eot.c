/* EOTs in a placed model. An event's EOT vector follows from its time and its position in the worker's bounding
 * rectangle. The vector of a whole queue has three parts: the sorted run, which is summed up once when it is opened;
 * the small heap of events that have landed inside the run; and the time of the first bucket that is not open yet. */
#include "core/call.h"
#include "parallel/sync.h"

enum {
    /* So many events of the run are summed up at a time. Any further events are taken to lie on the border. */
    MOST_SUMMED = 1024,
    /* How many events ahead a suffix is fetched. */
    SUFFIX_LEAD = 4,
    /* A heap up to this size costs less to go through than to prune. */
    SMALL_HEAP = 32,
    /* See with_large_heap(). */
    SCANS_PER_LEAD = 2,
    /* The event loop prefetches along the sorted run, so a run with fewer events than this is refilled. */
    SHORT_RUN = 2 * RUN_PADDING,
};

/* No side's time exceeds this, so each can be turned back into ticks. */
#define LATEST_SIDE_TIME 0x1p62F

eot_vector jist_placed_event_eot(const jist_sim *sim, unsigned holder, const event *pending)
{
    const rectangle *bounds = &sim->space.bounds[holder];
    jist_time hop = sim->config.hop;
    jist_time max_delay = sim->config.lookahead + sim->space.max_travel_time;
    jist_time least_delay = sim->config.lookahead;
    position origin;
    /* How far from its origin the event acts. */
    int64_t radius = 0;
    if (LIKELY(!is_batch(pending))) {
        origin = sim->space.positions[handle_group(pending->target)];
        if (is_nowhere(origin))
            least_delay = max_delay;
    } else {
        const batch_box *box = batch_of(pending);
        origin = box->origin;
        if (box->is_quiet)
            least_delay = later(least_delay, hop);
        radius = UNIT;
    }
    int64_t max_units = is_nowhere(origin) ? 0 : sim->config.max_distance;
    const int64_t margins[SIDES] = {[WEST] = (int64_t)origin.at[0] - bounds->low[0],
                                    [EAST] = (int64_t)bounds->high[0] - origin.at[0],
                                    [SOUTH] = (int64_t)origin.at[1] - bounds->low[1],
                                    [NORTH] = (int64_t)bounds->high[1] - origin.at[1]};
    eot_vector eot = {.anywhere = time_after(pending->time, sim->config.lookahead)};
#pragma GCC unroll 4
    for (unsigned side = 0; side < SIDES; side++) {
        int64_t units = clamped((margins[side] - radius) >> UNIT_BITS, 0, max_units);
        eot.beyond[side] = time_after(pending->time, earlier(least_delay + hop * units, max_delay));
    }
    return eot;
}

void jist_reset_placed_eot(worker *self)
{
    const jist_sim *sim = self->sim;
    const rectangle *bounds = &sim->space.bounds[self->index];
    region_geometry *region = &self->sync.geometry;
    region->offsets = (side_words){-(uint32_t)bounds->low[0], (uint32_t)bounds->high[0] + 1, -(uint32_t)bounds->low[1],
                                   (uint32_t)bounds->high[1] + 1};
    region->hop = on_all_sides((float)sim->config.hop);
    for (unsigned side = 0; side < SIDES; side++)
        region->ceiling[side] = self->sync.facing_sides >> side & 1 ? LATEST_SIDE_TIME : 0;
    region->quiet_delay = (float)later(sim->config.hop - sim->config.lookahead, 0);
    region->reaction_time = (float)sim->space.reaction_time;
    self->sync.summary.run_version = self->queue.run_version - 1;
    self->sync.steady_until = -1;
    memset(self->sync.next_scan, 0, sizeof self->sync.next_scan);
}

/* The travel time to each side, from `radius` around a position. A margin that is too wide for 32 bits wraps, and so
 * counts for less than it is. */
HOT_INLINE side_times travel_times(const region_geometry *region, position origin, uint32_t radius)
{
    const side_words flips = {0, UINT32_MAX, 0, UINT32_MAX};
    side_words coordinates = {(uint32_t)origin.at[0], (uint32_t)origin.at[0], (uint32_t)origin.at[1],
                              (uint32_t)origin.at[1]};
    side_integers units = (side_integers)((coordinates ^ flips) + region->offsets - radius) >> UNIT_BITS;
    return later_on_each_side(__builtin_convertvector(units, side_times), on_all_sides(0)) * region->hop;
}

HOT_INLINE bool is_cancelled_timer(const jist_sim *sim, const event *pending)
{
    return call_id(pending->call) == CALL_TIMER && !timer_cell_at(sim, (uint32_t)(pending->call >> 16))->call;
}

/* jist_placed_event_eot() for the worker's own events, counted from the epoch and without the lookahead. It leaves out
 * the cap on distances, which is applied to the whole queue. */
HOT_INLINE side_times times_of_event(const worker *self, const position *positions, const event *pending,
                                     jist_time epoch)
{
    const region_geometry *region = &self->sync.geometry;
    jist_time time = pending->time - epoch;
    if (is_batch(pending)) {
        const batch_box *box = batch_of(pending);
        if (box->shortfall == VISITS_NOBODY)
            return on_all_sides(LATEST_SIDE_TIME);
        float reaction_time = box->is_placed ? region->reaction_time : 0;
        side_times first_effect = on_all_sides((float)time + (box->is_quiet ? region->quiet_delay : reaction_time));
        if (UNLIKELY(is_nowhere(box->origin)))
            return first_effect;
        return first_effect + travel_times(region, box->origin, UNIT - box->shortfall);
    }
    position origin = positions[handle_group(pending->target)];
    if (UNLIKELY(is_nowhere(origin)) || is_cancelled_timer(self->sim, pending))
        return on_all_sides(LATEST_SIDE_TIME);
    return on_all_sides((float)time) + travel_times(region, origin, 0);
}

HOT_INLINE void lower_suffix(run_suffix *self, side_times times, jist_time event_time)
{
    bool decides = is_earlier_on_any_side(times, self->beyond);
    self->critical_time = earlier(self->critical_time, decides ? event_time : JIST_END);
    self->beyond = earlier_on_each_side(self->beyond, times);
}

/* The suffix of the events that are not summed up, none of which precedes `time`. They may lie on every side. */
static run_suffix unknown_suffix(const worker *self, jist_time time)
{
    side_times times = on_all_sides((float)(time - self->sync.summary.epoch));
    return (run_suffix){.beyond = earlier_on_each_side(times, self->sync.geometry.ceiling), .critical_time = time};
}

__attribute__((noinline)) static void sum_up_run(worker *self, jist_time epoch)
{
    const queue *pending = &self->queue;
    run_summary *summary = &self->sync.summary;
    size_t left = (size_t)(pending->run_end - pending->cursor);
    size_t count = left < MOST_SUMMED ? left : MOST_SUMMED;
    summary->suffixes =
        jist_pool_grow(&self->memory, summary->suffixes, &summary->capacity, count + 1, sizeof(run_suffix));
    summary->run_version = pending->run_version;
    summary->epoch = epoch;
    summary->end = pending->cursor + count;
    summary->last_useful = count < left ? pending->cursor + count / 2 : summary->end;

    const position *positions = self->sim->space.positions;
    run_suffix *stored = summary->suffixes;
    run_suffix suffix = unknown_suffix(self, count < left ? summary->end->time : JIST_END);
    *stored = suffix;
    for (const event *each = summary->end, *first = pending->cursor; each != first;) {
        each--;
        lower_suffix(&suffix, times_of_event(self, positions, each, epoch), each->time);
        *++stored = suffix;
    }
}

/* `start` is the time of the queue's first event. A message may have come that precedes the summary's epoch. */
HOT_INLINE run_suffix suffix_of_run(worker *self, jist_time start)
{
    const queue *pending = &self->queue;
    const run_summary *summary = &self->sync.summary;
    if (summary->run_version != pending->run_version || pending->cursor > summary->last_useful ||
        start < summary->epoch)
        sum_up_run(self, earlier(start, self->current.event.time));
    const run_suffix *suffix = &summary->suffixes[summary->end - pending->cursor];
    if (suffix - summary->suffixes >= SUFFIX_LEAD)
        __builtin_prefetch(suffix - SUFFIX_LEAD);
    return *suffix;
}

void jist_cover_widened_batch(worker *self, const event *pending)
{
    const run_summary *summary = &self->sync.summary;
    if (summary->run_version != self->queue.run_version)
        return;
    side_times times = times_of_event(self, self->sim->space.positions, pending, summary->epoch);
    for (const event *each = self->queue.cursor; each < summary->end && each->time <= pending->time; each++)
        lower_suffix(&summary->suffixes[summary->end - each], times, pending->time);
}

/* Whether an event at `time` could lower some side. */
HOT_INLINE bool may_matter(const worker *self, const run_suffix *sum, jist_time time)
{
    return is_earlier_on_any_side(on_all_sides((float)(time - self->sync.summary.epoch)), sum->beyond);
}

/* Adds the part of a heap below `index`, and skips the children of an event that is too late to matter. */
static void add_subtree(const worker *self, run_suffix *sum, size_t index)
{
    const event_array *heap = &self->queue.near;
    jist_time epoch = self->sync.summary.epoch;
    for (; index < heap->count; index = 2 * index + 2) {
        const event *pending = &heap->items[index];
        if (!may_matter(self, sum, pending->time))
            return;
        lower_suffix(sum, times_of_event(self, self->sim->space.positions, pending, epoch), pending->time);
        add_subtree(self, sum, 2 * index + 1);
    }
}

/* A large heap is costly to go through for a side that lies far from its events, since all of them may matter there.
 * Such a side is in no hurry either. So it is left out, and keeps its EOT, until the worker has used up a part of its
 * lead. */
__attribute__((noinline)) static run_suffix with_large_heap(worker *self, run_suffix sum, jist_time start)
{
    sync_state *sync = &self->sync;
    for (unsigned side = 0; side < SIDES; side++)
        if (start < sync->next_scan[side])
            sum.beyond[side] = 0;
    add_subtree(self, &sum, 0);
    return sum;
}

/* After such a scan. A side's *lead* is the time by which its EOT is ahead of that in all directions. The critical time
 * knows nothing of the sides that were left out, so the next slice must end when one of those is due. */
static void plan_next_scans(sync_state *sync, const eot_vector *eot, jist_time start)
{
    jist_time first_of_scanned = JIST_END;
    jist_time first_of_left_out = JIST_END;
    for (unsigned side = 0; side < SIDES; side++) {
        if (!(sync->facing_sides >> side & 1))
            continue;
        if (start < sync->next_scan[side]) {
            first_of_left_out = earlier(first_of_left_out, sync->next_scan[side]);
            continue;
        }
        sync->next_scan[side] = time_after(start, (eot->beyond[side] - eot->anywhere) / SCANS_PER_LEAD);
        first_of_scanned = earlier(first_of_scanned, sync->next_scan[side]);
    }
    sync->critical_time = earlier(later(sync->critical_time, first_of_scanned), first_of_left_out);
    sync->steady_until = -1;
}

HOT_INLINE run_suffix with_events(const worker *self, run_suffix sum, const event *events, size_t count)
{
    const position *positions = self->sim->space.positions;
    jist_time epoch = self->sync.summary.epoch;
    for (size_t i = 0; i < count; i++)
        lower_suffix(&sum, times_of_event(self, positions, &events[i], epoch), events[i].time);
    return sum;
}

/* Adds the events that have landed inside the run. */
HOT_INLINE run_suffix with_heap(worker *self, run_suffix sum, jist_time start)
{
    const queue *pending = &self->queue;
    sum = with_events(self, sum, pending->imminent, pending->imminent_count);
    if (LIKELY(pending->near.count <= SMALL_HEAP))
        return with_events(self, sum, pending->near.items, pending->near.count);
    return with_large_heap(self, sum, start);
}

/* Opens buckets for as long as their events may matter, but not past `extension_limit`. */
__attribute__((noinline)) static run_suffix with_buckets(worker *self, run_suffix sum, jist_time start,
                                                         jist_time extension_limit)
{
    queue *pending = &self->queue;
    jist_time last_in_reach = time_after(start, self->sim->space.max_travel_time);
    for (;;) {
        jist_time unopened = jist_queue_earliest_unopened(pending);
        if (unopened >= last_in_reach || !may_matter(self, &sum, unopened))
            return sum;
        if (!jist_queue_extend(pending, earlier(extension_limit, last_in_reach))) {
            run_suffix unknown = unknown_suffix(self, jist_queue_earliest_unopened(pending));
            lower_suffix(&sum, unknown.beyond, unknown.critical_time);
            return sum;
        }
        sum = with_heap(self, suffix_of_run(self, start), start);
    }
}

eot_vector jist_placed_queue_eot(worker *self)
{
    const jist_sim *sim = self->sim;
    sync_state *sync = &self->sync;
    queue *pending = &self->queue;
    jist_time max_travel_time = sim->space.max_travel_time;
    /* A message that lands inside the sorted run costs more to queue, so the run is extended no further than helps. */
    jist_time extension_limit = time_after(sync->eit, max_travel_time);
    if (pending->run_end - pending->cursor < SHORT_RUN && !pending->instant_pending &&
        extension_limit >= pending->open_end)
        jist_queue_extend(pending, extension_limit);
    jist_time start = jist_queue_earliest(pending);
    eot_vector eot = {.anywhere = time_after(start, sim->config.lookahead)};
    if (UNLIKELY(start == JIST_END || pending->instant_pending)) {
        sync->critical_time = start;
        return uniform_eot(eot.anywhere);
    }
    /* The worker's EOT is the later of this and what it was. */
    if (start <= sync->steady_until)
        return uniform_eot(eot.anywhere);

    run_suffix sum = with_heap(self, suffix_of_run(self, start), start);
    jist_time last_in_reach = time_after(start, max_travel_time);
    if (pending->open_end < last_in_reach && may_matter(self, &sum, pending->open_end))
        sum = with_buckets(self, sum, start, extension_limit);

    sync->critical_time = earlier(sum.critical_time, last_in_reach);
    bool is_capped = may_matter(self, &sum, last_in_reach);
    sync->steady_until = !is_capped && sum.critical_time < pending->open_end ? sum.critical_time : -1;
    jist_time start_since_epoch = start - sync->summary.epoch;
#pragma GCC unroll 4
    for (unsigned side = 0; side < SIDES; side++) {
        jist_time travel_time = clamped(ticks_at_least(sum.beyond[side]) - start_since_epoch, 0, max_travel_time);
        eot.beyond[side] = time_after(eot.anywhere, travel_time);
    }
    if (UNLIKELY(pending->near.count > SMALL_HEAP))
        plan_next_scans(sync, &eot, start);
    return eot;
}
