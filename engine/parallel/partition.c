#include "parallel/partition.h"

#include "core/kernel.h"

#include <math.h>

enum {
    SAMPLES_PER_WORKER = 128,
    LEAST_SAMPLES = 4096,
    BINS = 256,
    /* The search for a quantile stops at a bin that holds less than one part in this many of the weight sought. */
    QUANTILE_PRECISION = 50,
    /* All groups together weigh one part in this many just by being there, so that idle groups are shared out too. */
    IDLE_SHARE = 20,
    LEAST_EVENTS_PER_REGION = 1000,
    /* Regrouping costs about a tenth of an event for each group. */
    GROUPS_PER_EVENT = 2,
    BACK_OFF = 4,
    /* An even load is forgotten after this many of the least intervals, so that it cannot hide a change. */
    REMEMBERED_INTERVALS = 16,
};

/* The plane is cut anew if the busiest worker has this share more events than the mean, beyond what chance explains.
 * Events come in bunches, so chance explains many times the square root of the mean. */
#define TOLERATED_EXCESS 0.08
#define CHANCE_ROOTS 10

typedef struct {
    position point;
    double weight;
} sample;

/* The coordinate below which `wanted` of the weight lies. Each round makes a histogram of the bin that the round before
 * has found. */
static int32_t quantile(const sample *samples, size_t count, unsigned axis, const rectangle *bounds, double wanted)
{
    int64_t low = bounds->low[axis];
    int64_t width = (int64_t)bounds->high[axis] - low + 1;
    for (;;) {
        unsigned shift = 0;
        while ((width - 1) >> shift >= BINS)
            shift++;
        double weights[BINS] = {0};
        for (size_t i = 0; i < count; i++) {
            int64_t offset = samples[i].point.at[axis] - low;
            if (offset >= 0 && offset < width)
                weights[offset >> shift] += samples[i].weight;
        }
        double negligible = wanted / QUANTILE_PRECISION;
        int64_t last_bin = (width - 1) >> shift;
        int64_t bin = 0;
        while (bin < last_bin && weights[bin] < wanted) {
            wanted -= weights[bin];
            bin++;
        }
        low += bin << shift;
        width = INT64_C(1) << shift;
        if (!shift || weights[bin] < negligible) {
            int64_t nearer_edge = 2 * wanted > weights[bin] ? low + width : low;
            return nearer_edge < INT32_MAX ? (int32_t)nearer_edge : INT32_MAX;
        }
    }
}

/* Moves the samples that lie below the cut to the start of the array, and returns their count. */
static size_t split_samples(sample *samples, size_t count, cut line)
{
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        sample moved = samples[i];
        samples[i] = samples[below];
        samples[below] = moved;
        below += moved.point.at[line.axis] < line.at;
    }
    return below;
}

/* Shares the samples out among the regions from `first` to before `end`. Each cut goes across the longer side. */
static void bisect(cut *cuts, sample *samples, size_t count, unsigned first, unsigned end)
{
    if (end - first < 2)
        return;
    unsigned middle = (first + end) / 2;
    rectangle bounds = empty_rectangle();
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        extend_rectangle(&bounds, samples[i].point);
        total += samples[i].weight;
    }
    int64_t width = (int64_t)bounds.high[0] - bounds.low[0];
    int64_t height = (int64_t)bounds.high[1] - bounds.low[1];
    cut line = {.axis = height > width ? 1 : 0};
    if (count)
        line.at = quantile(samples, count, line.axis, &bounds, total * (middle - first) / (end - first));
    cuts[middle] = line;
    size_t below = split_samples(samples, count, line);
    bisect(cuts, samples, below, first, middle);
    bisect(cuts, samples + below, count - below, middle, end);
}

unsigned jist_region_of(const jist_sim *sim, position point)
{
    if (sim->partition.is_merged)
        return 0;
    unsigned first = 0;
    unsigned end = sim->partition.regions;
    while (end - first > 1) {
        unsigned middle = (first + end) / 2;
        const cut *line = &sim->partition.cuts[middle];
        if (point.at[line->axis] < line->at)
            end = middle;
        else
            first = middle;
    }
    return first * (sim->worker_count / sim->partition.regions);
}

