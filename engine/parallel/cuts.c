/* Cutting the plane into regions of equal work: in halves, again and again, across the longer side. A sample of the
 * groups stands for all, and the calls that a group has made stand for its work. */
#include "core/kernel.h"

#include <math.h>

enum {
    SAMPLES_PER_WORKER = 128,
    LEAST_SAMPLES = 4096,
    BINS = 256,
    /* All groups together weigh one part in this many just by being there, so that idle land is shared out too. */
    IDLE_SHARE = 20,
    LEAST_EVENTS_PER_WORKER = 1000,
    /* Regrouping costs about a tenth of an event for each group. */
    GROUPS_PER_EVENT = 2,
    BACK_OFF = 4,
    /* An even load is forgotten after this many of the least intervals, so that it cannot hide a change. */
    REMEMBERED_INTERVALS = 16,
};

/* The cuts are drawn anew if the busiest worker has this share more events than the mean, beyond what chance explains.
 * Events come in bunches, so that is many times the root of their count. */
#define TOLERATED_EXCESS 0.08
#define CHANCE_ROOTS 10

typedef struct {
    site place;
    double weight;
} sample;

/* The coordinate below which `wanted` of the weight lies. Each round looks closer at the bin that holds it. */
static int32_t quantile(const sample *samples, size_t count, unsigned axis, const hull *bounds, double wanted)
{
    int64_t low = bounds->low[axis];
    for (int64_t width = (int64_t)bounds->high[axis] - low + 1;;) {
        unsigned shift = 0;
        while ((width - 1) >> shift >= BINS)
            shift++;
        double weights[BINS] = {0};
        for (size_t i = 0; i < count; i++)
            if ((uint64_t)(samples[i].place.at[axis] - low) < (uint64_t)width)
                weights[(samples[i].place.at[axis] - low) >> shift] += samples[i].weight;
        double sought = wanted;
        int64_t bin = 0;
        for (; bin < (width - 1) >> shift && weights[bin] < wanted; bin++)
            wanted -= weights[bin];
        low += bin << shift;
        width = INT64_C(1) << shift;
        if (!shift || weights[bin] < sought / 50) {
            low += 2 * wanted > weights[bin] ? width : 0;
            return low < INT32_MAX ? (int32_t)low : INT32_MAX;
        }
    }
}

/* Shares the samples out among the workers from `first` to before `end`. */
static void cut_up(cut *cuts, sample *samples, size_t count, unsigned first, unsigned end)
{
    if (end - first < 2)
        return;
    unsigned middle = (first + end) / 2;
    hull bounds = empty_hull();
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        extend_hull(&bounds, samples[i].place);
        total += samples[i].weight;
    }
    uint8_t axis = (int64_t)bounds.high[1] - bounds.low[1] > (int64_t)bounds.high[0] - bounds.low[0];
    int32_t at = count ? quantile(samples, count, axis, &bounds, total * (middle - first) / (end - first)) : 0;
    cuts[middle] = (cut){at, axis};
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        sample moved = samples[i];
        samples[i] = samples[below];
        samples[below] = moved;
        below += moved.place.at[axis] < at;
    }
    cut_up(cuts, samples, below, first, middle);
    cut_up(cuts, samples + below, count - below, middle, end);
}

unsigned jist_region_of(const jist_sim *sim, site place)
{
    unsigned first = 0;
    for (unsigned end = sim->space.is_whole ? 1 : sim->worker_count; end - first > 1;) {
        unsigned middle = (first + end) / 2;
        const cut *line = &sim->space.cuts[middle];
        if (place.at[line->axis] < line->at)
            end = middle;
        else
            first = middle;
    }
    return first;
}

/* One slot of each stride, at a place that follows no pattern: models number their groups along rows. */
static size_t sampled_slot(size_t index, size_t stride)
{
    return index * stride + jist_mix(index) % stride;
}

static size_t take_samples(jist_sim *sim, sample *samples, size_t most, size_t stride)
{
    space *plane = &sim->space;
    bool has_history = plane->sample_stride == stride;
    size_t count = 0;
    double total = 0;
    for (size_t i = 0; i < most; i++) {
        size_t slot = sampled_slot(i, stride);
        uint64_t calls = slot < sim->group_slots ? sim->counters[slot] % (UINT64_C(1) << ORDER_COUNTER_BITS) : 0;
        double recent = (double)(calls - (has_history ? plane->sampled_calls[i] : 0));
        plane->sampled_calls[i] = calls;
        if (slot < sim->group_slots && !is_nowhere(plane->sites[slot])) {
            samples[count++] = (sample){plane->sites[slot], recent};
            total += recent;
        }
    }
    plane->sample_stride = stride;
    for (size_t i = 0; i < count; i++)
        samples[i].weight += (total + 1) / IDLE_SHARE / (double)count;
    return count;
}

void jist_draw_cuts(worker *leader)
{
    jist_sim *sim = leader->sim;
    space *plane = &sim->space;
    size_t most = LEAST_SAMPLES + SAMPLES_PER_WORKER * sim->worker_count;
    plane->sampled_calls =
        jist_pool_grow(&leader->memory, plane->sampled_calls, &plane->sampled_capacity, most, sizeof(uint64_t));
    sample *samples = pool_alloc(&leader->memory, most * sizeof *samples);
    size_t count = take_samples(sim, samples, most, (sim->group_slots + most - 1) / most);
    cut_up(plane->cuts, samples, count, 0, sim->worker_count);
    jist_pool_give_back(samples);
    plane->is_cut = count;
    plane->is_uneven = false;
}

bool jist_weigh_load(jist_sim *sim)
{
    space *plane = &sim->space;
    if (!plane->is_cut || plane->is_uneven || plane->is_whole)
        return false;
    uint64_t counts[MOST_WORKERS];
    uint64_t total = 0;
    uint64_t most = 0;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        counts[i] = atomic_load_explicit(&sim->stations[i].place.events, memory_order_relaxed);
        uint64_t recent = counts[i] - plane->weighed_events[i];
        total += recent;
        most = recent > most ? recent : most;
    }
    uint64_t least_interval = sim->group_count / GROUPS_PER_EVENT + LEAST_EVENTS_PER_WORKER * sim->worker_count;
    if (total < least_interval || total < plane->weighing_interval)
        return false;
    double mean = (double)total / sim->worker_count;
    plane->is_uneven = (double)most > (1 + TOLERATED_EXCESS) * mean + CHANCE_ROOTS * sqrt(mean);
    if (!plane->is_uneven && total < REMEMBERED_INTERVALS * least_interval)
        return false;
    memcpy(plane->weighed_events, counts, sim->worker_count * sizeof *counts);
    /* A load that no cuts can even out is tried ever more rarely. */
    plane->weighing_interval = plane->is_uneven ? BACK_OFF * total : plane->weighing_interval / 2;
    return plane->is_uneven;
}
