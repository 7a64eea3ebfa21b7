/* The payload of a UDP flow. However many copies of its headers there are, it exists once, and so it
 * knows its own fate: it is in flight until it arrives or its last holder lets go. */
#ifndef SWANS_APP_DATAGRAM_H
#define SWANS_APP_DATAGRAM_H

#include <swans/packet.h>

/* If the chain ends in a flow's datagram: notes a reason for its loss, and returns true. The latest
 * reason counts. `time` is -1 for one that yields to any other. */
bool swans_blame_for_datagram(const swans_packet *packet, uint32_t reason, jist_time time);

#endif
