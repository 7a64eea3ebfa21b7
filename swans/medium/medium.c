/* Setting the medium up, and changing its antennas. */
#include "medium/medium.h"

#include "medium/lazy_sums.h"
#include "medium/prefetch.h"
#include "medium/propagation.h"
#include "medium/remembered.h"
#include "medium/rough_distances.h"
#include "medium/small_field.h"
#include "support/array.h"

#include <stdlib.h>

bool swans_create_medium(swans_network *network, configured_model path_loss, unsigned binning)
{
    medium *self = swans_arena_alloc(&network->memory, 1, sizeof *self);
    if (!self)
        return false;
    self->network = network;
    self->motion = network->motion;
    self->channel.path_loss = path_loss;
    self->binning = binning;
    network->medium = self;
    return true;
}

bool swans_add_channel_stage(medium *self, configured_model chosen, double greatest_gain, uint64_t salt)
{
    channel_chain *chain = &self->channel;
    if (!swans_reserve((void *)&chain->stages, chain->stage_count, &chain->stage_capacity, sizeof(channel_stage)))
        return false;
    chain->stages[chain->stage_count++] = (channel_stage){.model = (const swans_channel_model *)chosen.model,
                                                          .config = chosen.config,
                                                          .greatest_gain = greatest_gain,
                                                          .salt = salt};
    return true;
}

bool swans_add_antenna_kind(medium *self, const antenna_traits *traits)
{
    if (!swans_reserve((void *)&self->traits, self->kind_count, &self->trait_capacity, sizeof *traits))
        return false;
    self->traits[self->kind_count++] = *traits;
    return true;
}

void swans_choose_receiver(medium *self, uint32_t group, const receiver *chosen)
{
    self->groups[group].receiver = chosen;
}

bool swans_is_medium_self_contained(const medium *self)
{
    bool all = self->channel.path_loss.model->self_contained;
    for (size_t i = 0; i < self->channel.stage_count; i++)
        all &= self->channel.stages[i].model->model.self_contained;
    return all;
}

void swans_prepare_medium(medium *self, size_t radio_count, bool has_stations)
{
    self->is_checked = self->network->options.check || jist_check_is_asked_for_();
    self->filter_run = swans_best_filter();
    self->radio_count = (uint32_t)radio_count;
    self->has_stations = has_stations;
    self->antennas = allocate_lines(&self->antenna_memory, radio_count);
    self->regions = jist_alloc_zeroed(jist_worker_count() * sizeof *self->regions);
    self->region_count = jist_worker_count();
}

void swans_add_antenna(medium *self, uint32_t index, swans_layer *mac, uint8_t role)
{
    uint16_t kind = mac->info_->stack->radio_kinds[mac->info_->interface];
    *antenna_at(self, index) = (antenna){.kind = kind, .flags = role, .mac = mac};
}

void swans_find_colocated_antennas(medium *self)
{
    if (self->radio_count <= self->network->nodes.count && !self->network->sumo)
        return;
    for (uint32_t radio = 0; radio < self->radio_count; radio++) {
        uint32_t group = self->kinds[antenna_at(self, radio)->kind].group;
        for (uint32_t earlier = node_of_antenna(self, radio)->first_radio; earlier < radio; earlier++)
            if (self->kinds[antenna_at(self, earlier)->kind].group == group)
                self->groups[group].has_colocated_antennas = true;
    }
}

void swans_open_medium(medium *self)
{
    swans_find_colocated_antennas(self);
    swans_start_prefetching(self);
    swans_begin_first_period(self);
}

void swans_free_medium(medium *self)
{
    if (!self)
        return;
    swans_free_periods(self);
    swans_free_remembered(self);
    jist_free(self->small_field, sizeof *self->small_field);
    for (size_t i = 0; i < JIST_MAX_THREADS; i++)
        swans_free_space(self, &self->spaces[i]);
    jist_free(self->regions, self->region_count * sizeof *self->regions);
    free_lines(&self->antenna_memory);
    free(self->traits);
    free(self->kinds);
    free(self->groups);
    free(self->channel.stages);
}

void swans_allow_gap(medium *self, jist_time gap)
{
    swans_network *network = self->network;
    if (gap < network->shortest_gap)
        network->shortest_gap = gap;
    jist_set_reaction_time_(network->shortest_gap - SWANS_TURNAROUND);
}

void swans_advance_antenna(medium *self, uint32_t index, jist_time now)
{
    antenna *own = antenna_at(self, index);
    /* Its place at the starts of the signals in the air is about to be forgotten. */
    if (own->flags & ANTENNA_UNTRACKED && lazy_index_of(self, own)->signals.count)
        swans_catch_up(self, index);
    swans_advance_leg(self->motion, index, now);
    outdate_small_field(self);
    own->flags &= (uint8_t)~ANTENNA_OFF_BY_MOTION;
    if (self->motion->legs[index].off) {
        track(self, index);
        own->flags |= ANTENNA_OFF_BY_MOTION;
    }
}

void swans_follow_ordered_move(medium *self, const node *host, double height)
{
    self->highest_antenna = fmax(self->highest_antenna, height);
    swans_extend_reach(self, 0);
    for (unsigned i = 0; i < host->stack->interface_count; i++)
        swans_advance_antenna(self, host->first_radio + i, jist_now());
    swans_end_period_now(self);
}

void swans_switch_antenna(medium *self, uint32_t index, bool off, bool is_gone)
{
    antenna *own = antenna_at(self, index);
    if (own->flags & ANTENNA_GONE)
        return;
    track_for_rest_of_period(self, index);
    forget_arrivals(self);
    outdate_small_field(self);
    swans_distrust_place(self, index);
    own->flags &= (uint8_t)~ANTENNA_SWITCHED_OFF;
    if (off)
        own->flags |= ANTENNA_SWITCHED_OFF;
    if (is_gone)
        own->flags |= ANTENNA_GONE;
}
