/* The search for pairs, and their count in a ratio by distance. Each pair is counted in the bin of its distance. */
#include "medium/pairs.h"

#include "medium/rough_distances.h"
#include "node/reception_meter.h"
#include "node/statistics.h"

static bool do_all_listen(const pair_search *search)
{
    return !search->block->is_partial && search->medium->radio_count == search->medium->network->nodes.count;
}

/* A port has an antenna too, but its node hears nothing by it. */
static bool is_first_radio(const node *host, uint32_t radio)
{
    return host->first_radio == radio && host->stack->radio_count;
}

static bool is_listener(const pair_search *search, uint32_t radio)
{
    const medium *self = search->medium;
    if (radio == search->source.sender || antenna_at(self, radio)->flags & ANTENNA_OFF)
        return false;
    if (do_all_listen(search))
        return true;
    const node *host = node_of_antenna(self, radio);
    return is_first_radio(host, radio) && stack_has(host->stack, search->block->model);
}

const swans_layer *swans_paired_layer(const pair_search *search, uint32_t radio)
{
    const medium *self = search->medium;
    if (radio == search->source.sender || antenna_at(self, radio)->flags & ANTENNA_OFF)
        return NULL;
    const node *host = node_of_antenna(self, radio);
    return is_first_radio(host, radio) ? swans_find_layer(ip_layer_of(host), search->block->model) : NULL;
}

/* The kind of each listener matters, so each is looked at. */
static void count_by_kind(const pair_search *search, const spatial_index *index, const search_space *space)
{
    const counter_block *block = search->block;
    medium *self = search->medium;
    uint64_t *pairs = tally_of(self->network)->samples + search->first_word;
    double radius = block->distance_bins * block->bin_width;
    size_t count = swans_measure_distances(self, index, space, &search->source, radius, jist_now());
    for (size_t i = 0; i < count; i++) {
        unsigned bin = distance_bin(block, sqrt(space->shares[i]));
        const swans_layer *listener =
            bin < block->distance_bins ? swans_paired_layer(search, space->candidates[i]) : NULL;
        if (!listener)
            continue;
        pairs[bin]++;
        size_t to_kinds = words_to_kinds(self->network, block, search->stamp.kind_, swans_kind_of(listener));
        if (to_kinds)
            pairs[to_kinds + bin]++;
    }
}

static void count_in_index(const pair_search *search, const spatial_index *index, const search_space *space)
{
    const counter_block block = *search->block;
    medium *self = search->medium;
    uint64_t *pairs = tally_of(self->network)->samples + search->first_word;
    distance_bins into = {.width = block.bin_width, .count = block.distance_bins, .pairs = pairs};
    size_t count = 0;
    if (do_all_listen(search) && !index->roaming.count &&
        swans_count_by_rough_distance(self, index, space, &search->source, search->home == jist_own_worker_(), into,
                                      &count))
        swans_measure_candidates(self, space, count, &search->source, jist_now());
    else
        count = swans_measure_distances(self, index, space, &search->source, into.count * into.width, jist_now());
    for (size_t i = 0; i < count; i++) {
        unsigned bin = distance_bin(&block, sqrt(space->shares[i]));
        if (bin < block.distance_bins && is_listener(search, space->candidates[i]))
            pairs[bin]++;
    }
}

static void count_in_region(void *data)
{
    const pair_search *search = data;
    medium *self = search->medium;
    const region *part = &self->regions[jist_own_worker_()];
    const search_space *space = space_for(self, part);
    for (size_t number = 0; number < index_number(self->group_count, false); number++) {
        const spatial_index *index = &part->indexes[number];
        if (index->settled.count || index->roaming.count)
            search->look(search, index, space);
    }
}

static void rehome(void *data)
{
    const pair_search *search = data;
    if (search->home != jist_own_worker_())
        return;
    for (unsigned to = 0; to < search->medium->region_count; to++) {
        pair_search *copy = jist_batch_forward_(to, sizeof *copy);
        *copy = *search;
        copy->home = jist_worker_of_(node_of_antenna(search->medium, search->source.sender)->entity);
    }
}

static const struct jist_placed_batch_ pair_batch = {
    .batch = {.name = "pair count", .run = count_in_region},
    .rehome = rehome,
    .only_observes = true,
};

bool swans_search_for_pairs(const swans_layer *sender, unsigned statistic, pair_search *search)
{
    medium *self = sender->info_->network->medium;
    const node *host = node_of(sender);
    search->medium = self;
    search->block = block_of_layer(sender);
    search->statistic = statistic;
    search->source = emission_of(self, host->first_radio, jist_now());
    if (!host->stack->radio_count || antenna_at(self, host->first_radio)->flags & ANTENNA_OFF)
        return false;
    search->stamp = swans_stamp_now(sender);
    unsigned workers[JIST_MAX_THREADS];
    unsigned count = workers_in_reach(self, host, workers);
    search->home = workers[0];
    jist_batch_send_placed_(&pair_batch, search, sizeof *search, workers, count);
    return true;
}

const swans_statistic *swans_find_ratio(const swans_layer *layer, unsigned index, size_t *first_word)
{
    const swans_statistic *statistic = swans_find_statistic(layer, index, first_word);
    JIST_REQUIRE(statistic->kind == SWANS_RATIO_BY_DISTANCE, "%s is no ratio by distance", statistic->path);
    return statistic;
}

swans_pair_tag swans_count_pairs(const swans_layer *layer, unsigned index)
{
    const counter_block *block = block_of_layer(layer);
    swans_pair_tag given = {0};
    pair_search search = {0};
    const swans_statistic *statistic = swans_find_ratio(layer, index, &search.first_word);
    if (!block->distance_bins || jist_now() < swans_warmup(layer))
        return given;
    search.first_word += sizeof(sample_record) / sizeof(uint64_t) + statistic->bins;
    bool is_by_kind = statistic->by_kind && swans_kind_of(layer);
    search.look = is_by_kind ? count_by_kind : count_in_index;
    if (!swans_search_for_pairs(layer, index, &search))
        return given;
    swans_prefetch_rough_distances(search.medium, &search.source, block->distance_bins * block->bin_width);

    pair_tag tag = {.time = jist_now() + SWANS_TURNAROUND,
                    .origin = search.source.origin,
                    .height = search.source.height,
                    .sender = node_number(node_of(layer)),
                    .sender_kind = is_by_kind ? search.stamp.kind_ : 0};
    memcpy(&given, &tag, sizeof tag);
    return given;
}

void swans_count_listeners(const swans_layer *layer, unsigned index)
{
    (void)swans_count_pairs(layer, index);
}
