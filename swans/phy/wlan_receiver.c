/* Clear channel assessment by IEEE 802.11-2020, 21.3.18.5, and spatial reuse by 802.11ax-2021, 26.10.2. A radio locks
 * only on a PPDU that covers its primary channel. All other signals interfere by the share that falls into the PPDU. */
#include "phy/wlan_receiver.h"

#include "phy/delivery.h"
#include "phy/state.h"
#include "phy/wlan_state.h"

enum { FIRST_CAPACITY = 4, HE_SIG_A_END = 32000, RADIOS_AHEAD = 4 };

/* Any energy of this much makes 20 MHz busy. A PPDU does so in a secondary channel with a tenth of it. */
#define ENERGY_LEVEL_DBM (-62)
#define SECONDARY_PPDU_SHARE 0.1F

static uint32_t size_of_state(uint32_t capacity)
{
    return (uint32_t)(sizeof(wlan_state) + capacity * sizeof(heard_signal));
}

__attribute__((noinline)) static wlan_state *create_state(const phy *self, uint32_t index)
{
    const radio_kind *kind = kind_of(self, &self->radios[index]);
    swans_wlan_mode mode = kind->rules.wlan->configured_mode(kind->rules.config);
    double energy_level = fmax(swans_from_decibels(ENERGY_LEVEL_DBM) / self->medium->power_unit, kind->sensitivity);
    wlan_state *state = jist_alloc(size_of_state(FIRST_CAPACITY));
    *state = (wlan_state){.list = {.capacity = FIRST_CAPACITY, .size = size_of_state(FIRST_CAPACITY)},
                          .primary = span_of(kind->band),
                          .channel = span_of(kind->band),
                          .energy_level = (float)energy_level,
                          .energy_weight = (float)(kind->sensitivity / energy_level),
                          .format = mode.format,
                          .antennas = (uint8_t)mode.streams};
    self->tuners[index].state = state;
    return state;
}

static wlan_state *state_of(const phy *self, uint32_t index)
{
    wlan_state *state = self->tuners[index].state;
    return LIKELY(state) ? state : create_state(self, index);
}

static wlan_state *state_with_room(const phy *self, uint32_t index)
{
    wlan_state *state = state_of(self, index);
    if (LIKELY(state->list.count < state->list.capacity))
        return state;
    state->list.capacity *= 2;
    state = jist_resize(state, state->list.size, size_of_state(state->list.capacity));
    state->list.size = size_of_state(state->list.capacity);
    self->tuners[index].state = state;
    return state;
}

/* A signal that starts, as it is for all radios. */
typedef struct {
    phy *phy;
    const airborne_signal *signal;
    span band;
    /* NULL if the frame is none. */
    const swans_ppdu *ppdu;
    bool is_wifi, has_colocated_antennas;
} starting_signal;

/* A preamble can be detected only in a channel that it fills. */
static float sensed_power(const wlan_state *state, const heard_signal *heard, float in_primary)
{
    bool is_detectable = heard->is_wifi && lies_within(state->primary, heard->band);
    return is_detectable ? in_primary : in_primary * state->energy_weight;
}

static void sense_secondaries(wlan_state *state, const heard_signal *heard, jist_time end)
{
    for (unsigned i = 0; i < state->secondary_count; i++) {
        bool fills_80_mhz = i == 2 && lies_within(state->secondaries[i], heard->band);
        float level = state->energy_level * (float)(1U << i);
        if (heard->is_wifi)
            level = state->energy_level * (fills_80_mhz ? 2 * SECONDARY_PPDU_SHARE : SECONDARY_PPDU_SHARE);
        jist_time *idle_from = &state->sensing.secondary_idle_from[i];
        if (end > *idle_from && power_within(heard->band, heard->power, state->secondaries[i]) >= level)
            *idle_from = end;
    }
}

static bool covers_primary(const starting_signal *start, const radio *own, const wlan_state *state)
{
    if (!start->ppdu || !lies_within(state->primary, start->band))
        return false;
    if (state->primary.low != start->band.low && (int)(state->primary.low - start->band.low) % PRIMARY_MHZ)
        return false;
    /* A frame from another radio of the same node only interferes. */
    return !start->has_colocated_antennas ||
           node_of(own->antenna.mac) != node_of_antenna(start->phy->medium, start->signal->sent.source.sender);
}

