#include "field/idle.h"

#include "field/signal.h"

enum { RADIOS_AT_ONCE = 64 };

/* With a lock's reach beyond this share of the signal's, too few radios are spared to pay for it. */
#define WIDEST_LOCK_REACH 0.75

/* Meters and batteries follow every change of a sum, and demodulators every signal. A checked run tests the channel
 * models on all paths. The last condition keeps the signals that are passed over from ever overloading a sum. */
static bool is_worthwhile(const field *self, const region *part)
{
    return part->index.kind != BINNING_LINEAR && !part->station_count && !self->config.wrap && !self->follows_states &&
           !self->has_demodulators && !self->is_checked && self->lock_reach < WIDEST_LOCK_REACH * self->reach &&
           (double)self->least_threshold * self->radio_count < (double)OVERLOAD;
}

void swans_leave_idle_alone(field *self, region *part)
{
    part->leaves_idle_alone = is_worthwhile(self, part);
    if (!part->leaves_idle_alone) {
        for (uint32_t i = 0; self->has_left_any_alone && i < part->count; i++)
            self->radios[part->members[i]].is_left_alone = self->radios[part->members[i]].may_be_left_alone = false;
        return;
    }
    /* From a signal's origin to the radios that it could lock, on to where they were, and on to what reached them. */
    swans_air_prepare(&part->signals, part->count, 1.001 * (self->lock_reach + 2 * self->slack + self->reach));
    for (uint32_t entry = 0; entry < part->index.count; entry++) {
        radio *own = &self->radios[part->index.entries[entry].radio];
        radio_detail *detail = &self->details[part->index.entries[entry].radio];
        detail->entry = entry;
        detail->region = (uint16_t)(part - self->regions);
        detail->last_serial = 0;
        own->may_be_left_alone = true;
        own->is_left_alone = is_idle(own);
        if (!own->is_left_alone)
            bins_mark(&part->index, entry);
    }
}

static void add_receivers(signal_end *end, const arrival *added, size_t count)
{
    if (end->count + count > end->capacity) {
        size_t capacity = 2 * (end->count + count);
        arrival *larger = memcpy(jist_alloc(capacity * sizeof *added), end->arrivals, end->count * sizeof *added);
        free_arrivals(end);
        end->arrivals = larger;
        end->capacity = capacity;
    }
    for (size_t i = 0; i < count; i++) {
        end->arrivals[end->count++] = added[i];
        end->signal.medium->radios[added[i].radio].power += whole_units(added[i].power);
    }
}

/* The signals come in the order of their starts, since a radio can only be moved on. The thread's search space may be
 * in use. */
static void join_signals(field *self, air_entry *first, const uint32_t *radios, size_t count)
{
    uint32_t candidates[RADIOS_AT_ONCE];
    double shares[RADIOS_AT_ONCE];
    double heights[RADIOS_AT_ONCE];
    arrival arrivals[RADIOS_AT_ONCE];
    const search_space space = {RADIOS_AT_ONCE, candidates, shares, heights, arrivals};
    for (air_entry *entry = first; entry; entry = entry->next_found) {
        signal_end *end = signal_of(entry);
        for (size_t i = 0; i < count;) {
            size_t missed = 0;
            for (; i < count && missed < RADIOS_AT_ONCE; i++) {
                candidates[missed] = radios[i];
                missed += self->details[radios[i]].last_serial < entry->serial;
            }
            add_receivers(end, arrivals, swans_arrivals_among(self, &space, missed, &end->signal.source, end->start));
        }
    }
}

/* The radios lie within a lock's reach of `centre`. */
static void catch_up_near(field *self, region *part, swans_point centre, const uint32_t *radios, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        self->radios[radios[i]].is_left_alone = false;
        bins_mark(&part->index, self->details[radios[i]].entry);
    }
    air_entry *first = swans_air_search(&part->signals, centre);
    if (first)
        join_signals(self, first, radios, count);
}

void swans_catch_up(field *self, uint32_t index)
{
    region *part = &self->regions[self->details[index].region];
    if (part->leaves_idle_alone)
        catch_up_near(self, part, whereabouts(self, index), &index, 1);
}

size_t swans_admit_arrivals(field *self, region *part, const search_space *space, size_t count, swans_point origin)
{
    const radio *radios = self->radios;
    float threshold = self->least_threshold;
    size_t kept = 0;
    size_t joining = 0;
    for (size_t i = 0; i < count; i++) {
        arrival heard = space->arrivals[i];
        bool is_left_alone = radios[heard.radio].is_left_alone;
        space->arrivals[kept] = heard;
        space->candidates[joining] = heard.radio;
        kept += !is_left_alone | (heard.power >= threshold);
        joining += is_left_alone & (heard.power >= threshold);
    }
    catch_up_near(self, part, origin, space->candidates, joining);
    return kept;
}

static void catch_up_around(field *self, const region *part, const air_entry *entry)
{
    const search_space *space = space_for(self, part);
    size_t count = swans_bins_search(&part->index, entry->origin, self->reach + self->slack, space->candidates);
    for (size_t i = 0; i < count; i++)
        keep_sum(self, space->candidates[i]);
}

void swans_catch_up_all(field *self)
{
    for (region *part = self->regions; part < self->regions + self->region_count; part++) {
        air *signals = &part->signals;
        self->has_left_any_alone |= part->leaves_idle_alone;
        for (size_t cell = 0; signals->count && cell < signals->cell_count; cell++)
            for (const air_entry *entry = signals->cells[cell]; entry; entry = entry->next)
                catch_up_around(self, part, entry);
        for (size_t cell = 0; signals->count; cell++)
            while (signals->cells[cell])
                swans_air_remove(signals->cells[cell]);
        part->leaves_idle_alone = false;
    }
}
