/* For a report: the pairs of nodes between which data has passed. */
#include "record/recorder.h"

enum { HOP_SET_SIZE = 4096 };

bool swans_note_hops(swans_network *network)
{
    if (!network->recorder && !(network->recorder = swans_arena_alloc(&network->memory, 1, sizeof(recorder))))
        return false;
    recorder *self = network->recorder;
    self->hop_set = swans_arena_alloc(&network->memory, HOP_SET_SIZE, sizeof *self->hop_set);
    self->hops = self->hop_set ? swans_arena_alloc(&network->memory, MOST_NOTED_HOPS, sizeof *self->hops) : NULL;
    return self->hops;
}

void swans_forget_hops(recorder *self)
{
    self->hop_count = 0;
    memset(self->hop_set, 0, HOP_SET_SIZE * sizeof *self->hop_set);
}

static void note_hop(void *context, const void *data, size_t size)
{
    recorder *self = context;
    const uint32_t *ends = data;
    uint64_t key = ((uint64_t)ends[0] << 32 | ends[1]) + 1;
    size_t slot = jist_mix(key) % HOP_SET_SIZE;
    while (self->hop_set[slot] && self->hop_set[slot] != key)
        slot = (slot + 1) % HOP_SET_SIZE;
    if (!self->hop_set[slot] && self->hop_count < MOST_NOTED_HOPS) {
        self->hop_set[slot] = key;
        memcpy(self->hops[self->hop_count++], ends, size);
    }
}

void swans_record_hop(swans_network *network, const node *host, swans_address from)
{
    const uint32_t ends[] = {from - SWANS_FIRST_ADDRESS, node_number(host)};
    if (network->recorder->hops && ends[0] < network->nodes.count)
        jist_emit(note_hop, network->recorder, ends, sizeof ends);
}
