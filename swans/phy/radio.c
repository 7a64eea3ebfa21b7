/* What other layers can ask of a radio, apart from transmitting and tuning. */
#include "phy/state.h"

const swans_radio_config *swans_radio_config_of(const swans_layer *self, unsigned interface)
{
    JIST_REQUIRE(interface < swans_interface_count(self), "the node has no interface %u", interface);
    const phy *all = phy_of(self);
    return kind_of(all, &all->radios[node_of(self)->first_radio + interface])->rules.config;
}

double swans_radio_power(const swans_layer *self, unsigned interface)
{
    JIST_REQUIRE(interface < swans_interface_count(self), "the node has no interface %u", interface);
    return power_of_radio(phy_of(self), node_of(self)->first_radio + interface);
}

double swans_radio_rate(const swans_layer *mac)
{
    return swans_radio_config_of(mac, mac->info_->interface)->rate;
}

swans_radio_state swans_radio_state_of(const swans_layer *layer, unsigned interface)
{
    JIST_REQUIRE(interface < swans_interface_count(layer), "the node has no interface %u", interface);
    phy *self = phy_of(layer);
    const node *host = node_of(layer);
    if (may_be_off(host->stack) && swans_motion_at(self->network, node_number(host), jist_now()).leg.off)
        return SWANS_RADIO_OFF;
    const radio *own = &self->radios[host->first_radio + interface];
    track(self->medium, host->first_radio + interface);
    swans_radio_state state = activity_of(own);
    return state == SWANS_RADIO_IDLE && is_busy(own, kind_of(self, own)) ? SWANS_RADIO_SENSING : state;
}

bool swans_is_station(const swans_layer *self)
{
    return phy_of(self)->radios[node_of(self)->first_radio].antenna.flags & ANTENNA_STATION;
}

bool swans_radio_busy(const swans_layer *mac)
{
    phy *self = phy_of(mac);
    uint32_t index = radio_index(mac);
    track(self->medium, index);
    return is_busy(&self->radios[index], kind_of(self, &self->radios[index]));
}

bool swans_radio_transmitting(const swans_layer *mac)
{
    return radio_of(mac)->flags & RADIO_TRANSMITTING;
}

bool swans_radio_receiving(const swans_layer *mac)
{
    return radio_of(mac)->flags & RADIO_RECEIVING;
}

jist_time swans_radio_garbled_until(const swans_layer *mac)
{
    const radio *own = radio_of(mac);
    if (own->flags & RADIO_GARBLED)
        return jist_now();
    return !own->locked && own->idle.after_loss ? own->idle.after_loss : -1;
}

void swans_radio_listen(swans_layer *mac, bool listening)
{
    phy *self = phy_of(mac);
    uint32_t index = radio_index(mac);
    radio *own = &self->radios[index];
    JIST_REQUIRE(mac_model_of(mac)->carrier, "MAC %s listens but has no carrier function", mac->info_->model->name);
    if (listening) {
        track(self->medium, index);
        own->flags |= RADIO_LISTENING;
    } else {
        own->flags &= (uint16_t)~RADIO_LISTENING;
        /* Most MACs listen again as soon as their frame has ended. */
        if (!(own->flags & RADIO_TRANSMITTING))
            untrack_if_idle(self, own);
    }
}

void swans_interrupt_reception(phy *self, radio *own, swans_fate fate)
{
    if (!(own->flags & RADIO_RECEIVING))
        return;
    const radio_rules *rules = &kind_of(self, own)->rules;
    /* A model's own receiver reports its losses when the frames end. */
    if (own->locked)
        count_lost_frame(self, own);
    else
        rules->receiver->interrupt(rules->receiver_config, self->tuners[own - self->radios].state, fate);
    unlock(own);
}

void swans_set_asleep(const swans_layer *mac, bool asleep)
{
    phy *self = phy_of(mac);
    radio *own = radio_of(mac);
    own->flags &= (uint16_t)~RADIO_ASLEEP;
    if (asleep) {
        swans_interrupt_reception(self, own, SWANS_NOT_HEARD);
        own->flags |= RADIO_ASLEEP;
    }
    notify_observers(self, own, kind_of(self, own));
}

void swans_set_stopped(const swans_layer *mac, bool stopped)
{
    phy *self = phy_of(mac);
    uint32_t index = radio_index(mac);
    radio *own = &self->radios[index];
    if (stopped == !!(own->flags & RADIO_STOPPED))
        return;
    track(self->medium, index);
    const radio_kind *kind = kind_of(self, own);
    bool was_busy = is_busy(own, kind);
    if (stopped)
        swans_interrupt_reception(self, own, SWANS_NOT_HEARD);
    own->flags ^= RADIO_STOPPED;
    if (self->stopped_times)
        self->stopped_times[index] += stopped ? -jist_now() : jist_now();
    notify_observers(self, own, kind);
    if (own->flags & RADIO_LISTENING && was_busy && !is_busy(own, kind))
        mac_model_of(mac)->carrier(own->antenna.mac, false);
}

void swans_check_observers(const phy *self, const radio *own)
{
    bool is_meter_right = !(own->flags & RADIO_METERED_BY_STATE) || !is_meter_behind(own, kind_of(self, own));
    bool is_account_right =
        !(own->flags & RADIO_DRAWS_ENERGY) || self->accounts[own - self->radios].state == activity_of(own);
    JIST_REQUIRE(is_meter_right && is_account_right,
                 "the busy time or the energy of a radio has missed a change of state");
}
