/* Fetching ahead of a node's event what it will need if it transmits. That is a chain of five cache misses, each of
 * which needs the one before: the node, its radio, the grid's cells, their entries, and the radios in them. So the
 * coming nodes pass down a pipeline, and each call takes five of them one step further. Nothing here changes a result.
 */
#include "field/field.h"

enum {
    /* With fewer radios than these, the first two steps and the last three cost about what they save. */
    FORESEE_NODES_FROM = 50000,
    FORESEE_SEARCHES_FROM = 400000,
};

/* The node that was announced `turns` calls ago, or NULL. */
static const node *announced_before(const coming_nodes *coming, unsigned turns)
{
    return coming->nodes[(coming->count - turns) % COMING_NODES];
}

static inline __attribute__((always_inline)) void prefetch_radio(const field *self, uint32_t index)
{
    __builtin_prefetch(&self->radios[index], 1);
    if (self->moves)
        __builtin_prefetch(&self->legs[index]);
}

static void foresee_searches(const field *self, const region *part)
{
    double radius = self->reach + self->slack;
    const node *for_cells = announced_before(part->coming, 3);
    const node *for_entries = announced_before(part->coming, 4);
    const node *for_radios = announced_before(part->coming, 6);
    if (!for_radios)
        return;
    swans_bins_prefetch_cells(&part->index, whereabouts(self, for_cells->first_radio), radius);
    swans_bins_prefetch_entries(&part->index, whereabouts(self, for_entries->first_radio), radius);
    /* A hint must not allocate. */
    const search_space *space = &self->spaces[jist_own_thread_()];
    uint32_t *candidates = space->candidates;
    if (space->room < (size_t)part->count + BINS_OVERRUN)
        return;
    size_t count = swans_bins_search(&part->index, whereabouts(self, for_radios->first_radio), radius, candidates);
    for (size_t i = 0; i < count; i++)
        prefetch_radio(self, candidates[i]);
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
    if ((host = announced_before(coming, 2))) {
        prefetch_radio(self, host->first_radio);
        __builtin_prefetch(&self->details[host->first_radio], 1);
    }
    /* Fading makes a search so wide that doing it twice costs more than its misses. */
    if (self->radio_count >= FORESEE_SEARCHES_FROM && part->index.kind == BINNING_GRID && self->greatest_gain <= 1 &&
        !self->has_demodulators)
        foresee_searches(self, part);
}

void swans_start_foresight(field *self)
{
    if (self->radio_count >= FORESEE_NODES_FROM)
        swans_prefetch_nodes_with(foresee, self);
}
