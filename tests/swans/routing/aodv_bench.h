/* One AODV node on the probe MAC, among imagined others. */
#ifndef TESTS_SWANS_ROUTING_AODV_BENCH_H
#define TESTS_SWANS_ROUTING_AODV_BENCH_H

#include "models/routing/aodv/aodv.h"
#include "swans/rig.h"

/* The node under test, three neighbours, and two nodes beyond them. */
enum { SELF = SWANS_FIRST_ADDRESS, WEST, EAST, NORTH, ORIGIN, TARGET };

/* `options` are AODV's parameters. Broadcasts have no jitter unless they say so. */
swans_network *bench_create(const char *options);

/* Each of these happens at the present time. */
void bench_request(swans_network *network, swans_address from, uint8_t ttl, aodv_request request);
void bench_reply(swans_network *network, swans_address from, aodv_reply reply);
void bench_hello(swans_network *network, swans_address from, uint32_t sequence);
void bench_error(swans_network *network, swans_address from, bool no_delete, aodv_unreachable lost);
void bench_ack(swans_network *network, swans_address from);
/* A packet from ORIGIN comes in through a neighbour. */
void bench_data(swans_network *network, swans_address from, swans_address destination);
/* The node sends a packet of its own. */
void bench_send(swans_network *network, swans_address destination, uint8_t protocol);

/* Puts the node on the route ORIGIN, WEST, SELF, EAST, TARGET by a request and a reply at time 0, and
 * runs to 0.1 s. ORIGIN has the number 5 and TARGET has 20. */
swans_network *bench_on_route(const char *options);

enum { DATA = 0 };

typedef struct {
    double time;
    swans_address to;
    const swans_ip *packet;
    const aodv_message *message;
} bench_record;

/* Of the packets sent so far, those with a kind of message, or DATA. */
size_t bench_count(swans_network *network, unsigned kind);
bench_record bench_sent(swans_network *network, unsigned kind, size_t index);

/* A copy of the node's entry, or zeros. */
aodv_route bench_route(swans_network *network, swans_address destination);

#endif
