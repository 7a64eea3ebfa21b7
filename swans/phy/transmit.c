#include "phy/transmit.h"

#include "medium/bands.h"
#include "packet/wire.h"
#include "phy/state.h"
#include "phy/tuning.h"
#include "record/recorder.h"

#include <limits.h>

double swans_power_for_frame(const swans_layer *mac, const swans_packet *frame)
{
    double power = power_of_radio(phy_of(mac), radio_index(mac));
    const swans_ip *packet = swans_find_header(frame, &swans_ip_type);
    if (packet && packet->has_power && packet->source == node_of(mac)->address)
        return fmin(power, packet->power);
    return power;
}

INLINED_INTO_MODELS swans_transmission *swans_new_transmission(swans_layer *mac, const swans_packet *frame)
{
    const phy *self = phy_of(mac);
    const radio_kind *kind = kind_of(self, radio_of(mac));
    swans_transmission *draft = &tally_of(self->network)->draft;
    *draft = (swans_transmission){.frame = frame,
                                  .band = self->tuners ? self->tuners[radio_index(mac)].band : kind->band,
                                  .rate = kind->rules.config->rate,
                                  .power = kind->rules.config->power};
    if (UNLIKELY(has_own_powers(self)))
        draft->power = swans_power_for_frame(mac, frame);
    return draft;
}

INLINED_INTO_MODELS void swans_radio_send(swans_layer *mac, const swans_transmission *transmission)
{
    const radio_kind *kind = kind_of(phy_of(mac), radio_of(mac));
    swans_transmission *draft = &tally_of(mac->info_->network)->draft;
    JIST_REQUIRE(transmission == draft && draft->frame && draft->rate > 0,
                 "MAC %s sends a transmission that is not from swans_new_transmission(), or lacks a frame or a rate",
                 mac->info_->model->name);
    if (UNLIKELY(!is_same_band(draft->band, kind->band)))
        swans_require_band_in_range(mac, draft->band);
    if (!draft->duration)
        draft->duration = air_time_of(kind->rules.config, draft);
    swans_transmit(mac, draft);
}

/* When the sender's motion or its battery will stop it, or JIST_END if that is not before `until`. */
static jist_time foresee_stop(const phy *self, uint32_t sender, jist_time until)
{
    const node *host = node_of_antenna(self->medium, sender);
    jist_time stop = host->stack->has_energy ? swans_battery_lasts_until(self, sender) : JIST_END;
    if (may_be_off(host->stack)) {
        swans_motion copy = swans_motion_of_radio(self->network->motion, sender);
        jist_time leaves = swans_next_switch(self->network, copy, until, UINT_MAX);
        stop = leaves < stop ? leaves : stop;
    }
    return stop < until ? stop : JIST_END;
}

/* Receivers on other workers get no word from a sender that stops, so the stop is foreseen. The signal outlasts its
 * sender by a little, so that the MAC has stopped before the signal ends. It is never shorter than the shortest frame,
 * on which the workers rely. */
__attribute__((noinline)) static void cut_short_if_sender_stops(const phy *self, sent_signal *sent)
{
    jist_time start = jist_now() + SWANS_TURNAROUND;
    jist_time stop = foresee_stop(self, sent->source.sender, start + sent->transmission.duration);
    if (stop == JIST_END)
        return;
    jist_time duration = stop + SWANS_MICROSECOND - start;
    jist_time shortest = self->network->shortest_frame;
    sent->transmission.duration = duration > shortest ? duration : shortest;
    sent->is_cut_short = true;
}

static bool may_stop_while_sending(const phy *self, const radio *own, const sent_signal *sent)
{
    const motion *all = self->network->motion;
    jist_time end = jist_now() + SWANS_TURNAROUND + sent->transmission.duration;
    return own->flags & RADIO_DRAWS_ENERGY || (all->moves && all->legs[sent->source.sender].end < end);
}

__attribute__((noinline)) static void record_transmission(const phy *self, const sent_signal *sent, const node *host)
{
    frame_record record = {.host = host,
                           .sender = sent->sender_node,
                           .transmission = &sent->transmission,
                           .radio = self->kinds[sent->source.kind].rules.config,
                           .dbm = sent->transmission.power,
                           .sinr = NAN};
    swans_record_frame(self->network, &record);
}

