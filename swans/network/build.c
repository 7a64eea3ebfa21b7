#include "network/build.h"

#include "app/flows.h"
#include "field/curve.h"
#include "field/field.h"
#include "routing/static.h"
#include "scenario/actions.h"

#include "network/locate.h"
#include <stdlib.h>

/* Each entry has a node's number in its low half. */
static void sort_spatially(const swans_network *network, uint64_t *order)
{
    curve path = curve_through(network->places, network->node_count);
    for (uint32_t i = 0; i < network->node_count; i++)
        order[i] = (uint64_t)place_along(&path, network->places[i]) << 32 | i;
    qsort(order, network->node_count, sizeof *order, by_value);
}

static void place_node(swans_network *network, node *host, uint32_t number, unsigned worker)
{
    const stack *layers = network->stacks[number];
    *host = (node){.stack = layers, .address = SWANS_FIRST_ADDRESS + number};
    for (unsigned i = 0; i < layers->layer_count; i++)
        layer_in(host, &layers->layers[i])->info_ = &layers->layers[i];
    network->nodes[number] = host;
    swans_create_node_entity(host, jist_group_create_on(worker));
    swans_field_add_node(network->field, host, worker);
}

static void run_main(void *argument)
{
    swans_layer *layer = *(swans_layer **)argument;
    layer->info_->model->main(layer);
}

static void start_layer(swans_layer *layer)
{
    const swans_model *model = layer->info_->model;
    if (model->start)
        model->start(layer);
    if (model->main)
        jist_thread_start(run_main, (void *)&layer, sizeof(swans_layer *));
}

static void start_nodes(const swans_network *network)
{
    jist_handle driver = jist_this();
    for (size_t at = 0; at < network->node_memory_size;) {
        const node *host = (const node *)(void *)(network->node_memory + at);
        jist_visit(host->entity);
        for (const layer_info *info = host->stack->layers; info < host->stack->layers + host->stack->layer_count;
             info++)
            start_layer(layer_in(host, info));
        at += host->stack->node_size;
    }
    jist_visit(driver);
}

void swans_build_nodes(void *context)
{
    swans_network *network = context;
    jist_locate_with_(swans_locate, network);
    size_t count = network->node_count;
    size_t radios = 0;
    for (size_t i = 0; i < count; i++) {
        network->node_memory_size += network->stacks[i]->node_size;
        radios += network->stacks[i]->interface_count;
    }
    network->node_memory = jist_alloc_zeroed(network->node_memory_size);
    swans_field_prepare(network->field, radios);

    uint64_t *order = jist_alloc(count * sizeof *order);
    sort_spatially(network, order);
    char *next = network->node_memory;
    for (size_t i = 0; i < count; i++) {
        node *host = (node *)(void *)next;
        place_node(network, host, (uint32_t)order[i], (unsigned)(i * jist_worker_count() / count));
        next += host->stack->node_size;
    }
    jist_free(order, count * sizeof *order);

    swans_field_open(network->field);
    swans_schedule_actions(network);
    swans_prepare_static_routes(network);
    start_nodes(network);
    if (network->flows)
        swans_flows_start(network);
}