/* One slot of each stride, at an offset that follows no pattern: models number their groups along rows. */
static size_t sampled_slot(size_t index, size_t stride)
{
    return index * stride + jist_mix(index) % stride;
}

/* Stores up to `most` placed groups, each weighted by its calls since the last partitioning. Returns their count. */
static size_t take_samples(jist_sim *sim, sample *samples, size_t most)
{
    load_sample *history = &sim->partition.sample;
    size_t stride = (sim->groups.slots + most - 1) / most;
    bool has_history = history->stride == stride;
    size_t count = 0;
    double total = 0;
    for (size_t i = 0; i < most; i++) {
        size_t slot = sampled_slot(i, stride);
        bool exists = slot < sim->groups.slots;
        uint64_t calls = exists ? sim->groups.counters[slot] % (UINT64_C(1) << ORDER_COUNTER_BITS) : 0;
        uint64_t calls_before = has_history ? history->calls[i] : 0;
        history->calls[i] = calls;
        if (exists && !is_nowhere(sim->space.positions[slot])) {
            double weight = (double)(calls - calls_before);
            samples[count++] = (sample){.point = sim->space.positions[slot], .weight = weight};
            total += weight;
        }
    }
    history->stride = stride;
    for (size_t i = 0; i < count; i++)
        samples[i].weight += (total + 1) / IDLE_SHARE / (double)count;
    return count;
}

void jist_init_partition(jist_sim *sim, bool chose_workers)
{
    partition *self = &sim->partition;
    unsigned threads = sim->team.count;
    /* Two regions have one border. Under an even load they lose less by waiting there than more would by their turns.
     * More threads gain nothing from a coarse partition. */
    bool may_be_coarse = chose_workers && threads == 2 && sim->config.threads == threads;
    self->coarse_regions = may_be_coarse ? threads : sim->worker_count;
    self->regions = self->coarse_regions;
    sim->team.tuner.wanted_regions = self->regions;
}

void jist_partition_plane(worker *leader)
{
    jist_sim *sim = leader->sim;
    partition *self = &sim->partition;
    size_t most = LEAST_SAMPLES + SAMPLES_PER_WORKER * sim->worker_count;
    self->sample.calls =
        jist_pool_grow(&leader->memory, self->sample.calls, &self->sample.capacity, most, sizeof *self->sample.calls);
    sample *samples = pool_alloc(&leader->memory, most * sizeof *samples);
    size_t count = take_samples(sim, samples, most);
    bisect(self->cuts, samples, count, 0, self->regions);
    jist_pool_give_back(samples);
    self->exists = count > 0;
    self->is_unbalanced = false;
}

bool jist_detect_imbalance(jist_sim *sim)
{
    partition *self = &sim->partition;
    if (!self->exists || self->is_unbalanced || self->is_merged)
        return false;
    uint64_t counts[MOST_WORKERS];
    uint64_t total = 0;
    uint64_t most = 0;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        counts[i] = atomic_load_explicit(&sim->shared[i].scheduling.events, memory_order_relaxed);
        uint64_t recent = counts[i] - self->events_at_check[i];
        total += recent;
        if (recent > most)
            most = recent;
    }
    uint64_t least_interval = sim->groups.count / GROUPS_PER_EVENT + LEAST_EVENTS_PER_REGION * self->regions;
    if (total < least_interval || total < self->check_interval)
        return false;
    double mean = (double)total / self->regions;
    self->is_unbalanced = (double)most > (1 + TOLERATED_EXCESS) * mean + CHANCE_ROOTS * sqrt(mean);
    if (!self->is_unbalanced && total < REMEMBERED_INTERVALS * least_interval)
        return false;
    memcpy(self->events_at_check, counts, sim->worker_count * sizeof *counts);
    /* A load that no partition can even out is checked ever more rarely. */
    self->check_interval = self->is_unbalanced ? BACK_OFF * total : self->check_interval / 2;
    return self->is_unbalanced;
}
