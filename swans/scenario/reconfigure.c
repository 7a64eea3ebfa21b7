/* Making the configurations of a layer and of its radio anew, with some parameters changed. */
#include "link/link.h"
#include "medium/bands.h"
#include "registry/registry.h"
#include "scenario/actions.h"
#include "scenario/changes.h"
#include "scenario/read.h"
#include "support/array.h"

#include <stdlib.h>

const char *swans_put_values(void *given, const parameter_edit *edits, size_t count, bool of_radio)
{
    const char *place = NULL;
    for (const parameter_edit *edit = edits; edit < edits + count; edit++) {
        if (edit->is_of_radio != of_radio)
            continue;
        memcpy((char *)given + edit->parameter->offset, &edit->value, swans_size_of_type(edit->parameter->type));
        place = edit->setting->place.text;
    }
    return place;
}

static const radio_rules *planned_rules(const change_plan *plan, size_t kind)
{
    const phy *all = plan->network->phy;
    return kind < all->kind_count ? &all->kinds[kind].rules : &plan->kinds[kind - all->kind_count].rules;
}

const swans_radio_config *swans_planned_radio(const change_plan *plan, size_t kind)
{
    return planned_rules(plan, kind)->config;
}

static swans_band tuning_range_of(const layer_info *mac)
{
    const swans_mac_model *model = (const swans_mac_model *)mac->model;
    return model->tuning_range ? model->tuning_range(mac->config) : (swans_band){0};
}

/* An equal configuration that lasts as long as the network, since a MAC may point to it. NULL if memory has run out. */
static const void *keep_radio(reader *in, const change_plan *plan, configured_model draft)
{
    const phy *all = in->network->phy;
    for (size_t kind = 0; kind < all->kind_count + plan->kind_count; kind++) {
        const radio_rules *rules = planned_rules(plan, kind);
        if (&rules->model->model == draft.model && memcmp(rules->config, draft.config, draft.model->config_size) == 0)
            return rules->config;
    }
    void *kept = swans_keep(in, 2, room_for_config(draft.model));
    return kept ? memcpy(kept, draft.config, 2 * room_for_config(draft.model)) : NULL;
}

static bool is_received_alike(const swans_radio_config *one, const swans_radio_config *other)
{
    return !one->standard == !other->standard && one->sums_signals == other->sums_signals &&
           one->has_bit_errors == other->has_bit_errors && one->chooses_rate == other->chooses_rate;
}

/* A model cannot tell its usual frequency from none, and would keep to its channel in silence. */
static bool is_frequency_ignored(const parameter_edit *edits, size_t count, const swans_radio_config *changed)
{
    for (const parameter_edit *edit = edits; edit < edits + count; edit++)
        if (edit->is_of_radio && edit->parameter->offset == offsetof(swans_radio_config, frequency))
            return edit->value.low > 0 && edit->value.low != changed->frequency;
    return false;
}

static bool reconfigure_radio(reader *in, const change_plan *plan, const parameter_edit *edits, size_t count,
                              configured_model *chosen)
{
    const swans_model *model = chosen->model;
    void *draft = calloc(2, room_for_config(model));
    if (!draft)
        return swans_reader_out_of_memory(in);
    void *given = memcpy(given_parameters(model, draft), given_parameters(model, chosen->config), model->config_size);
    const char *place = swans_put_values(given, edits, count, true);
    configured_model changed = {.model = model, .config = memcpy(draft, given, model->config_size)};
    bool fine = swans_configure(in, place, model, draft) && swans_check_rate(in, place, changed);
    if (fine && is_frequency_ignored(edits, count, draft))
        fine = swans_refuse(in, place, "this %s was given a channel, so set its channel and not its frequency",
                            model->name);
    if (fine && !is_received_alike(chosen->config, draft))
        fine = swans_refuse(in, place, "that would change how %s receives, which cannot be during a run", model->name);
    if (fine)
        chosen->config = keep_radio(in, plan, changed);
    free(draft);
    return fine && chosen->config;
}

/* As at the start of a run, a radio that locks on frames cannot share a frequency with a receiver of another sort. */
static bool check_neighbours(reader *in, const char *place, const change_plan *plan, const radio_rules *added)
{
    const phy *all = in->network->phy;
    for (size_t kind = 0; kind < all->kind_count + plan->kind_count; kind++) {
        const radio_rules *other = planned_rules(plan, kind);
        if (!other->receiver != !added->receiver && other->config->frequency == added->config->frequency)
            return swans_refuse(in, place, "%s and %s cannot share a frequency", other->model->model.name,
                                added->model->model.name);
    }
    return true;
}

