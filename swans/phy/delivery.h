/* Handing a decoded frame, or a change of carrier, to a radio's MAC. */
#ifndef SWANS_PHY_DELIVERY_H
#define SWANS_PHY_DELIVERY_H

#include "phy/phy.h"

/* A frame that has ended, as it goes from receiver to receiver. */
typedef struct delivery {
    phy *phy;
    const sent_signal *sent;
    worker_tally *tally;
    /* The tally's count of decoded frames. */
    uint64_t *received;
    /* Whether receptions are recorded, or counted for each node. */
    bool is_observed;
    /* With a receiver's number added and mixed, that receiver's part of the digest. */
    uint64_t digest_salt;
    /* At the present receiver: the power, and the most that the noise and interference came to. */
    float power, worst_background;
    /* Which MPDUs a radio under a MAC for PPDUs has decoded. NULL for any other radio. */
    const struct swans_ppdu_reception *ppdu;
} delivery;

static inline delivery delivery_of(const sent_signal *sent)
{
    swans_network *network = sent->medium->network;
    worker_tally *tally = tally_of(network);
    return (delivery){.phy = network->phy,
                      .sent = sent,
                      .tally = tally,
                      .received = &tally->counters[network->phy->first_counter + RADIO_RECEIVED],
                      .is_observed = network->recorder || network->counts.by_node,
                      .digest_salt = jist_mix((uint64_t)jist_now()) + ((uint64_t)sent->sender_node << 32)};
}

void swans_observe_reception(const delivery *frame, const node *host);

/* The caller has set the frame's power and background at this radio. */
static inline void deliver_frame(const delivery *frame, const radio *own)
{
    swans_layer *mac = own->antenna.mac;
    const layer_info *info = mac->info_;
    const node *host = node_of(mac);
    worker_tally *tally = frame->tally;
    tally->decoded = frame;
    tally->digest += jist_mix(frame->digest_salt + node_number(host));
    ++*frame->received;
    jist_enter_(host->entity);
    if (UNLIKELY(frame->is_observed))
        swans_observe_reception(frame, host);
    ((const swans_mac_model *)info->model)->receive(mac, frame->sent->transmission.frame);
    tally->decoded = NULL;
}

static inline void tell_carrier(const radio *own, bool busy)
{
    swans_layer *mac = own->antenna.mac;
    jist_enter_(node_of(mac)->entity);
    mac_model_of(mac)->carrier(mac, busy);
}

#endif
