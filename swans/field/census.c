/* Counting the nodes around one by their distance. Like a signal, that is a batch for each worker in reach. */
#include "field/field.h"
#include "node/statistics.h"

typedef struct {
    field *medium;
    const counter_block *block;
    /* Where a worker's counts are. */
    size_t first_word;
    emission source;
    /* The worker whose copy is passed on if the regions change. */
    unsigned home;
} census;

static bool is_listener(const census *self, uint32_t index)
{
    const field *medium = self->medium;
    if (index == self->source.sender || medium->radios[index].flags & RADIO_SILENT)
        return false;
    if (!self->block->is_partial && medium->radio_count == medium->network->nodes.count)
        return true;
    const node *host = node_of(medium->details[index].mac);
    return host->first_radio == index && stack_has(host->stack, self->block->model);
}

static void count_region(void *data)
{
    const census *self = data;
    const region *part = &self->medium->regions[jist_own_worker_()];
    const search_space *space = space_for(self->medium, part);
    double width = self->block->bin_width;
    double radius = self->block->distance_bins * width;
    size_t count = swans_measure_distances(self->medium, part, space, &self->source, radius, jist_now());
    uint64_t *counts = tally_of(self->medium->network)->samples + self->first_word;
    for (size_t i = 0; i < count; i++)
        if (space->shares[i] < radius * radius && is_listener(self, space->candidates[i]))
            counts[(unsigned)(sqrt(space->shares[i]) / width)]++;
}

static void rehome(void *data)
{
    const census *self = data;
    for (unsigned to = 0; self->home == jist_own_worker_() && to < self->medium->region_count; to++)
        *(census *)jist_batch_forward_(to, sizeof *self) = *self;
}

static const struct jist_placed_batch_ census_batch = {{"census", count_region}, rehome};

void swans_count_listeners(const swans_layer *layer, unsigned index)
{
    field *medium = field_of(layer);
    const node *host = node_of(layer);
    census self = {medium, swans_block_of(medium->network, layer->info_->model)};
    const swans_statistic *statistic = swans_find_statistic(layer, index, &self.first_word);
    JIST_REQUIRE(statistic->kind == SWANS_RATIO_BY_DISTANCE, "%s is no ratio by distance", statistic->path);
    if (!self.block->distance_bins || jist_now() < medium->network->settings.warmup)
        return;
    self.first_word += sizeof(sample_record) / sizeof(uint64_t) + statistic->bins;
    self.source = emission_of(medium, host->first_radio, jist_now());
    self.source.is_for_stations = false;
    unsigned workers[JIST_MAX_THREADS];
    unsigned count = workers_in_reach(medium, host, workers);
    self.home = workers[0];
    jist_batch_send_placed_(&census_batch, &self, sizeof self, workers, count);
}