/* In the primary channel. More antennas lift a preamble out of the noise. */
static swans_signal view_of(const radio_kind *kind, const wlan_state *state, const airborne_signal *signal, float power,
                            jist_time now)
{
    const swans_transmission *transmission = &signal->sent.transmission;
    jist_time age = now - signal->start;
    return (swans_signal){.power = power,
                          .background = kind->noise / state->antennas + real_units(state->energy - whole_units(power)),
                          .reaches_threshold = power >= kind->threshold,
                          .time_left = (double)(transmission->duration - age),
                          .age = (double)age,
                          .transmission = transmission};
}

static void lose_ppdu(const phy *self, radio *own)
{
    unlock(own);
    own->flags |= RADIO_GARBLED;
    count_lost_frame(self, own);
}

/* Returns whether the radio turns to the new signal. */
static bool hear_while_locked(const starting_signal *start, radio *own, wlan_state *state, float power,
                              float in_primary)
{
    const radio_kind *kind = kind_of(start->phy, own);
    ppdu_lock *lock = &state->lock;
    jist_time now = start->signal->start;
    float interference = power_within(start->band, power, lock->band);
    if (interference == 0)
        return false;
    swans_judge_ppdu(start->phy, own, lock, state->antennas, now);
    lock->interference += whole_units(interference);
    float background = (float)(lock->noise + real_units(lock->interference));
    if (background > own->lock.worst_background)
        own->lock.worst_background = background;

    swans_signal heard = view_of(kind, state, start->signal, in_primary, now);
    heard.reaches_threshold = heard.reaches_threshold && covers_primary(start, own, state);
    swans_signal locked = view_of(kind, state, own->locked, lock->power_in_primary, now);
    swans_verdict verdict = kind->rules.model->hear(kind->rules.config, &heard, &locked);
    if (verdict == SWANS_RUIN)
        lock->is_settled = true;
    else if (verdict == SWANS_FORGET || verdict == SWANS_LOCK_INSTEAD)
        unlock(own);
    else if (verdict != SWANS_IGNORE)
        lose_ppdu(start->phy, own);
    return heard.reaches_threshold && (verdict == SWANS_LOCK || verdict == SWANS_LOCK_INSTEAD);
}

static bool detects_preamble(const starting_signal *start, radio *own, wlan_state *state, float power, float in_primary)
{
    if (own->flags & (RADIO_TRANSMITTING | RADIO_ASLEEP))
        return false;
    if (own->locked)
        return hear_while_locked(start, own, state, power, in_primary);
    const radio_kind *kind = kind_of(start->phy, own);
    if (in_primary < kind->threshold || !covers_primary(start, own, state))
        return false;
    swans_signal heard = view_of(kind, state, start->signal, in_primary, start->signal->start);
    return kind->rules.model->hear(kind->rules.config, &heard, NULL) == SWANS_LOCK;
}

static bool may_ignore(const wlan_state *state, const swans_ppdu *ppdu, float in_primary)
{
    return state->colour && ppdu->colour && ppdu->colour != state->colour && in_primary < state->obss_level;
}

static void ignore_ppdu(wlan_state *state, const airborne_signal *signal)
{
    jist_time end = signal->start + signal->sent.transmission.duration;
    state->sensing.ignored_from = signal->start + HE_SIG_A_END;
    if (end > state->sensing.ignored_until)
        state->sensing.ignored_until = end;
}

static void begin_at(const starting_signal *start, arrival arriving)
{
    phy *self = start->phy;
    const airborne_signal *signal = start->signal;
    radio *own = &self->radios[arriving.radio];
    const radio_kind *kind = kind_of(self, own);
    wlan_state *state = state_with_room(self, arriving.radio);
    heard_signal *heard = &state->signals[state->list.count++];
    *heard = (heard_signal){
        .band = start->band, .sender = signal->sent.source.sender, .power = arriving.power, .is_wifi = start->is_wifi};
    if (state->secondary_count)
        sense_secondaries(state, heard, signal->start + signal->sent.transmission.duration);

    float in_primary = power_within(heard->band, heard->power, state->primary);
    if (in_primary == 0 && !own->locked)
        return;
    bool was_busy = is_busy(own, kind);
    state->energy += whole_units(in_primary);
    JIST_REQUIRE(state->energy < OVERLOAD, "a radio's signals span more than 150 dB: raise field.limit");
    heard->sensed = sensed_power(state, heard, in_primary);
    bool is_ignored = false;
    if (detects_preamble(start, own, state, heard->power, in_primary)) {
        is_ignored = may_ignore(state, start->ppdu, in_primary);
        if (is_ignored) {
            heard->sensed = in_primary * state->energy_weight;
            ignore_ppdu(state, signal);
        } else {
            swans_lock_on_ppdu(self, own, state, signal);
        }
    }
    own->power += whole_units(heard->sensed);
    notify_observers(self, own, kind);

    if (!(own->flags & RADIO_LISTENING))
        return;
    bool is_now_busy = is_busy(own, kind);
    if (!was_busy && (is_now_busy || is_ignored))
        tell_carrier(own, true);
    if (is_ignored && !is_now_busy && !was_busy)
        tell_carrier(own, false);
    state->owes_idle |= was_busy && !is_now_busy;
}

