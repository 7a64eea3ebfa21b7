/* Packets that wait for a route (4.2). */
#include "routing/dsr/dsr.h"

typedef struct dsr_waiting {
    struct dsr_waiting *next;
    const swans_ip *packet;
    jist_time expires;
} waiting;

static void append(dsr_send_buffer *list, waiting *entry)
{
    entry->next = NULL;
    *(list->first ? &list->last->next : &list->first) = entry;
    list->last = entry;
    list->length++;
}

static waiting *take_first(dsr_send_buffer *list)
{
    waiting *entry = list->first;
    list->first = entry->next;
    list->length--;
    return entry;
}

static void discard(waiting *entry)
{
    swans_release(&entry->packet->packet);
    jist_free(entry, sizeof *entry);
}

static void drop(dsr *self, waiting *entry, unsigned reason)
{
    swans_drop(&self->layer, reason, &entry->packet->packet);
    discard(entry);
}

static void set_timer(dsr *self)
{
    dsr_send_buffer *buffer = &self->buffer;
    jist_cancel(buffer->timer);
    buffer->timer = (jist_timer){0};
    if (buffer->first)
        buffer->timer = swans_arm(&self->layer, buffer->first->expires - jist_now(), DSR_TIMER_BUFFER, 0);
}

void swans_dsr_buffer_add(dsr *self, const swans_ip *packet)
{
    const dsr_config *config = dsr_config_of(self);
    if (self->buffer.length == config->send_buffer_size)
        drop(self, take_first(&self->buffer), DSR_DROP_BUFFER_FULL);
    waiting *entry = jist_alloc(sizeof *entry);
    entry->packet = (const swans_ip *)swans_retain(&packet->packet);
    entry->expires = jist_now() + config->send_buffer_timeout;
    append(&self->buffer, entry);
    if (self->buffer.length == 1)
        set_timer(self);
}

bool swans_dsr_buffer_holds(const dsr *self, swans_address destination)
{
    const waiting *entry = self->buffer.first;
    while (entry && entry->packet->destination != destination)
        entry = entry->next;
    return entry;
}

void swans_dsr_buffer_flush(dsr *self)
{
    /* Sending can put packets back, so the buffer is put in order first. */
    dsr_send_buffer ready = {0};
    for (uint32_t left = self->buffer.length; left; left--) {
        waiting *entry = take_first(&self->buffer);
        swans_address storage[DSR_MAX_NODES];
        bool has_route = dsr_find_route(self, entry->packet->destination, storage).length;
        if (has_route)
            swans_dsr_end_discovery(self, entry->packet->destination);
        append(has_route ? &ready : &self->buffer, entry);
    }
    if (ready.first)
        set_timer(self);
    while (ready.first) {
        waiting *entry = take_first(&ready);
        swans_dsr_originate(self, entry->packet);
        discard(entry);
    }
}

void swans_dsr_buffer_abandon(dsr *self, swans_address destination)
{
    for (uint32_t left = self->buffer.length; left; left--) {
        waiting *entry = take_first(&self->buffer);
        if (entry->packet->destination == destination)
            drop(self, entry, DSR_DROP_NO_ROUTE);
        else
            append(&self->buffer, entry);
    }
    set_timer(self);
}

void swans_dsr_buffer_expire(dsr *self)
{
    while (self->buffer.first && self->buffer.first->expires <= jist_now())
        drop(self, take_first(&self->buffer), DSR_DROP_NO_ROUTE);
    set_timer(self);
}

void swans_dsr_buffer_free(dsr *self)
{
    while (self->buffer.first)
        discard(take_first(&self->buffer));
}
