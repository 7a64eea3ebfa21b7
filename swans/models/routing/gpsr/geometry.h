/* GPSR's choice of the next hop: a pure function of a node's view and a packet's header. It uses x and y alone. */
#ifndef SWANS_MODELS_ROUTING_GPSR_GEOMETRY_H
#define SWANS_MODELS_ROUTING_GPSR_GEOMETRY_H

#include "header.h"

/* The planar graph that a perimeter walk keeps to. */
enum { GPSR_GABRIEL, GPSR_RELATIVE_NEIGHBOURHOOD, GPSR_NO_PERIMETER };

typedef struct {
    swans_address address;
    uint8_t interface;
    swans_point position;
    jist_time expires;
} gpsr_neighbour;

typedef struct {
    swans_address address;
    swans_point position;
    /* Of gpsr_neighbour, none of which has expired. */
    const swans_table *neighbours;
    uint32_t planar_graph;
} gpsr_view;

/* Takes `fields` as they arrived, and leaves them as they go on. NULL if the destination cannot be reached. */
const gpsr_neighbour *swans_gpsr_next_hop(const gpsr_view *self, swans_address destination, gpsr_fields *fields);

#endif
