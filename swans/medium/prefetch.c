/* What a node needs if it transmits is a chain of five cache misses, each of which needs the one before: the node, its
 * antenna, the grid's cells, their entries, and the antennas in those. So the nodes whose events the engine announces
 * pass down a pipeline, and each announcement takes several of them one step further. */
#include "medium/prefetch.h"

enum {
    /* With fewer radios than these, fetching the receivers' nodes and the whole pipeline cost about what they save. */
    FETCH_RECEIVERS_FROM = 500,
    PIPELINE_FROM = 20000,
};

/* How many announcements after its own a node takes each step. */
enum { ANTENNA_STEP = 1, CELLS_STEP = 2, ENTRIES_STEP = 3, RECEIVERS_STEP = 4 };

static const node *announced_before(const prefetch_pipeline *pipeline, unsigned steps)
{
    return pipeline->nodes[(pipeline->count - steps) % COMING_NODES];
}

/* Only the searches of the first index are fetched ahead. A search that is not lazy would ask for too much at once, and
 * a processor finds its long runs by itself. */
static bool prefetches_searches(const medium *self, const region *part)
{
    return part->indexes->is_lazy && part->indexes->settled.kind == BINNING_GRID && self->channel.greatest_gain <= 1;
}

void swans_prefetch_coming_receivers(const medium *self, const region *part, const search_space *space)
{
    prefetch_pipeline *pipeline = part->pipeline;
    unsigned waiting = pipeline->count - pipeline->searched;
    if (waiting <= RECEIVERS_STEP || !prefetches_searches(self, part))
        return;
    unsigned steps = waiting < COMING_NODES ? waiting - 1 : COMING_NODES - 2;
    pipeline->searched = pipeline->count - steps;
    swans_point centre = rough_position(self, announced_before(pipeline, steps)->first_radio);
    double radius = self->groups->lock_reach + self->slack;
    size_t count = swans_bins_search(&part->indexes->settled, centre, radius, space->candidates);
    for (size_t i = 0; i < count; i++)
        prefetch_antenna(self, space->candidates[i]);
}

static void prefetch_search(const medium *self, const bins *sorted, const prefetch_pipeline *pipeline)
{
    double reach = self->groups->reach + self->slack;
    swans_point centre = rough_position(self, announced_before(pipeline, ENTRIES_STEP)->first_radio);
    swans_bins_prefetch_entries(sorted, centre, self->groups->lock_reach + self->slack);
    swans_bins_prefetch_marks(sorted, centre, reach);
    swans_bins_prefetch_cells(sorted, rough_position(self, announced_before(pipeline, CELLS_STEP)->first_radio), reach);
}

static void announce_node(void *context, const void *state)
{
    const medium *self = context;
    const region *part = &self->regions[jist_own_worker_()];
    prefetch_pipeline *pipeline = part->pipeline;
    if (!pipeline)
        return;
    const node *host = ((const swans_node *)state)->host;
    pipeline->count++;
    pipeline->nodes[pipeline->count % COMING_NODES] = host;
#pragma GCC unroll 8
    for (size_t line = 0; line < LINES_OF_NODE; line++)
        __builtin_prefetch((const char *)host + line * CACHE_LINE, 1);
    const node *earlier = announced_before(pipeline, ANTENNA_STEP);
    if (earlier)
        prefetch_antenna(self, earlier->first_radio);
    if (announced_before(pipeline, ENTRIES_STEP) && prefetches_searches(self, part))
        prefetch_search(self, &part->indexes->settled, pipeline);
}

void swans_start_prefetching(medium *self)
{
    const population *nodes = &self->network->nodes;
    const stack *usual = (self->network->sumo ? nodes->newcomer_stacks : nodes->stacks)[0];
    self->prefetch.is_on = self->radio_count >= FETCH_RECEIVERS_FROM;
    self->prefetch.is_routed = usual->routing->model->layer_size > sizeof(swans_layer);
    self->prefetch.mac_offset = usual->layers->offset;
    self->prefetch.user_offset =
        (self->prefetch.is_routed ? usual->routing : &usual->layers[usual->layer_count - 1])->offset;
    if (self->motion->histories)
        self->prefetch.legs = self->motion->legs;
    if (self->radio_count >= PIPELINE_FROM)
        swans_prefetch_nodes_with(announce_node, self);
}
