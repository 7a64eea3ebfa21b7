#include "core/packet_list.h"

#include <swans/swans.h>

static listed_packet *link_last(packet_list *self, listed_packet *entry)
{
    entry->next = NULL;
    *(self->first ? &self->last->next : &self->first) = entry;
    self->count++;
    return self->last = entry;
}

listed_packet *swans_list_append(packet_list *self, const swans_ip *packet)
{
    listed_packet *entry = jist_alloc(sizeof *entry);
    *entry = (listed_packet){.packet = (const swans_ip *)swans_retain(&packet->packet)};
    return link_last(self, entry);
}

listed_packet swans_list_take_first(packet_list *self)
{
    listed_packet taken = *self->first;
    jist_free(self->first, sizeof taken);
    self->first = taken.next;
    self->count--;
    return taken;
}

static bool is_entry(const listed_packet *entry, void *wanted)
{
    return entry == wanted;
}

listed_packet swans_list_take_last(packet_list *self)
{
    packet_list last = {0};
    swans_list_extract(self, is_entry, self->last, &last);
    return swans_list_take_first(&last);
}

void swans_list_extract(packet_list *self, bool (*test)(const listed_packet *entry, void *context), void *context,
                        packet_list *into)
{
    listed_packet *next = self->first;
    *self = (packet_list){0};
    while (next) {
        listed_packet *entry = next;
        next = entry->next;
        link_last(test(entry, context) ? into : self, entry);
    }
}

static bool is_for(const listed_packet *entry, void *destination)
{
    return entry->packet->destination == *(swans_address *)destination;
}

packet_list swans_list_extract_for(packet_list *self, swans_address destination)
{
    packet_list taken = {0};
    swans_list_extract(self, is_for, &destination, &taken);
    return taken;
}

const swans_ip *swans_list_first_for(const packet_list *self, swans_address destination)
{
    const listed_packet *entry = self->first;
    while (entry && !is_for(entry, &destination))
        entry = entry->next;
    return entry ? entry->packet : NULL;
}

void swans_list_clear(packet_list *self)
{
    while (self->first)
        swans_release(&swans_list_take_first(self).packet->packet);
}

void swans_list_drop_first(packet_list *self, const swans_layer *layer, unsigned reason)
{
    const swans_packet *dropped = &swans_list_take_first(self).packet->packet;
    swans_drop(layer, reason, dropped);
    swans_release(dropped);
}
