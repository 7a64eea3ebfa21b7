/* Reception at radios whose model keeps its own account of the frames in the air. */
#include "medium/bands.h"
#include "phy/delivery.h"
#include "phy/state.h"
#include "phy/transmit.h"

typedef struct {
    swans_audience shown;
    const airborne_signal *signal;
    /* The first of the signal's arrivals that is shown. */
    size_t first;
    delivery frame;
    swans_listener listener;
} audience;

static arrival arrival_at(const audience *all, size_t index)
{
    JIST_REQUIRE(index < all->shown.count, "a radio's receiver asks for listener %zu of %zu", index, all->shown.count);
    return all->signal->arrivals[all->first + index];
}

INLINED_INTO_MODELS const swans_listener *swans_listener_at(swans_audience *shown, size_t index)
{
    audience *all = (audience *)shown;
    const phy *self = all->frame.phy;
    arrival heard = arrival_at(all, index);
    const radio *own = &self->radios[heard.radio];
    const radio_kind *kind = kind_of(self, own);
    const radio_kind *senders_kind = &self->kinds[all->signal->sent.source.kind];
    tuner *tuned = &self->tuners[heard.radio];
    all->listener =
        (swans_listener){.config = kind->rules.receiver_config,
                         .state = &tuned->state,
                         .power = heard.power * self->medium->power_unit,
                         .band = tuned->band,
                         .rate = tuned->rate,
                         .is_station = own->antenna.flags & ANTENNA_STATION,
                         .is_transmitting = own->flags & RADIO_TRANSMITTING,
                         .is_receiving = own->flags & RADIO_RECEIVING,
                         .is_foreign = kind != senders_kind && !swans_is_same_channel(kind->band, senders_kind->band)};
    return &all->listener;
}

INLINED_INTO_MODELS size_t swans_list_listeners(swans_audience *shown, size_t first, swans_brief_listener *into,
                                                size_t room)
{
    const audience *all = (const audience *)shown;
    const radio *radios = all->frame.phy->radios;
    const radio_kind *kinds = all->frame.phy->kinds;
    float unit = (float)all->frame.phy->medium->power_unit;
    size_t left = first < shown->count ? shown->count - first : 0;
    size_t count = left < room ? left : room;
    const arrival *arrivals = all->signal->arrivals + all->first;
    for (size_t i = 0; i < count; i++) {
        arrival heard = arrivals[first + i];
        const radio *own = &radios[heard.radio];
        into[i] = (swans_brief_listener){.mac = own->antenna.mac,
                                         .config = kinds[own->antenna.kind].rules.receiver_config,
                                         .power = heard.power * unit,
                                         .is_transmitting = own->flags & RADIO_TRANSMITTING,
                                         .is_receiving = own->flags & RADIO_RECEIVING};
    }
    return count;
}

/* A delivery reads the head of the node and of its last application. */
INLINED_INTO_MODELS void swans_prefetch_delivery(swans_audience *shown, size_t index)
{
    const audience *all = (const audience *)shown;
    const phy *self = all->frame.phy;
    uint32_t number = arrival_at(all, index).radio;
    const swans_layer *mac = self->radios[number].antenna.mac;
    const stack *layers = mac->info_->stack;
    const char *host = (const char *)node_of(mac);
    __builtin_prefetch(host);
    __builtin_prefetch(host + layers->layers[layers->layer_count - 1].offset, 1);
}

INLINED_INTO_MODELS void swans_add_busy_time(const swans_layer *mac, jist_time time)
{
    radio *own = radio_of(mac);
    JIST_REQUIRE(!(own->flags & RADIO_METERED_BY_STATE), "MAC %s adds busy time to a radio without meters_busy_time",
                 mac->info_->model->name);
    own->busy_time += time;
}

static void report_fate(audience *all, const radio *own, float power, swans_fate fate, double sinr)
{
    const sent_signal *sent = &all->signal->sent;
    if (fate == SWANS_DECODED && !sent->is_cut_short) {
        all->frame.power = power;
        all->frame.worst_background = (float)(power / sinr);
        deliver_frame(&all->frame, own);
        return;
    }
    count_lost_frame(all->frame.phy, own);
    swans_layer *mac = own->antenna.mac;
    if (sent->is_cut_short || !mac_model_of(mac)->lost || own->flags & RADIO_MAC_STOPPED)
        return;
    jist_enter_(node_of(mac)->entity);
    mac_model_of(mac)->lost(mac, sent->transmission.frame, fate);
}

INLINED_INTO_MODELS void swans_report_reception(swans_audience *shown, size_t index, bool is_receiving, swans_fate fate,
                                                double sinr)
{
    audience *all = (audience *)shown;
    phy *self = all->frame.phy;
    arrival heard = arrival_at(all, index);
    radio *own = &self->radios[heard.radio];
    const radio_kind *kind = kind_of(self, own);
    bool changes = is_receiving != !!(own->flags & RADIO_RECEIVING);
    if (changes) {
        own->flags ^= RADIO_RECEIVING;
        notify_observers(self, own, kind);
    }
    if (fate != SWANS_NOT_HEARD) {
        JIST_REQUIRE(!all->frame.tally->in_signal_start, "radio %s gives a frame its fate at its start",
                     kind->rules.model->model.name);
        report_fate(all, own, heard.power, fate, sinr);
    }
    if (changes && own->flags & RADIO_LISTENING && (is_receiving || !is_busy(own, kind)))
        tell_carrier(own, is_receiving);
}

static const swans_receiver *receiver_at(const phy *self, arrival heard)
{
    return kind_of(self, &self->radios[heard.radio])->rules.receiver;
}

/* Radios of different models may share a band. Each model's receiver is shown the runs of radios that are its own. */
static void show_to_receivers(const airborne_signal *signal, bool is_start)
{
    audience all;
    all.shown = (swans_audience){.transmission = &signal->sent.transmission, .id = signal->sent.source.sender};
    all.signal = signal;
    all.first = 0;
    all.frame = delivery_of(&signal->sent);
    bool are_all_alike = group_of(&signal->sent)->kind_count == 1;
    while (all.first < signal->count) {
        const swans_receiver *model = receiver_at(all.frame.phy, signal->arrivals[all.first]);
        size_t end = are_all_alike ? signal->count : all.first + 1;
        while (end < signal->count && receiver_at(all.frame.phy, signal->arrivals[end]) == model)
            end++;
        all.shown.count = end - all.first;
        if (is_start)
            model->begin(&all.shown);
        else
            model->end(&all.shown);
        all.first = end;
    }
}

static void begin(airborne_signal *signal)
{
    const radio *radios = signal->sent.medium->network->phy->radios;
    uint32_t awake = 0;
    for (size_t i = 0; i < signal->count; i++) {
        arrival heard = signal->arrivals[i];
        signal->arrivals[awake] = heard;
        awake += !(radios[heard.radio].flags & RADIO_ASLEEP);
    }
    signal->count = awake;
    show_to_receivers(signal, true);
}

static void end(airborne_signal *signal)
{
    show_to_receivers(signal, false);
}

const receiver swans_own_receiver = {.begin = begin, .end = end, .sent = swans_finish_transmission};
