/* How a node's address looks on the wire at the link layer. */
#ifndef SWANS_MAC_ADDRESS_H
#define SWANS_MAC_ADDRESS_H

#include <swans/packet.h>

enum { ETHERTYPE_IPV4 = 0x0800 };
/* In captures. */
enum { LINK_ETHERNET = 1, LINK_IEEE802_11 = 105 };

/* A locally administered address that ends in the IP address, or all ones. */
static inline uint8_t *put_link_address(uint8_t *at, swans_address address)
{
    return swans_put32(swans_put16(at, address == SWANS_BROADCAST ? 0xffff : 0x0200), address);
}

#endif
