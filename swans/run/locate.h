/* Says where a failure or crash happened in a user's terms: the node, the model and its function. */
#ifndef SWANS_RUN_LOCATE_H
#define SWANS_RUN_LOCATE_H

#include "node/network.h"

/* For jist_locate_with_(), with the network as its context. */
bool swans_locate(void *context, const struct jist_site_ *site, char *text, size_t size);

#endif
