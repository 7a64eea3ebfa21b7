/* The payload of a UDP flow. However many copies of its headers there are, it exists once, and so it can
 * know its own fate: the layers that give up a copy leave their reason in it, and the last reason counts. */
#ifndef SWANS_RECORD_DROPS_H
#define SWANS_RECORD_DROPS_H

#include <stdatomic.h>
#include <swans/packet.h>

typedef struct traced_payload {
    swans_packet packet;
    /* UDP hands each copy to this at the destination, whatever is bound to its port. */
    void (*arrive)(struct traced_payload *self, const swans_ip *packet);
    /* A maximum, and so independent of the order in which workers get to it. No model reads it. */
    _Atomic uint64_t blame;
} traced_payload;

extern const swans_packet_type swans_traced_payload_type;

/* The network's counter of the last reason given. False if none was. */
bool swans_reason_for_loss(const traced_payload *payload, uint32_t *counter);

#endif
