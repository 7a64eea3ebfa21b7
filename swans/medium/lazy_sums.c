#include "medium/lazy_sums.h"

#include "medium/signal.h"

enum { RADIOS_AT_ONCE = 64, SIGNALS_TO_JUDGE_BY = 64 };

/* With a lock's reach beyond this share of the signal's, too few antennas are spared to pay for it. */
#define WIDEST_LOCK_REACH 0.75

static bool is_worthwhile(const medium *self, const spatial_index *index, const band_group *group)
{
    if (index->has_cells_named)
        return false;
    /* A checked run tests the channel models on all paths. */
    if (!group->receiver->join || index->settled.kind == BINNING_LINEAR || self->motion->field.wraps ||
        self->is_checked)
        return false;
    /* The signals that are passed over must never be enough to overload a sum. */
    bool cannot_overload = (double)group->least_locked * self->radio_count < (double)OVERLOAD;
    return cannot_overload && group->lock_reach < WIDEST_LOCK_REACH * group->reach;
}

void swans_make_lazy_if_worthwhile(medium *self, spatial_index *index, const band_group *group)
{
    index->is_lazy = is_worthwhile(self, index, group);
    if (!index->is_lazy)
        return;
    index->signal_count = index->crowded_count = 0;
    double first_reach = group->receiver->senses_sums ? group->reach : group->lock_reach;
    /* From a signal's origin to the antennas that it makes catch up, on to where they were, and on to what reached
     * them. */
    swans_air_prepare(&index->signals, index->settled.count, 1.001 * (first_reach + 2 * self->slack + group->reach));
    unsigned worker = jist_own_worker_();
    for (uint32_t entry = 0; entry < index->settled.count; entry++) {
        antenna *own = tell_antenna_its_entry(self, &index->settled, entry, worker);
        own->flags |= ANTENNA_MAY_BE_UNTRACKED;
        if (may_become_untracked(own) && group->receiver->is_idle(own))
            own->flags |= ANTENNA_UNTRACKED;
        else
            bins_mark(&index->settled, entry);
    }
}

static void add_arrivals(airborne_signal *signal, const arrival *added, size_t count)
{
    if (count)
        unconfine_end(signal);
    if (signal->count + count > signal->capacity) {
        size_t capacity = 2 * (signal->count + count);
        arrival *larger = jist_alloc(capacity * sizeof *added);
        memcpy(larger, signal->arrivals, signal->count * sizeof *added);
        free_arrivals(signal);
        signal->arrivals = larger;
        signal->capacity = (uint32_t)capacity;
    }
    for (size_t i = 0; i < count; i++)
        signal->arrivals[signal->count++] = added[i];
    group_of(&signal->sent)->receiver->join(signal->sent.medium, added, count);
}

/* An antenna catches up before it begins a leg. So a signal that started before its leg either did not reach it, or
 * would still be in its sum. */
static bool may_have_missed(const motion *all, uint32_t radio, const airborne_signal *signal)
{
    return !all->moves || signal->start >= all->legs[radio].start;
}

/* The signals come in the order of their starts, since an antenna can only be moved on. The thread's search space may
 * be in use. */
static void join_signals(medium *self, air_entry *first, const uint32_t *radios, size_t count)
{
    uint32_t candidates[RADIOS_AT_ONCE];
    double shares[RADIOS_AT_ONCE];
    double heights[RADIOS_AT_ONCE];
    arrival arrivals[RADIOS_AT_ONCE];
    const search_space space = {
        .room = RADIOS_AT_ONCE, .candidates = candidates, .shares = shares, .heights = heights, .arrivals = arrivals};
    for (air_entry *entry = first; entry; entry = entry->next_found) {
        airborne_signal *signal = signal_of(entry);
        for (size_t i = 0; i < count;) {
            size_t missed = 0;
            for (; i < count && missed < RADIOS_AT_ONCE; i++) {
                candidates[missed] = radios[i];
                missed += may_have_missed(self->motion, radios[i], signal);
            }
            size_t reached = swans_arrivals_among(self, &space, missed, &signal->sent.source, signal->start);
            add_arrivals(signal, arrivals, reached);
        }
    }
}