static bool find_kind(reader *in, const char *place, change_plan *plan, configured_model chosen, variant *mac)
{
    const phy *all = in->network->phy;
    swans_band range = tuning_range_of(&mac->info);
    for (size_t kind = 0; kind < all->kind_count + plan->kind_count; kind++) {
        mac->radio_kind = (uint16_t)kind;
        if (swans_planned_radio(plan, kind) != chosen.config)
            continue;
        if (kind < all->kind_count ? swans_has_tuning_range(all, kind, range)
                                   : is_same_band(plan->kinds[kind - all->kind_count].tuning_range, range))
            return true;
    }
    if (all->kind_count + plan->kind_count > UINT16_MAX)
        return swans_refuse(in, place, "there have been more than %d kinds of radio: use fewer different values",
                            UINT16_MAX);
    new_radio_kind added = {.tuning_range = range};
    if (!swans_read_radio_rules(in, chosen, (const swans_mac_model *)mac->info.model, &added.rules) ||
        !check_neighbours(in, place, plan, &added.rules))
        return false;
    if (!swans_reserve((void *)&plan->kinds, plan->kind_count, &plan->kind_capacity, sizeof added))
        return swans_reader_out_of_memory(in);
    mac->radio_kind = (uint16_t)(all->kind_count + plan->kind_count);
    plan->kinds[plan->kind_count++] = added;
    return true;
}

/* What the layers above have been told of a link must stay true. */
static bool check_link(reader *in, const char *place, const layer_info *old, const layer_info *changed)
{
    const link_traits *before = &old->stack->links[old->interface];
    link_traits after = swans_describe_link((configured_model){changed->model, changed->config}, NULL);
    bool is_tunable_alike = (tuning_range_of(old).centre == 0) == (tuning_range_of(changed).centre == 0);
    if (after.largest_packet == before->largest_packet && after.has_classes == before->has_classes && is_tunable_alike)
        return true;
    return swans_refuse(in, place,
                        "that would change the largest packet, the queues or the tuning of %s, which "
                        "cannot be during a run",
                        old->model->name);
}

static bool reconfigure_layer(reader *in, const char *place, const layer_info *changed, configured_model chosen)
{
    const swans_model *model = changed->model;
    void *config = memcpy((void *)changed->config, given_parameters(model, changed->config), model->config_size);
    if (!swans_configure(in, place, model, config))
        return false;
    const char *fault = model->suit_radio ? model->suit_radio(config, chosen.config) : NULL;
    return !fault ||
           swans_refuse(in, place, "%s cannot run over the radio %s: %s", model->name, chosen.model->name, fault);
}

static bool reconfigure_mac(reader *in, change_plan *plan, const layer_info *old, const parameter_edit *edits,
                            size_t count, variant *made)
{
    const radio_rules *rules = &in->network->phy->kinds[made->radio_kind].rules;
    configured_model chosen = {.model = &rules->model->model, .config = rules->config};
    const char *place = edits[count - 1].setting->place.text;
    bool changes_radio = false;
    for (size_t i = 0; i < count; i++)
        changes_radio |= edits[i].is_of_radio;
    if (changes_radio && !reconfigure_radio(in, plan, edits, count, &chosen))
        return false;
    if (!reconfigure_layer(in, place, &made->info, chosen) || !check_link(in, place, old, &made->info))
        return false;
    configured_model mac = {.model = old->model, .config = made->info.config};
    jist_time shortest = swans_shortest_frame_of(mac, ((const swans_radio_config *)chosen.config)->rate);
    if (!plan->shortest_frame || shortest < plan->shortest_frame)
        plan->shortest_frame = shortest;
    jist_time gap = swans_shortest_gap_of(mac);
    if (!plan->shortest_gap || gap < plan->shortest_gap)
        plan->shortest_gap = gap;
    bool keeps_kind = !changes_radio && !((const swans_mac_model *)old->model)->tuning_range;
    return keeps_kind || find_kind(in, place, plan, chosen, made);
}

/* The layers above a MAC find the radio at the rate at which the MAC starts. */
static bool reconfigure_upper_layer(reader *in, const char *place, const variant *made)
{
    const radio_rules *rules = &in->network->phy->kinds[made->radio_kind].rules;
    configured_model chosen = {.model = &rules->model->model, .config = rules->config};
    const layer_info *mac = made->info.stack->layers;
    const swans_mac_model *mac_model = (const swans_mac_model *)mac->model;
    if (!mac_model->first_rate)
        return reconfigure_layer(in, place, &made->info, chosen);
    swans_radio_config *copy = malloc(chosen.model->config_size);
    if (!copy)
        return swans_reader_out_of_memory(in);
    chosen.config = memcpy(copy, chosen.config, chosen.model->config_size);
    copy->rate = mac_model->first_rate(mac->config);
    bool fine = reconfigure_layer(in, place, &made->info, chosen);
    free(copy);
    return fine;
}

variant *swans_make_variant(reader *in, change_plan *plan, const layer_info *old, uint16_t kind,
                            const parameter_edit *edits, size_t count)
{
    variant *made = swans_new_variant(&in->network->steering->variants, old);
    if (!made) {
        swans_reader_out_of_memory(in);
        return NULL;
    }
    made->radio_kind = kind;
    const char *place = swans_put_values(given_parameters(old->model, made->configs), edits, count, false);
    if (old->model->kind == SWANS_MAC ? reconfigure_mac(in, plan, old, edits, count, made)
                                      : reconfigure_upper_layer(in, place, made))
        return made;
    swans_release_variant(&made->info);
    return NULL;
}
