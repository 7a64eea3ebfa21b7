/* A receiver works out where it was when the pairs of a message were counted, so that its reception counts in the bin
 * of its pair, or not at all. */
#include "medium/deliveries.h"

#include "medium/pairs.h"
#include "motion/history.h"
#include "node/reception_meter.h"
#include "node/statistics.h"

/* Two radios of a node whose bands overlap can both receive one frame, and then do so at the same moment. */
static bool note_first_copy(const swans_layer *layer, const pair_tag *tag)
{
    const node *host = node_of(layer);
    struct counted_message *last = &layer->info_->network->motion->histories[host->first_radio].last_counted;
    bool is_repeat = last->time == tag->time && last->sender == tag->sender && last->block == layer->info_->block;
    *last = (struct counted_message){.time = tag->time, .sender = tag->sender, .block = layer->info_->block};
    return !is_repeat;
}

/* Whether the layer's node has made a pair with the message, as far as that does not depend on its motion. */
static inline bool may_be_paired(const swans_layer *layer, const pair_tag *tag)
{
    const motion *all = layer->info_->network->motion;
    const node *host = node_of(layer);
    if (!tag->time || tag->sender == node_number(host) || !host->stack->radio_count)
        return false;
    if (swans_was_switched_off(all, host, tag->time))
        return false;
    return host->stack->radio_count == 1 || note_first_copy(layer, tag);
}

/* The count of bins stands for no bin. */
static inline unsigned bin_of_pair(const swans_layer *layer, const pair_tag *tag)
{
    motion *all = layer->info_->network->motion;
    const counter_block *block = block_of_layer(layer);
    past_place own = swans_place_at(all, node_of(layer), tag->time);
    if (own.is_off_the_road)
        return block->distance_bins;
    return distance_bin(block, sqrt(squared_distance_to(all, &own, tag->origin, tag->height)));
}

/* All bins are worked out before any count is raised. Some processors let no load pass a store whose address is still
 * unknown, and would then take one square root after the other. */
static void count_held(held_deliveries *held)
{
    const swans_layer *first = held->layers[0];
    swans_network *network = first->info_->network;
    const counter_block *block = block_of_layer(first);
    size_t count = held->count;
    held->count = 0;
    pair_tag tag;
    memcpy(&tag, &held->tag, sizeof tag);
    unsigned own_bins[MOST_HELD_DELIVERIES];
    for (size_t i = 0; i < count; i++)
        own_bins[i] = bin_of_pair(held->layers[i], &tag);

    size_t first_word = 0;
    swans_find_ratio(first, held->statistic, &first_word);
    uint64_t *counts = counts_in((sample_record *)(tally_of(network)->samples + first_word));
    for (size_t i = 0; i < count; i++) {
        if (own_bins[i] >= block->distance_bins)
            continue;
        counts[own_bins[i]]++;
        if (!tag.sender_kind)
            continue;
        size_t to_kinds = words_to_kinds(network, block, tag.sender_kind, swans_kind_of(held->layers[i]));
        if (to_kinds)
            counts[to_kinds + own_bins[i]]++;
    }
}

void swans_release_deliveries(region *part)
{
    part->deliveries.is_holding = false;
    if (part->deliveries.count)
        count_held(&part->deliveries);
}

/* Whether a delivery is for the same statistic as those that are held, and of a message with the same sender and time.
 */
static inline bool belongs_with(const held_deliveries *held, const swans_layer *layer, unsigned index,
                                const pair_tag *tag)
{
    pair_tag first;
    memcpy(&first, &held->tag, sizeof first);
    return held->count < MOST_HELD_DELIVERIES && held->statistic == index && held->block == layer->info_->block &&
           first.time == tag->time && first.sender == tag->sender;
}

INLINED_INTO_MODELS void swans_count_delivery(const swans_layer *layer, unsigned index, const swans_pair_tag *given)
{
    pair_tag tag;
    memcpy(&tag, given, sizeof tag);
    if (!may_be_paired(layer, &tag))
        return;
    const medium *self = layer->info_->network->medium;
    held_deliveries *held = &self->regions[jist_own_worker_()].deliveries;
    if (held->count && UNLIKELY(!belongs_with(held, layer, index, &tag)))
        count_held(held);
    if (!held->count) {
        held->tag = *given;
        held->statistic = index;
        held->block = layer->info_->block;
    }
    prefetch_place(self->motion, node_of(layer)->first_radio);
    held->layers[held->count++] = layer;
    if (!held->is_holding)
        count_held(held);
}
