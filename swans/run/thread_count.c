#include "run/thread_count.h"

#include "medium/medium.h"

enum {
    /* With fewer nodes than this in a region, most lie near its border, and workers mostly wait. */
    NODES_PER_THREAD = 5000,
    PRESENCE_SAMPLES = 1024,
    /* The engine's least size of a region suits a field in which a signal has this many nodes in its reach. */
    USUAL_IN_REACH = 100,
    PLACE_SAMPLES = 4096,
};

/* The most nodes that are present at once, sampled at even steps from the start until the last node has come. */
static uint32_t most_present(const swans_network *network)
{
    const presence_table *table = &network->nodes.presence;
    if (!table->starts)
        return network->nodes.count;
    const time_span *end = table->spans + table->starts[network->nodes.count];
    jist_time last_arrival = 0;
    for (const time_span *span = table->spans; span < end; span++)
        if (span->begin < network->settings.duration && span->begin > last_arrival)
            last_arrival = span->begin;

    jist_time step = last_arrival / (PRESENCE_SAMPLES - 1) + 1;
    int64_t changes[PRESENCE_SAMPLES] = {0};
    for (const time_span *span = table->spans; span < end; span++) {
        if (span->begin > last_arrival || span->end <= 0)
            continue;
        jist_time first_present = span->begin > 0 ? (span->begin - 1) / step + 1 : 0;
        jist_time first_absent = (span->end - 1) / step + 1;
        changes[first_present]++;
        if (first_absent < PRESENCE_SAMPLES)
            changes[first_absent]--;
    }
    int64_t present = 0;
    int64_t most = 0;
    for (unsigned i = 0; i < PRESENCE_SAMPLES; i++) {
        present += changes[i];
        if (present > most)
            most = present;
    }
    return (uint32_t)most;
}

unsigned swans_threads_that_pay(const swans_network *network)
{
    /* So it is with a MAC that states no shortest frame. Distant regions then keep step as closely as neighbours. */
    if (network->shortest_frame < SWANS_TURNAROUND)
        return 1;
    /* Under light traffic, and above all with short frames, the engine finds by trial that fewer are enough. */
    unsigned threads = most_present(network) / NODES_PER_THREAD;
    return threads ? threads : 1;
}

/* Each region that a signal may reach searches for its receivers, so a region should be several reaches wide. */
size_t swans_nodes_to_share_out(const swans_network *network)
{
    const population *nodes = &network->nodes;
    if (!nodes->count)
        return 1;
    box bounds = empty_box();
    for (uint32_t i = 0; i < nodes->count; i += nodes->count / PLACE_SAMPLES + 1)
        extend_box(&bounds, nodes->places[i]);
    double reach = network->medium->reach;
    double reaches = ((bounds.high.x - bounds.low.x) / reach + 2) * ((bounds.high.y - bounds.low.y) / reach + 2) / M_PI;
    return reaches * USUAL_IN_REACH < nodes->count ? (size_t)(reaches * USUAL_IN_REACH) : nodes->count;
}
