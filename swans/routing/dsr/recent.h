/* What a node has lately done and must not do again for a while. It starts as zero. */
#ifndef SWANS_ROUTING_DSR_RECENT_H
#define SWANS_ROUTING_DSR_RECENT_H

#include <swans/base.h>

typedef enum { DSR_SHORTENED, DSR_REPORTED, DSR_ACCEPTED } dsr_deed_kind;

typedef struct {
    dsr_deed_kind kind;
    swans_address node;
    uint64_t detail;
    jist_time until;
} dsr_deed;

typedef struct {
    dsr_deed *deeds;
    uint32_t count, capacity;
} dsr_recent;

/* False if the same deed is still remembered. Otherwise remembers it, up to and including its time. */
bool swans_dsr_recent_add(dsr_recent *self, dsr_deed deed, jist_time now);
void swans_dsr_recent_free(dsr_recent *self);

#endif