/* The antennas lie at `centre`, or are made to catch up by a signal from there. */
static void catch_up_near(medium *self, spatial_index *index, swans_point centre, const uint32_t *radios, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        antenna *own = antenna_at(self, radios[i]);
        own->flags &= (uint8_t)~ANTENNA_UNTRACKED;
        bins_mark(&index->settled, own->entry);
    }
    air_entry *first = swans_air_search(&index->signals, centre);
    if (first)
        join_signals(self, first, radios, count);
}

void swans_catch_up(medium *self, uint32_t radio)
{
    spatial_index *index = lazy_index_of(self, antenna_at(self, radio));
    if (index->is_lazy)
        catch_up_near(self, index, rough_position(self, radio), &radio, 1);
}

/* Returns how many arrivals are left. */
static inline __attribute__((always_inline)) size_t admit_arrivals(medium *self, spatial_index *index,
                                                                   const search_space *space, size_t count,
                                                                   const emission *source, float least_locked)
{
    arrival *arrivals = space->arrivals;
    uint32_t *joining = space->candidates;
    size_t kept = 0;
    size_t joining_count = 0;
    for (size_t i = 0; i < count; i++) {
        arrival heard = arrivals[i];
        bool is_untracked = antenna_at(self, heard.radio)->flags & ANTENNA_UNTRACKED;
        bool could_lock = heard.power >= least_locked;
        arrivals[kept] = heard;
        joining[joining_count] = heard.radio;
        kept += !is_untracked | could_lock;
        joining_count += is_untracked & could_lock;
    }
    catch_up_near(self, index, source->origin, joining, joining_count);
    return kept;
}

static void catch_up_index(medium *self, spatial_index *index, const search_space *space, double reach)
{
    air *signals = &index->signals;
    for (size_t cell = 0; cell < signals->cell_count; cell++) {
        for (const air_entry *entry = signals->cells[cell]; entry; entry = entry->next) {
            size_t count = swans_bins_search(&index->settled, entry->origin, reach + self->slack, space->candidates);
            for (size_t i = 0; i < count; i++)
                track(self, space->candidates[i]);
        }
    }
    for (size_t cell = 0; cell < signals->cell_count; cell++)
        while (signals->cells[cell])
            swans_air_remove(signals->cells[cell]);
}

size_t swans_find_lazily(medium *self, spatial_index *index, const search_space *space, const emission *source)
{
    const band_group *group = &self->groups[source->audience / 2];
    jist_time now = jist_now();
    index->signal_count++;
    if (!group->receiver->senses_sums || !swans_air_search(&index->signals, source->origin)) {
        size_t count = swans_arrivals_among(
            self, space, swans_find_lazy_candidates(self, index, source, now, space->candidates), source, now);
        return admit_arrivals(self, index, space, count, source, group->least_locked);
    }
    index->crowded_count++;
    /* Laziness pays only while most signals are alone. */
    if (index->crowded_count > SIGNALS_TO_JUDGE_BY + index->signal_count / 2) {
        catch_up_index(self, index, space, group->reach);
        index->is_lazy = false;
        return swans_find_arrivals(self, index, space, source, now);
    }
    return admit_arrivals(self, index, space, swans_find_arrivals(self, index, space, source, now), source, 0);
}

void swans_catch_up_all(medium *self)
{
    for (region *part = self->regions; part < self->regions + self->region_count; part++) {
        if (!part->indexes)
            continue;
        for (size_t number = 0; number < index_number(self->group_count, false); number++) {
            spatial_index *index = &part->indexes[number];
            if (index->signals.count)
                catch_up_index(self, index, space_for(self, part), self->groups[number / 2].reach);
            index->is_lazy = false;
        }
    }
}
