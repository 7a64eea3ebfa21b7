/* How many threads a network gets if its user names no number. */
#ifndef SWANS_RUN_THREAD_COUNT_H
#define SWANS_RUN_THREAD_COUNT_H

#include "node/network.h"

/* For a network that has been read: at least 1, and as if there were processors without limit. */
unsigned swans_threads_that_pay(const swans_network *network);

/* What the engine sizes its regions by: the count of nodes, or less if they lie close together. It is never 0. */
size_t swans_nodes_to_share_out(const swans_network *network);

#endif
