/* Building the nodes: in an order that keeps neighbours together, cut into a region for each worker. */
#ifndef SWANS_RUN_BUILD_H
#define SWANS_RUN_BUILD_H

/* Makes the nodes and starts their layers. It runs alone, and gets the network. */
void swans_build_nodes(void *context);

#endif