static bool is_wlan_radio(const phy *self, uint32_t index)
{
    return kind_of(self, &self->radios[index])->rules.wlan;
}

static void prefetch_radio(const phy *self, const arrival *arrivals, size_t index, size_t count)
{
    if (!self->medium->prefetch.is_on)
        return;
    if (index + 2 * RADIOS_AHEAD < count) {
        __builtin_prefetch(&self->radios[arrivals[index + 2 * RADIOS_AHEAD].radio], 1);
        __builtin_prefetch(&self->tuners[arrivals[index + 2 * RADIOS_AHEAD].radio].state);
    }
    const wlan_state *state =
        index + RADIOS_AHEAD < count ? self->tuners[arrivals[index + RADIOS_AHEAD].radio].state : NULL;
    if (state) {
        __builtin_prefetch(state, 1);
        __builtin_prefetch((const char *)state + offsetof(wlan_state, signals), 1);
    }
}

size_t swans_begin_at_wlan_radios(airborne_signal *signal, const arrival *arrivals, size_t count, arrival *others)
{
    phy *self = signal->sent.medium->network->phy;
    const swans_transmission *transmission = &signal->sent.transmission;
    const swans_radio_standard *standard = self->kinds[signal->sent.source.kind].rules.config->standard;
    starting_signal start = {
        .phy = self,
        .signal = signal,
        .band = span_of(transmission->band),
        .ppdu = transmission->frame->type == &swans_ppdu_type ? (const swans_ppdu *)transmission->frame : NULL,
        .is_wifi = standard && standard->slot,
        .has_colocated_antennas = group_of(&signal->sent)->has_colocated_antennas};
    size_t other_count = 0;
    for (size_t i = 0; i < count; i++) {
        arrival arriving = arrivals[i];
        prefetch_radio(self, arrivals, i, count);
        if (is_wlan_radio(self, arriving.radio)) {
            signal->arrivals[signal->count++] = arriving;
            begin_at(&start, arriving);
        } else {
            others[other_count++] = arriving;
        }
    }
    return other_count;
}

static heard_signal take_signal(wlan_state *state, uint32_t sender)
{
    heard_signal *listed = state->signals;
    while (listed->sender != sender)
        listed++;
    heard_signal ended = *listed;
    *listed = state->signals[--state->list.count];
    return ended;
}

/* Returns whether any MPDU has survived, and then describes the reception in `frame`. */
static bool finish_lock(delivery *frame, radio *own, wlan_state *state)
{
    ppdu_lock *lock = &state->lock;
    swans_judge_ppdu(frame->phy, own, lock, state->antennas, jist_now());
    if (!lock->has_survivor || frame->sent->is_cut_short) {
        lose_ppdu(frame->phy, own);
        return false;
    }
    frame->power = lock->power;
    frame->worst_background = own->lock.worst_background * (lock->power / own->lock.power);
    frame->ppdu = &lock->reception;
    unlock(own);
    own->flags &= (uint16_t)~RADIO_GARBLED;
    return true;
}

static void lose_interferer(const phy *self, radio *own, wlan_state *state, const heard_signal *ended)
{
    float interference = power_within(ended->band, ended->power, state->lock.band);
    if (interference == 0)
        return;
    swans_judge_ppdu(self, own, &state->lock, state->antennas, jist_now());
    state->lock.interference -= whole_units(interference);
}

