#include "phy/delivery.h"

#include "record/recorder.h"

static swans_reception reception_of(const delivery *frame)
{
    return (swans_reception){.power = 10 * log10(frame->power * frame->phy->medium->power_unit),
                             .sinr = 10 * log10((double)frame->power / frame->worst_background),
                             .rate = frame->sent->transmission.rate};
}

static void record_reception(const delivery *frame, const node *host)
{
    swans_reception reception = reception_of(frame);
    frame_record record = {.host = host,
                           .sender = frame->sent->sender_node,
                           .transmission = &frame->sent->transmission,
                           .radio = frame->phy->kinds[frame->sent->source.kind].rules.config,
                           .dbm = reception.power,
                           .sinr = reception.sinr,
                           .ppdu = frame->ppdu};
    swans_record_frame(frame->phy->network, &record);
}

__attribute__((noinline)) void swans_observe_reception(const delivery *frame, const node *host)
{
    swans_network *network = frame->phy->network;
    count_by_node(network, host, frame->phy->first_counter + RADIO_RECEIVED, 1);
    if (network->recorder)
        record_reception(frame, host);
}

bool swans_get_reception(const swans_layer *self, swans_reception *found)
{
    const delivery *frame = tally_of(self->info_->network)->decoded;
    if (frame)
        *found = reception_of(frame);
    return frame;
}
