/* When nodes exist. A vehicle that is off the road does not: it is *absent*, which is more than being switched off. */
#ifndef SWANS_NODE_PRESENCE_H
#define SWANS_NODE_PRESENCE_H

#include <swans/base.h>

/* From `begin` until just before `end`. */
typedef struct {
    jist_time begin, end;
} time_span;

/* Both are NULL if every node always exists. */
typedef struct {
    /* Where each node's spans start, and then their count. A node's are in order and apart. */
    size_t *starts;
    time_span *spans;
} presence_table;

/* The span in which a node exists at `time`, cut to begin then, or else its next one. It begins at JIST_END if there is
 * none. Any thread may ask about any node. */
time_span swans_next_presence(const presence_table *self, uint32_t number, jist_time time);
/* For how much of a span it exists. */
jist_time swans_time_present(const presence_table *self, uint32_t number, time_span within);
/* When the node last ceased to exist, at or before `time`, or 0. */
jist_time swans_absent_since(const presence_table *self, uint32_t number, jist_time time);
/* The same as swans_next_presence() for the times at which two nodes both exist. */
time_span swans_next_common_presence(const presence_table *self, uint32_t one, uint32_t other, jist_time time);

#endif
