/* Each worker's antennas, and their indexes. */
#include "medium/coming_ends.h"
#include "medium/lazy_sums.h"
#include "medium/named_cells.h"
#include "medium/prefetch.h"
#include "medium/remembered.h"
#include "medium/rough_distances.h"
#include "support/distribute.h"

typedef struct {
    const medium *medium;
    uint16_t *workers;
} worker_list;

static size_t index_count(const medium *self)
{
    return index_number(self->group_count, false);
}

static unsigned worker_of_antenna(const medium *self, uint32_t radio)
{
    return jist_worker_of_(node_of_antenna(self, radio)->entity);
}

static void note_workers(void *context, size_t begin, size_t end)
{
    const worker_list *list = context;
    for (size_t i = begin; i < end; i++)
        list->workers[i] = (uint16_t)worker_of_antenna(list->medium, list->medium->period.present.radios[i]);
}

static void look_up_radios(void *context, size_t begin, size_t end)
{
    period_state *period = context;
    for (size_t i = begin; i < end; i++)
        period->members[i] = period->present.radios[period->members[i]];
}

void swans_list_members(medium *self)
{
    period_state *period = &self->period;
    uint32_t count = period->present.count;
    uint32_t starts[JIST_MAX_THREADS + 1] = {0, count};
    if (!period->members)
        period->members = jist_alloc(self->radio_count * sizeof *period->members);
    if (self->region_count == 1) {
        memcpy(period->members, period->present.radios, count * sizeof *period->members);
    } else {
        worker_list list = {.medium = self, .workers = jist_alloc((count + (size_t)1) * sizeof(uint16_t))};
        jist_in_parallel(count, note_workers, &list);
        swans_distribute(list.workers, count, self->region_count, period->members, starts);
        jist_free(list.workers, (count + (size_t)1) * sizeof(uint16_t));
        jist_in_parallel(count, look_up_radios, period);
    }
    for (size_t i = 0; i < self->region_count; i++) {
        self->regions[i].members = period->members + starts[i];
        self->regions[i].member_count = starts[i + 1] - starts[i];
    }
}

/* Antennas that roam come after those of all indexes. */
static size_t key_of_member(const medium *self, uint32_t radio)
{
    const antenna *own = antenna_at(self, radio);
    return own->flags & ANTENNA_ROAMS ? index_count(self) : own_index_number(self, own);
}

static size_t key_of_stay(const medium *self, uint32_t number)
{
    return own_index_number(self, antenna_at(self, self->period.stays[number].radio));
}

/* A counting sort in place. `starts` is zero, has three items more than there are indexes, and gets where each key's
 * items begin. */
static void sort_by_index(const medium *self, uint32_t *items, uint32_t count,
                          size_t (*key_of)(const medium *self, uint32_t item), uint32_t *starts)
{
    if (!count)
        return;
    uint32_t *unsorted = memcpy(jist_alloc(count * sizeof *items), items, count * sizeof *items);
    for (uint32_t i = 0; i < count; i++)
        starts[key_of(self, unsorted[i]) + 2]++;
    for (size_t key = 0; key <= index_count(self); key++)
        starts[key + 2] += starts[key + 1];
    for (uint32_t i = 0; i < count; i++)
        items[starts[key_of(self, unsorted[i]) + 1]++] = unsorted[i];
    jist_free(unsorted, count * sizeof *items);
}

static void list_own_stays(const medium *self, region *part)
{
    const period_state *period = &self->period;
    part->stay_count = 0;
    if (!part->member_count)
        return;
    for (uint32_t number = 0; number < period->stay_count; number++) {
        if (worker_of_antenna(self, period->stays[number].radio) != jist_own_worker_())
            continue;
        part->stays =
            swans_array_reserve(part->stays, &part->stay_capacity, part->stay_count + (size_t)1, sizeof number);
        part->stays[part->stay_count++] = number;
    }
}

void swans_index_region(void *context)
{
    medium *self = context;
    const period_state *period = &self->period;
    region *part = &self->regions[jist_own_worker_()];
    if (!part->indexes)
        part->indexes = jist_alloc_zeroed(index_count(self) * sizeof *part->indexes);
    if (!part->pipeline)
        part->pipeline = jist_alloc_zeroed(sizeof *part->pipeline);
    memset(part->pipeline, 0, offsetof(prefetch_pipeline, listed_count));

    size_t start_count = index_count(self) + 3;
    uint32_t *member_starts = jist_alloc_zeroed(2 * start_count * sizeof *member_starts);
    uint32_t *stay_starts = member_starts + start_count;
    list_own_stays(self, part);
    sort_by_index(self, part->stays, part->stay_count, key_of_stay, stay_starts);
    if (self->group_count > 1 || self->has_stations || part->stay_count)
        sort_by_index(self, part->members, part->member_count, key_of_member, member_starts);
    else
        member_starts[1] = member_starts[2] = part->member_count;

    const field_shape *field = &self->motion->field;
    for (size_t number = 0; number < index_count(self); number++) {
        spatial_index *index = &part->indexes[number];
        const band_group *group = &self->groups[number / 2];
        bins_settings settings = {.kind = self->binning,
                                  .radius = fmax(group->reach, 1) + self->slack,
                                  .span = field->wraps ? fmax(field->size.x, field->size.y) : 0,
                                  .is_for_boxes = self->channel.naming_stage != NULL,
                                  .filter_run = self->filter_run};
        swans_free_place_table(index);
        swans_bins_build(&index->settled, &settings, period->places, part->members + member_starts[number],
                         member_starts[number + 1] - member_starts[number]);
        swans_bins_build(&index->roaming, &settings, period->stay_places,
                         part->stays ? part->stays + stay_starts[number] : NULL,
                         stay_starts[number + 1] - stay_starts[number]);
        index->has_cells_named = swans_is_worth_naming_cells(self, part, index, group->reach);
        swans_make_lazy_if_worthwhile(self, index, group);
        index->remembers = swans_is_worth_remembering(self, index);
        swans_make_place_table(self, index);
    }
    jist_free(member_starts, 2 * start_count * sizeof *member_starts);
}

void swans_free_indexes(medium *self)
{
    for (unsigned i = 0; i < self->region_count; i++) {
        region *part = &self->regions[i];
        if (!part->indexes)
            continue;
        for (spatial_index *index = part->indexes; index < part->indexes + index_count(self); index++) {
            swans_free_place_table(index);
            swans_bins_free(&index->settled);
            swans_bins_free(&index->roaming);
            swans_air_free(&index->signals);
        }
        jist_free(part->indexes, index_count(self) * sizeof *part->indexes);
        part->indexes = NULL;
    }
}

void swans_free_regions(medium *self)
{
    swans_free_indexes(self);
    for (unsigned i = 0; i < self->region_count; i++) {
        region *part = &self->regions[i];
        swans_leave_coming_ends(&part->coming_ends);
        jist_free(part->pipeline, sizeof *part->pipeline);
        jist_free(part->stays, part->stay_capacity * sizeof *part->stays);
    }
    jist_free(self->period.members, self->radio_count * sizeof *self->period.members);
}