static void end_at(delivery *frame, const airborne_signal *signal, uint32_t index)
{
    phy *self = frame->phy;
    radio *own = &self->radios[index];
    const radio_kind *kind = kind_of(self, own);
    wlan_state *state = self->tuners[index].state;
    heard_signal ended = take_signal(state, signal->sent.source.sender);
    bool was_busy = is_busy(own, kind) || state->owes_idle;
    state->owes_idle = false;
    state->energy -= whole_units(power_within(ended.band, ended.power, state->primary));
    own->power -= whole_units(ended.sensed);
    bool is_decoded = false;
    if (own->locked == signal)
        is_decoded = finish_lock(frame, own, state);
    else if (own->locked)
        lose_interferer(self, own, state, &ended);
    if (!was_busy)
        return;
    notify_observers(self, own, kind);
    if (is_decoded)
        deliver_frame(frame, own);
    if (!(own->flags & (RADIO_GARBLED | RADIO_LISTENING)) || is_busy(own, kind))
        return;
    if (own->flags & RADIO_GARBLED)
        own->idle.after_loss = jist_now();
    own->flags &= (uint16_t)~RADIO_GARBLED;
    if (own->flags & RADIO_LISTENING)
        tell_carrier(own, false);
}

void swans_end_at_wlan_radios(airborne_signal *signal)
{
    delivery frame = delivery_of(&signal->sent);
    uint32_t other_count = 0;
    for (size_t i = 0; i < signal->count; i++) {
        arrival ending = signal->arrivals[i];
        prefetch_radio(frame.phy, signal->arrivals, i, signal->count);
        if (is_wlan_radio(frame.phy, ending.radio))
            end_at(&frame, signal, ending.radio);
        else
            signal->arrivals[other_count++] = ending;
    }
    signal->count = other_count;
}

static wlan_state *state_under(const swans_layer *mac)
{
    JIST_REQUIRE(is_wlan_radio(phy_of(mac), radio_index(mac)), "model %s needs a `wlan` in its table for this call",
                 mac->info_->model->name);
    return state_of(phy_of(mac), radio_index(mac));
}

static void sum_anew(phy *self, radio *own, wlan_state *state)
{
    swans_interrupt_reception(self, own, SWANS_NOT_HEARD);
    own->flags &= (uint16_t)~RADIO_GARBLED;
    own->idle.after_loss = 0;
    own->power = state->energy = 0;
    for (heard_signal *heard = state->signals; heard < state->signals + state->list.count; heard++) {
        float in_primary = power_within(heard->band, heard->power, state->primary);
        heard->sensed = sensed_power(state, heard, in_primary);
        state->energy += whole_units(in_primary);
        own->power += whole_units(heard->sensed);
    }
    notify_observers(self, own, kind_of(self, own));
    own->idle.since = jist_now();
}

void swans_wlan_tune(swans_layer *mac, swans_band channel, double primary)
{
    phy *self = phy_of(mac);
    wlan_state *state = state_under(mac);
    radio *own = radio_of(mac);
    JIST_REQUIRE(!tally_of(self->network)->in_signal_start && channel.width <= 8 * SWANS_PRIMARY_WIDTH,
                 "MAC %s retunes in answer to a signal's start, or to more than 160 MHz", mac->info_->model->name);
    swans_require_band_in_range(mac, channel);
    state->channel = span_of(channel);
    state->secondary_count = 0;
    for (unsigned width = PRIMARY_MHZ; 1e6 * width < channel.width; width *= 2) {
        swans_band half = swans_wlan_narrowed(channel, primary, 1e6 * width);
        half.centre = 2 * swans_wlan_narrowed(channel, primary, 2e6 * width).centre - half.centre;
        state->secondaries[state->secondary_count++] = span_of(half);
    }
    swans_band primary_band = {.centre = primary, .width = SWANS_PRIMARY_WIDTH};
    self->tuners[radio_index(mac)].band = primary_band;
    if (span_of(primary_band).low == state->primary.low)
        return;
    state->primary = span_of(primary_band);
    state->sensing = (swans_wlan_sensing){0};
    sum_anew(self, own, state);
}

void swans_wlan_ignore_other_colours(swans_layer *mac, unsigned colour, double obss_pd)
{
    wlan_state *state = state_under(mac);
    state->colour = (uint8_t)colour;
    state->obss_level = (float)(swans_from_decibels(obss_pd) / phy_of(mac)->medium->power_unit);
}

const swans_wlan_sensing *swans_wlan_sense(const swans_layer *mac)
{
    return &state_under(mac)->sensing;
}

const swans_ppdu_reception *swans_get_ppdu_reception(const swans_layer *mac)
{
    const delivery *frame = tally_of(mac->info_->network)->decoded;
    JIST_REQUIRE(frame && frame->ppdu, "model %s asks for the reception of a PPDU, but none is being passed up",
                 mac->info_->model->name);
    return frame->ppdu;
}