static void check_transmission(const swans_layer *mac, const radio *own, const swans_transmission *transmission)
{
    swans_network *network = mac->info_->network;
    double most = power_of_radio(network->phy, radio_index(mac));
    JIST_REQUIRE(!(own->flags & RADIO_TRANSMITTING), "MAC %s transmits twice at once", mac->info_->model->name);
    JIST_REQUIRE(transmission->duration >= network->shortest_frame && !tally_of(network)->in_signal_start,
                 "MAC %s acts sooner than its shortest_frame allows, by a frame of %s or by answering a signal's start",
                 mac->info_->model->name, jist_format_time(transmission->duration).text);
    JIST_REQUIRE(transmission->power <= most && transmission->power >= -200,
                 "MAC %s transmits at %g dBm, which is not from -200 to its radio's power of %g",
                 mac->info_->model->name, transmission->power, most);
    if (UNLIKELY(network->medium->is_checked))
        swans_check_observers(network->phy, own);
}

static void fit_emission(const medium *shared, emission *source, const swans_transmission *transmission)
{
    const antenna_traits *traits = &shared->traits[source->kind];
    if (UNLIKELY(transmission->power != traits->power))
        source->power_share = (float)swans_from_decibels(transmission->power - traits->power);
    if (UNLIKELY(traits->is_path_loss_by_band))
        source->wavelength = SPEED_OF_LIGHT / transmission->band.centre;
}

/* A MAC that takes its power from the radio's configuration does not know that it has been lowered. */
__attribute__((noinline)) static void limit_power(const phy *self, uint32_t index, swans_transmission *transmission)
{
    if (transmission->power <= kind_of(self, &self->radios[index])->rules.config->power)
        transmission->power = fmin(transmission->power, self->powers[index]);
}

void swans_transmit(swans_layer *mac, swans_transmission *transmission)
{
    phy *self = phy_of(mac);
    const node *host = node_of(mac);
    uint32_t index = radio_index(mac);
    radio *own = &self->radios[index];
    if (UNLIKELY(self->powers))
        limit_power(self, index, transmission);
    check_transmission(mac, own, transmission);
    sent_signal sent = {.transmission = *transmission,
                        .medium = self->medium,
                        .source = emission_of(self->medium, index, jist_now()),
                        .sender_node = node_number(host)};
    fit_emission(self->medium, &sent.source, transmission);
    /* A MAC that cannot be stopped goes through its motions, but nothing reaches the air. */
    sent.is_silent = own->antenna.flags & ANTENNA_OFF;

    if (own->flags & RADIO_RECEIVING)
        swans_interrupt_reception(self, own, SWANS_WAS_SENDING);
    own->idle.after_loss = 0;
    own->flags = (uint16_t)((own->flags | RADIO_TRANSMITTING) & ~(RADIO_GARBLED | RADIO_HOLDING));
    if (UNLIKELY(own->flags & RADIO_DRAWS_ENERGY))
        swans_note_send_power(self, index, transmission->power);
    notify_observers(self, own, kind_of(self, own));

    if (!sent.is_silent) {
        count_for(self->network, host, self->first_counter + RADIO_SENT, 1);
        if (UNLIKELY(self->network->recorder))
            record_transmission(self, &sent, host);
        if (UNLIKELY(may_stop_while_sending(self, own, &sent)))
            cut_short_if_sender_stops(self, &sent);
    }
    swans_launch_signal(&sent, host);
}

void swans_finish_transmission(medium *shared, uint32_t sender)
{
    phy *self = shared->network->phy;
    radio *own = &self->radios[sender];
    const radio_kind *kind = kind_of(self, own);
    own->flags &= (uint16_t)~RADIO_TRANSMITTING;
    if (!kind->sums_signals) {
        track(shared, sender);
        if (own->power)
            own->flags |= RADIO_HOLDING;
    }
    notify_observers(self, own, kind);
    swans_layer *mac = own->antenna.mac;
    jist_enter_(node_of(mac)->entity);
    if (LIKELY(!(own->flags & RADIO_MAC_STOPPED)) && mac_model_of(mac)->transmitted)
        mac_model_of(mac)->transmitted(mac);
    untrack_if_idle(self, own);
}
