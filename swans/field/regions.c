/* Which worker has which radios. Moving nodes would mix until the whole field is border, so between periods
 * those that have strayed go to the worker of the region where they now are. */
#include "field/curve.h"
#include "field/field.h"

#include <stdlib.h>

/* Enough to make regions equal to within about 1%. */
enum { SAMPLES_PER_REGION = 4096 };

void swans_free_scratch(region *part)
{
    jist_free(part->coming, sizeof *part->coming);
    jist_free(part->candidates, part->room * sizeof *part->candidates);
    jist_free(part->shares, part->room * sizeof *part->shares);
    jist_free(part->arrivals, part->room * sizeof *part->arrivals);
    *part = (region){.members = part->members, .count = part->count, .index = part->index};
}

void swans_list_members(field *self)
{
    uint32_t counts[JIST_MAX_THREADS] = {0};
    for (uint32_t i = 0; i < self->radio_count; i++)
        counts[self->details[i].worker]++;
    uint32_t *next = self->members;
    for (unsigned worker = 0; worker < self->region_count; next += counts[worker++]) {
        region *part = &self->regions[worker];
        swans_free_scratch(part);
        part->members = next;
        part->count = 0;
    }
    for (uint32_t i = 0; i < self->radio_count; i++) {
        region *part = &self->regions[self->details[i].worker];
        part->members[part->count++] = i;
    }
}

/* Where along the curve each region begins. */
static void find_cuts(const field *self, const curve *path, uint64_t *cuts)
{
    size_t stride = self->radio_count / (SAMPLES_PER_REGION * self->region_count) + 1;
    size_t count = (self->radio_count + stride - 1) / stride;
    uint64_t *samples = jist_alloc(count * sizeof *samples);
    for (size_t i = 0; i < count; i++)
        samples[i] = place_along(path, self->positions[i * stride]);
    qsort(samples, count, sizeof *samples, by_value);
    for (unsigned worker = 0; worker < self->region_count; worker++)
        cuts[worker] = worker ? samples[worker * count / self->region_count] : 0;
    jist_free(samples, count * sizeof *samples);
}

/* The end of a signal is a batch on the worker that saw its start, so whoever sends or senses one must stay. */
static bool is_quiet(const field *self, const node *host)
{
    const radio *own = &self->radios[host->first_radio];
    for (const radio *end = own + host->stack->interface_count; own < end; own++)
        if (own->power || own->flags & RADIO_TRANSMITTING)
            return false;
    return true;
}

void swans_repin_strays(field *self)
{
    curve path = curve_through(self->positions, self->radio_count);
    uint64_t cuts[JIST_MAX_THREADS];
    find_cuts(self, &path, cuts);
    bool moved = false;
    for (uint32_t i = 0; i < self->radio_count; i++) {
        uint32_t place = place_along(&path, self->positions[i]);
        unsigned worker = self->details[i].worker;
        while (worker && place < cuts[worker])
            worker--;
        while (worker + 1 < self->region_count && place >= cuts[worker + 1])
            worker++;
        if (worker == self->details[i].worker)
            continue;
        const node *host = node_of(self->details[i].mac);
        if (!is_quiet(self, host) || !jist_group_move(jist_group_of(host->entity), worker))
            continue;
        for (unsigned k = 0; k < host->stack->interface_count; k++)
            self->details[host->first_radio + k].worker = (uint8_t)worker;
        moved = true;
    }
    if (moved)
        swans_list_members(self);
}
