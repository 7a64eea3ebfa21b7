/* The packets that wait for a route (RFC 3561, 6.3): one queue for all destinations. */
#include "routing/aodv/aodv.h"

typedef struct aodv_waiting {
    struct aodv_waiting *next;
    const swans_ip *packet;
} waiting;

static void append(aodv_packet_list *list, waiting *entry)
{
    entry->next = NULL;
    *(list->first ? &list->last->next : &list->first) = entry;
    list->last = entry;
    list->count++;
}

static void release_first(aodv_packet_list *list)
{
    waiting *entry = list->first;
    list->first = entry->next;
    list->count--;
    swans_release(&entry->packet->packet);
    jist_free(entry, sizeof *entry);
}

void swans_aodv_buffer(aodv *self, const swans_ip *packet)
{
    waiting *entry = jist_alloc(sizeof *entry);
    entry->packet = (const swans_ip *)swans_retain(&packet->packet);
    append(&self->buffer, entry);
    if (self->buffer.count > self->config->buffer) {
        swans_drop(self->layer, AODV_DROP_BUFFER_FULL, &self->buffer.first->packet->packet);
        release_first(&self->buffer);
    }
}

const swans_ip *swans_aodv_first_waiting(const aodv *self, swans_address destination)
{
    const waiting *entry = self->buffer.first;
    while (entry && entry->packet->destination != destination)
        entry = entry->next;
    return entry ? entry->packet : NULL;
}

void swans_aodv_drain(aodv *self, swans_address destination, void (*each)(aodv *self, const swans_ip *packet))
{
    aodv_packet_list taken = {0};
    waiting *next = self->buffer.first;
    self->buffer = (aodv_packet_list){0};
    while (next) {
        waiting *entry = next;
        next = entry->next;
        append(entry->packet->destination == destination ? &taken : &self->buffer, entry);
    }
    while (taken.first) {
        each(self, taken.first->packet);
        release_first(&taken);
    }
}

void swans_aodv_free_buffer(aodv *self)
{
    while (self->buffer.first)
        release_first(&self->buffer);
}
