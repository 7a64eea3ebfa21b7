/* What others can ask of a node's radios, apart from transmitting. */
#include "field/field.h"

static radio *radio_of(const swans_layer *mac)
{
    return &field_of(mac)->radios[radio_index(mac)];
}

const swans_radio_config *swans_radio_config_of(const swans_layer *self, unsigned interface)
{
    JIST_REQUIRE(interface < swans_interface_count(self), "the node has no interface %u", interface);
    return field_of(self)->kinds[self->info_->stack->radio_kinds[interface]].config;
}

double swans_radio_rate(const swans_layer *mac)
{
    return swans_radio_config_of(mac, mac->info_->interface)->rate;
}

double swans_radio_power(const swans_layer *mac)
{
    return swans_radio_config_of(mac, mac->info_->interface)->power;
}

swans_radio_state swans_radio_state_of(const swans_layer *self, unsigned interface)
{
    JIST_REQUIRE(interface < swans_interface_count(self), "the node has no interface %u", interface);
    const field *medium = field_of(self);
    const node *host = node_of(self);
    const radio *own = &medium->radios[host->first_radio + interface];
    if (own->flags & RADIO_SWITCHED_OFF ||
        (medium->moves && swans_motion_at(medium->network, node_number(host), jist_now()).leg.off))
        return SWANS_RADIO_OFF;
    if (own->flags & RADIO_TRANSMITTING)
        return SWANS_RADIO_TRANSMITTING;
    if (own->locked)
        return SWANS_RADIO_RECEIVING;
    return radio_is_busy(own, &medium->kinds[own->kind]) ? SWANS_RADIO_SENSING : SWANS_RADIO_IDLE;
}

bool swans_get_reception(const swans_layer *self, swans_reception *found)
{
    const radio_detail *detail = tally_of(self->info_->network)->decoded;
    if (detail)
        *found = (swans_reception){10 * log10(detail->locked_power * field_of(self)->power_unit),
                                   10 * log10((double)detail->locked_power / detail->worst_background), detail->rate};
    return detail;
}

bool swans_radio_busy(const swans_layer *mac)
{
    const radio *own = radio_of(mac);
    return radio_is_busy(own, &field_of(mac)->kinds[own->kind]);
}

bool swans_radio_transmitting(const swans_layer *mac)
{
    return radio_of(mac)->flags & RADIO_TRANSMITTING;
}

bool swans_radio_receiving(const swans_layer *mac)
{
    return radio_of(mac)->locked;
}

jist_time swans_radio_garbled_until(const swans_layer *mac)
{
    const radio *own = radio_of(mac);
    if (own->flags & RADIO_GARBLED)
        return jist_now();
    jist_time since = field_of(mac)->details[radio_index(mac)].since;
    return since && !own->locked ? since : -1;
}

void swans_radio_listen(swans_layer *mac, bool listening)
{
    radio *own = radio_of(mac);
    JIST_REQUIRE(mac_model_of(mac)->carrier, "MAC %s listens but has no carrier function", mac->info_->model->name);
    own->flags = (uint8_t)(listening ? own->flags | RADIO_LISTENING : own->flags & ~RADIO_LISTENING);
}

void swans_switch_node(const node *host, bool off)
{
    radio *own = &field_of(ip_layer_of(host))->radios[host->first_radio];
    for (const radio *end = own + host->stack->interface_count; own < end; own++)
        own->flags = (uint8_t)(off ? own->flags | RADIO_SWITCHED_OFF : own->flags & ~RADIO_SWITCHED_OFF);
}

bool swans_is_switched_off(const node *host)
{
    return field_of(ip_layer_of(host))->radios[host->first_radio].flags & RADIO_SWITCHED_OFF;
}

void swans_visit_links(const node *host, void (*visit)(void *context, uint32_t to, uint8_t interface), void *context)
{
    field *medium = field_of(ip_layer_of(host));
    unsigned workers[JIST_MAX_THREADS];
    unsigned worker_count = workers_in_reach(medium, host, workers);
    for (unsigned interface = 0; interface < host->stack->interface_count; interface++) {
        uint32_t index = host->first_radio + interface;
        emission signal = emission_of(medium, index, 0);
        signal.ideal = true;
        if (medium->radios[index].flags & RADIO_SILENT)
            continue;
        for (unsigned i = 0; i < worker_count; i++) {
            const region *part = &medium->regions[workers[i]];
            const search_space *space = space_for(medium, part);
            size_t count = swans_find_arrivals(medium, part, space, &signal, 0);
            for (const arrival *heard = space->arrivals; heard < space->arrivals + count; heard++)
                if (swans_is_decodable(&medium->kinds[medium->radios[heard->radio].kind], heard->power))
                    visit(context, node_number(node_of(medium->details[heard->radio].mac)), (uint8_t)interface);
        }
    }
}
