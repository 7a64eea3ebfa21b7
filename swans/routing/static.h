/* Static routing's one graph of the links at time 0, which all nodes share. */
#ifndef SWANS_ROUTING_STATIC_H
#define SWANS_ROUTING_STATIC_H

#include "core/network.h"

/* From lone code, once the field is open. Does nothing unless some node routes statically. */
void swans_prepare_static_routes(swans_network *network);
void swans_free_static_routes(struct route_oracle *oracle);

#endif
