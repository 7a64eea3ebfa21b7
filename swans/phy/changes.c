#include "phy/changes.h"

#include "medium/bands.h"
#include "medium/changes.h"
#include "phy/state.h"
#include "phy/tuning.h"

bool swans_has_tuning_range(const phy *self, size_t kind, swans_band tuning_range)
{
    const antenna_traits *traits = &self->medium->traits[kind];
    if (tuning_range.centre == 0)
        return !traits->is_tunable;
    return traits->is_tunable && is_same_band(traits->range, swans_join_bands(traits->band, tuning_range));
}

/* Whether the signals in the air would arrive otherwise at a radio of the other kind. */
static bool hears_otherwise(const medium *shared, size_t kind, size_t other_kind)
{
    const antenna_traits *one = &shared->traits[kind];
    const antenna_traits *other = &shared->traits[other_kind];
    return !is_same_band(one->band, other->band) || !is_same_band(one->range, other->range) ||
           one->gain != other->gain || one->least_heard != other->least_heard;
}

static bool is_retuning(const phy *self, const radio_change *change)
{
    uint16_t present = self->radios[change->radio].antenna.kind;
    return change->kind != present && hears_otherwise(self->medium, present, change->kind);
}

static bool needs_new_indexes(const phy *self, const radio_change *changes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const radio_change *change = &changes[i];
        if (change->power > self->medium->traits[change->kind].greatest_power || is_retuning(self, change))
            return true;
    }
    return false;
}

/* In whole decibels, so that a power that creeps upwards seldom costs new indexes. */
static void raise_greatest_powers(medium *shared, const radio_change *changes, size_t count)
{
    for (const radio_change *change = changes; change < changes + count; change++) {
        antenna_traits *traits = &shared->traits[change->kind];
        if (change->power > traits->greatest_power)
            traits->greatest_power = ceil(change->power);
    }
}

static void set_power(phy *self, uint32_t index, double power)
{
    if (!self->powers) {
        double *powers = jist_alloc(radio_capacity(self->medium) * sizeof *powers);
        for (uint32_t i = 0; i < self->medium->radio_count; i++)
            powers[i] = power_of_radio(self, i);
        self->powers = powers;
        atomic_store_explicit(&self->has_own_powers, true, memory_order_relaxed);
    }
    self->powers[index] = power;
}

/* A radio that locks hears only the signals that start from now on. A receiver of its own is still shown the ends of
 * those whose starts it has seen. */
static void retune(phy *self, uint32_t index, const radio_kind *kind)
{
    radio *own = &self->radios[index];
    swans_interrupt_reception(self, own, SWANS_NOT_HEARD);
    if (self->tuners)
        self->tuners[index].band = kind->band;
    if (kind->rules.receiver)
        return;
    own->power = 0;
    own->flags &= (uint16_t) ~(RADIO_GARBLED | RADIO_HOLDING);
    own->idle.after_loss = 0;
    own->idle.since = jist_now();
    if (self->tuners && self->tuners[index].state) {
        swans_free_signal_list(self->tuners[index].state);
        self->tuners[index].state = NULL;
    }
}

/* `is_leaving` is NULL if no radio is retuned. */
static void change_kind(phy *self, radio_change *change, bool *is_leaving)
{
    radio *own = &self->radios[change->radio];
    const radio_kind *kind = &self->kinds[change->kind];
    track(self->medium, change->radio);
    change->was_busy = is_busy(own, kind_of(self, own));
    if (is_leaving && is_retuning(self, change)) {
        retune(self, change->radio, kind);
        is_leaving[change->radio] = !kind->rules.receiver;
    }
    own->antenna.kind = change->kind;
    notify_observers(self, own, kind);
}

static void apply_changes(phy *self, radio_change *changes, size_t count, bool *is_leaving)
{
    for (size_t i = 0; i < count; i++) {
        radio_change *change = &changes[i];
        change->has_new_kind = change->kind != self->radios[change->radio].antenna.kind;
        if (change->has_new_kind)
            change_kind(self, change, is_leaving);
        if (change->power != power_of_radio(self, change->radio))
            set_power(self, change->radio, change->power);
    }
}

void swans_change_radios(phy *self, const new_radio_kind *kinds, size_t kind_count, radio_change *changes, size_t count)
{
    medium *shared = self->medium;
    if (!kind_count && !needs_new_indexes(self, changes, count)) {
        apply_changes(self, changes, count, NULL);
        return;
    }
    swans_suspend_medium(shared);
    for (size_t i = 0; i < kind_count; i++)
        JIST_REQUIRE(swans_add_radio_kind(self, &kinds[i].rules, kinds[i].tuning_range, self->first_counter),
                     "out of memory");
    raise_greatest_powers(shared, changes, count);
    JIST_REQUIRE(swans_calibrate_phy(self), "out of memory");
    bool *is_leaving = jist_alloc_zeroed(shared->radio_count * sizeof *is_leaving);
    apply_changes(self, changes, count, is_leaving);
    swans_leave_signals(is_leaving);
    jist_free(is_leaving, shared->radio_count * sizeof *is_leaving);
    swans_resume_medium(shared);
}

void swans_tell_of_changed_carriers(const phy *self, const radio_change *changes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const radio_change *change = &changes[i];
        const radio *own = &self->radios[change->radio];
        if (!change->has_new_kind || !(own->flags & RADIO_LISTENING) ||
            change->was_busy == is_busy(own, kind_of(self, own)))
            continue;
        swans_layer *mac = own->antenna.mac;
        jist_handle driver = jist_visit(node_of(mac)->entity);
        mac_model_of(mac)->carrier(mac, !change->was_busy);
        jist_visit(driver);
    }
}

void swans_allow_shorter_frames(phy *self, jist_time shortest)
{
    if (shortest >= self->network->shortest_frame)
        return;
    self->network->shortest_frame = shortest;
    jist_shorten_hop_(shortest);
}
