/* Where a stack's layers lie in a node, and where their counters lie in a tally. */
#include "link/link.h"
#include "node/overrun.h"
#include "node/reception_meter.h"
#include "node/statistics.h"
#include "registry/registry.h"
#include "scenario/read.h"

static uint32_t count_counters(const swans_model *model)
{
    uint32_t count = 0;
    while (model->counters && model->counters[count].path)
        count++;
    return count;
}

/* Makes room for the statistics of a new block, and for their copies by kind. */
static void add_statistics(swans_network *network, counter_block *block)
{
    size_t words = 0;
    bool any_is_by_kind = false;
    for (const swans_statistic *each = block->model->statistics; each && each->path; each++) {
        words += words_of(each);
        any_is_by_kind |= each->by_kind;
    }
    size_t kinds = network->settings.kinds.count;
    block->words_by_kind = any_is_by_kind && kinds ? (uint32_t)words : 0;
    network->counts.statistic_words += words + kinds * kinds * block->words_by_kind;
}

bool swans_find_counters(reader *in, const swans_model *model, uint32_t *first, uint32_t *first_sample_word)
{
    swans_network *network = in->network;
    for (uint32_t i = 0; i < network->counts.block_count; i++) {
        *first = network->counts.blocks[i].first;
        *first_sample_word = network->counts.blocks[i].first_sample_word;
        if (network->counts.blocks[i].model == model)
            return true;
    }
    if (network->counts.block_count == network->counts.block_capacity) {
        counter_block *blocks =
            swans_keep(in, network->counts.block_capacity = 2 * network->counts.block_capacity + 16, sizeof *blocks);
        if (!blocks)
            return false;
        for (uint32_t i = 0; i < network->counts.block_count; i++)
            blocks[i] = network->counts.blocks[i];
        network->counts.blocks = blocks;
    }
    *first = network->counts.counter_count;
    *first_sample_word = (uint32_t)network->counts.statistic_words;
    network->counts.blocks[network->counts.block_count++] = (counter_block){model, *first, *first_sample_word};
    add_statistics(network, &network->counts.blocks[network->counts.block_count - 1]);
    network->counts.counter_count += count_counters(model);
    return true;
}

/* As malloc() aligns. A smaller layer can hold nothing that needs it. */
enum { LAYER_ALIGNMENT = _Alignof(max_align_t) };

static size_t aligned_for_layer(size_t offset)
{
    return (offset + LAYER_ALIGNMENT - 1) / LAYER_ALIGNMENT * LAYER_ALIGNMENT;
}

static bool measures_age(const layer_info *layer)
{
    for (const swans_statistic *each = layer->model->statistics; each && each->path; each++) {
        if (each->kind != SWANS_AGE)
            continue;
        size_t offset = swans_parameter_named(layer->model, each->switched_by)->offset;
        return *(const double *)(const void *)((const char *)layer->config + offset) > 0;
    }
    return false;
}

static bool note_gate(reader *in, stack *made, const layer_info *layer)
{
    if (!layer->model->gate)
        return true;
    if (made->links[0].gate)
        return swans_refuse(in, "apps", "%s and %s are both gates on one node, which can have only one",
                            made->layers[made->links[0].gate].model->name, layer->model->name);
    made->links[0].gate = layer->index;
    return true;
}

bool swans_lay_out_stack(reader *in, stack *made, const configured_model *models, unsigned count)
{
    made->layers = swans_keep(in, count, sizeof *made->layers);
    if (!made->layers)
        return false;
    made->layer_count = count;
    made->ip = &made->layers[made->interface_count];
    made->routing = made->ip + 1;
    size_t size = sizeof(node) + made->interface_count * sizeof(class_state);
    for (unsigned i = 0; i < count; i++) {
        const swans_model *model = models[i].model;
        bool is_mac = i < made->interface_count;
        size = model->layer_size >= LAYER_ALIGNMENT ? aligned_for_layer(size) : size;
        made->layers[i] =
            (layer_info){.model = model,
                         .config = models[i].config,
                         .stack = made,
                         .network = in->network,
                         .offset = (uint32_t)size,
                         .counter_count = count_counters(model),
                         .index = (uint8_t)i,
                         .interface = (uint8_t)(is_mac ? i : 0),
                         .interface_offset = is_mac ? (uint32_t)(sizeof(node) + i * sizeof(class_state)) : 0};
        size += model->layer_size > sizeof(swans_layer) ? (model->layer_size + 7) / 8 * 8 : sizeof(swans_layer);
        size += swans_guard_layer(in->network, &made->layers[i]);
        if (model->layer_size > INT32_MAX || size > INT32_MAX)
            return swans_refuse(in, model->name, "the layers of one node cannot take more than 2 GiB");
        if (!swans_find_counters(in, model, &made->layers[i].first_counter, &made->layers[i].first_sample_word) ||
            !swans_note_switches(in, &made->layers[i]))
            return false;
        made->layers[i].block = (uint32_t)(swans_block_of(in->network, model) - in->network->counts.blocks);
        made->layers[i].measures_age = measures_age(&made->layers[i]);
        if (made->layers[i].measures_age || swans_block_of(in->network, model)->words_by_kind) {
            made->layers[i].meter_offset = (uint32_t)size;
            size += sizeof(reception_meter);
        }
        if (!note_gate(in, made, &made->layers[i]))
            return false;
        if (model->receive && made->protocols[model->protocol])
            return swans_refuse(in, "apps", "%s and %s both want IP protocol %d on one node",
                                made->layers[made->protocols[model->protocol]].model->name, model->name,
                                model->protocol);
        if (model->receive)
            made->protocols[model->protocol] = (uint8_t)i;
    }
    made->node_size = aligned_for_layer(size);
    bool is_lossless = ((const link_config *)made->ip->config)->loss == 0;
    made->admits_unseen[true] = is_lossless;
    made->admits_unseen[false] = is_lossless && !((const swans_routing_model *)made->routing->model)->inspect;
    return true;
}
