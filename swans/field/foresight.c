/* What a node needs if it transmits is a chain of five cache misses, each of which needs the one before: the node, its
 * radio, the grid's cells, their entries, and the radios in them. So the nodes whose events the engine announces pass
 * down a pipeline, and each announcement takes several of them one step further. */
#include "field/foresight.h"

enum {
    /* With fewer radios than these, fetching the receivers' nodes and the whole pipeline cost about what they save. */
    FETCH_RECEIVERS_FROM = 500,
    FORESEE_FROM = 20000,
};

/* How many announcements after its own a node takes each step. */
enum { RADIO_TURN = 1, CELLS_TURN = 2, ENTRIES_TURN = 3, RECEIVERS_TURN = 4 };

static const node *announced_before(const coming_nodes *coming, unsigned turns)
{
    return coming->nodes[(coming->count - turns) % COMING_NODES];
}

static inline __attribute__((always_inline)) void prefetch_radio(const field *self, uint32_t index)
{
    __builtin_prefetch(&self->radios[index], 1);
    if (self->moves)
        __builtin_prefetch(&self->legs[index]);
    __builtin_prefetch(&self->details[index], 1);
}

/* A wider search would ask for too much at once, and a processor finds its long runs by itself. */
static bool foresees_searches(const field *self, const region *part)
{
    return part->leaves_idle_alone && part->index.kind == BINNING_GRID && self->greatest_gain <= 1;
}

void swans_foresee_receivers(const field *self, const region *part, const search_space *space)
{
    coming_nodes *coming = part->coming;
    unsigned waiting = coming->count - coming->searched;
    if (waiting <= RECEIVERS_TURN || !foresees_searches(self, part))
        return;
    unsigned turns = waiting < COMING_NODES ? waiting - 1 : COMING_NODES - 2;
    coming->searched = coming->count - turns;
    swans_point centre = whereabouts(self, announced_before(coming, turns)->first_radio);
    size_t count = swans_bins_search(&part->index, centre, self->lock_reach + self->slack, space->candidates);
    for (size_t i = 0; i < count; i++)
        prefetch_radio(self, space->candidates[i]);
}

static void foresee(void *context, const void *state)
{
    const field *self = context;
    const region *part = &self->regions[jist_own_worker_()];
    coming_nodes *coming = part->coming;
    if (!coming)
        return;
    const node *host = ((const swans_node *)state)->host;
    coming->nodes[++coming->count % COMING_NODES] = host;
    prefetch_node(self, host);
    if ((host = announced_before(coming, RADIO_TURN)))
        prefetch_radio(self, host->first_radio);
    if (!(host = announced_before(coming, ENTRIES_TURN)) || !foresees_searches(self, part))
        return;
    double reach = self->reach + self->slack;
    swans_point centre = whereabouts(self, host->first_radio);
    swans_bins_prefetch_entries(&part->index, centre, self->lock_reach + self->slack);
    swans_bins_prefetch_marks(&part->index, centre, reach);
    swans_bins_prefetch_cells(&part->index, whereabouts(self, announced_before(coming, CELLS_TURN)->first_radio),
                              reach);
}

void swans_start_foresight(field *self)
{
    const population *nodes = &self->network->nodes;
    size_t typical_node = nodes->memory_size / nodes->count + CACHE_LINE / 2;
    self->prefetched_lines =
        self->radio_count < FETCH_RECEIVERS_FROM ? 0 : (typical_node + CACHE_LINE - 1) / CACHE_LINE;
    self->bytes_before_mac = nodes->stacks[0]->layers->offset;
    if (self->radio_count >= FORESEE_FROM)
        swans_prefetch_nodes_with(foresee, self);
}
