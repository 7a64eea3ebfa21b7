#include "medium/named_cells.h"

#include "medium/coming_ends.h"

enum { BOXES_AT_ONCE = 64, SAMPLED_ANTENNAS = 16, FEWEST_IN_REACH = 40 };

/* To search a box costs about as much as to rule out the antennas in this many cells of the index. */
#define CELLS_PER_BOX 0.5

typedef struct {
    swans_view shown;
    const medium *medium;
    const bins *sorted;
    const search_space *space;
    uint16_t kind;
    /* Two boxes are merged if that adds less than this area. */
    double spare_area;
    box boxes[BOXES_AT_ONCE];
    size_t box_count;
    /* The space's candidates are entries of the bins, until all cells have been named. */
    size_t found;
    wanted_lines for_ends;
} naming;

double swans_reach_with_gain(const swans_view *view, double gain)
{
    const naming *self = (const naming *)view;
    const medium *shared = self->medium;
    double faintest = shared->groups[shared->kinds[self->kind].group].faintest_heard;
    double power = faintest * shared->channel.naming_stage->greatest_gain / fmax(gain, 1e-30);
    return fmin(swans_reach_of(shared, self->kind, power) * (1 + 1e-9), view->reach);
}

static void search_boxes(naming *self)
{
    self->found += swans_bins_search_boxes(self->sorted, self->boxes, self->box_count, self->space->is_found,
                                           self->space->candidates + self->found);
    self->box_count = 0;
}

static inline double least(double a, double b)
{
    return a < b ? a : b;
}

static inline double most(double a, double b)
{
    return a > b ? a : b;
}

static inline double area_of(box area)
{
    return (area.high.x - area.low.x) * (area.high.y - area.low.y);
}

void swans_name_cell(swans_view *view, swans_point low, swans_point high)
{
    naming *self = (naming *)view;
    fetch_some_lines(&self->for_ends);
    double slack = self->medium->slack;
    box named = {.low = {most(low.x, view->low.x) - slack, most(low.y, view->low.y) - slack},
                 .high = {least(high.x, view->high.x) + slack, least(high.y, view->high.y) + slack}};
    if (named.low.x > named.high.x || named.low.y > named.high.y)
        return;
    if (self->box_count) {
        box *last = &self->boxes[self->box_count - 1];
        box both = {.low = {least(last->low.x, named.low.x), least(last->low.y, named.low.y)},
                    .high = {most(last->high.x, named.high.x), most(last->high.y, named.high.y)}};
        if (area_of(both) < area_of(*last) + area_of(named) + self->spare_area) {
            *last = both;
            return;
        }
    }
    if (self->box_count == BOXES_AT_ONCE)
        search_boxes(self);
    self->boxes[self->box_count++] = named;
}

/* The part of a signal's reach in which the index may have antennas. Those that roam may be anywhere. */
static box area_to_search(const medium *shared, const spatial_index *index, swans_point origin, double reach)
{
    box area = {.low = {origin.x - reach, origin.y - reach}, .high = {origin.x + reach, origin.y + reach}};
    if (index->roaming.count)
        return area;
    const bins *sorted = &index->settled;
    double stray = shared->slack + sorted->tolerance;
    return (box){
        .low = {most(area.low.x, sorted->origin.x - stray), most(area.low.y, sorted->origin.y - stray)},
        .high = {least(area.high.x, sorted->far_corner.x + stray), least(area.high.y, sorted->far_corner.y + stray)}};
}

bool swans_find_in_named_cells(const medium *shared, const spatial_index *index, const search_space *space,
                               const emission *source, jist_time now, size_t *count)
{
    const motion *all = shared->motion;
    const channel_stage *stage = shared->channel.naming_stage;
    swans_point origin = source->origin;
    double reach = shared->kinds[source->kind].reach;
    box sought = area_to_search(shared, index, origin, reach);
    naming self;
    self.shown = (swans_view){.sender = origin,
                              .time = now,
                              .reach = reach,
                              .has_heights = all->heights != NULL,
                              .sender_height = over_ground(all, source->height),
                              .greatest_height = over_ground(all, shared->highest_antenna),
                              .notes = space->notes,
                              .wavelength = source->wavelength,
                              .low = sought.low,
                              .high = sought.high};
    self.medium = shared;
    self.sorted = &index->settled;
    self.space = space;
    self.kind = source->kind;
    self.spare_area = CELLS_PER_BOX * index->settled.cell_area;
    self.box_count = self.found = 0;
    swans_list_lines_for_ends(&shared->regions[jist_own_worker_()], &self.for_ends);
    bool has_named = stage->model->name_cells(stage->config, &self.shown);
    search_boxes(&self);
    for (size_t i = 0; i < self.found; i++) {
        uint32_t entry = space->candidates[i];
        space->is_found[entry / 64] = 0;
        space->candidates[i] = index->settled.entries[entry].radio;
    }
    *count = self.found;
    return has_named;
}

bool swans_is_worth_naming_cells(medium *self, const region *part, const spatial_index *index, double reach)
{
    const bins *sorted = &index->settled;
    if (!self->channel.naming_stage || sorted->kind == BINNING_LINEAR || self->motion->field.wraps)
        return false;
    const search_space *space = space_for(self, part);
    size_t in_reach = 0;
    for (size_t i = 0; i < SAMPLED_ANTENNAS; i++) {
        swans_point place = self->period.places[sorted->members[i * sorted->count / SAMPLED_ANTENNAS]];
        in_reach += swans_bins_search(sorted, place, reach, space->candidates);
    }
    return in_reach >= (size_t)SAMPLED_ANTENNAS * FEWEST_IN_REACH;
}
