/* What a node needs if it transmits is a chain of five cache misses, each of which needs the one before: the node, its
 * antenna, the grid's cells, their entries, and the antennas in those. So the nodes whose events the engine announces
 * pass down a pipeline, and each announcement takes several of them one step further. */
#include "medium/prefetch.h"

enum {
    /* With fewer radios than these, fetching the receivers' nodes and the whole pipeline cost about what they save. */
    FETCH_RECEIVERS_FROM = 500,
    PIPELINE_FROM = 20000,
};

_Static_assert((int)MOST_FOUND_AHEAD <= 2 * FILTER_OVERRUN, "any search space holds a whole early search");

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

/* How far a sender may move between an early search and its signal. */
static double margin_for_motion(const medium *self)
{
    return self->slack / 16;
}

void swans_prefetch_coming_receivers(const medium *self, const region *part, const search_space *space)
{
    prefetch_pipeline *pipeline = part->pipeline;
    unsigned waiting = pipeline->count - pipeline->searched;
    if (waiting <= RECEIVERS_STEP || !prefetches_searches(self, part))
        return;
    unsigned steps = waiting < COMING_NODES ? waiting - 1 : COMING_NODES - 2;
    pipeline->searched = pipeline->count - steps;
    uint32_t radio = announced_before(pipeline, steps)->first_radio;
    swans_point centre = rough_position(self, radio);
    double radius = self->groups->lock_reach + self->slack + margin_for_motion(self);
    size_t count = swans_bins_search(&part->indexes->settled, centre, radius, space->candidates);
    for (size_t i = 0; i < count; i++)
        prefetch_antenna(self, space->candidates[i]);
    if (count > MOST_FOUND_AHEAD)
        return;
    unsigned place = pipeline->search_count++ % EARLY_SEARCHES;
    early_search *kept = &pipeline->searches[place];
    pipeline->searched_for[place] = radio + 1;
    kept->centre = centre;
    kept->count = (uint32_t)count;
    memcpy(kept->radios, space->candidates, sizeof kept->radios);
}

static const early_search *early_search_for(const medium *self, const prefetch_pipeline *pipeline,
                                            const emission *source)
{
    unsigned matches = 0;
    for (unsigned place = 0; place < EARLY_SEARCHES; place++)
        matches |= (unsigned)(pipeline->searched_for[place] == source->sender + 1) << place;
    if (!matches)
        return NULL;
    const early_search *early = &pipeline->searches[__builtin_ctz(matches)];
    double moved = fabs(source->origin.x - early->centre.x) + fabs(source->origin.y - early->centre.y);
    return moved <= margin_for_motion(self) ? early : NULL;
}

size_t swans_find_near_sender(const medium *self, const spatial_index *index, const emission *source, uint32_t *found)
{
    const prefetch_pipeline *pipeline = own_pipeline(self);
    bool may_be_known = pipeline->search_count && !source->audience;
    const early_search *early = may_be_known ? early_search_for(self, pipeline, source) : NULL;
    if (!early)
        return swans_bins_search(&index->settled, source->origin, self->kinds[source->kind].lock_reach + self->slack,
                                 found);
    memcpy(found, early->radios, sizeof early->radios);
    return early->count;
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
    self->prefetch.is_large = self->radio_count >= PIPELINE_FROM;
    if (self->prefetch.is_large)
        swans_prefetch_nodes_with(announce_node, self);
}
