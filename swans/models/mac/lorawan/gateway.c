/* A gateway's downlinks. It answers in the first window if it can, and otherwise in the second. */
#include "lorawan.h"

/* The band of the second window allows this much, unless the scenario allows more. */
#define SECOND_DUTY_CYCLE 0.1

typedef struct waiting_downlink {
    struct waiting_downlink *next;
    const lorawan_frame *frame;
} waiting_downlink;

static void hold(lorawan *self, unsigned window, waiting_downlink *entry, jist_time delay)
{
    waiting_downlink **end = &self->gateway.waiting[window];
    while (*end)
        end = &(*end)->next;
    *end = entry;
    entry->next = NULL;
    swans_schedule(&self->layer, delay, TIMER_DOWNLINK, window);
}

static waiting_downlink *take_first(lorawan *self, unsigned window)
{
    waiting_downlink *entry = self->gateway.waiting[window];
    self->gateway.waiting[window] = entry->next;
    return entry;
}

static void forget(waiting_downlink *entry)
{
    swans_release(&entry->frame->packet);
    jist_free(entry, sizeof *entry);
}

void swans_gateway_take_order(lorawan *self, const lorawan_frame *frame)
{
    waiting_downlink *entry = jist_alloc(sizeof *entry);
    entry->frame = (const lorawan_frame *)swans_retain(&frame->packet);
    hold(self, 0, entry, FIRST_WINDOW - SERVER_DELAY - BACKHAUL_DELAY - SWANS_TURNAROUND);
}

void swans_gateway_timer(lorawan *self, unsigned window)
{
    const lorawan_config *config = config_of(self);
    waiting_downlink *entry = take_first(self, window);
    const lorawan_frame *frame = entry->frame;
    bool is_free = !swans_radio_transmitting(&self->layer) &&
                   jist_now() >= (window ? self->gateway.second_open_from : self->open_from);
    if (!is_free && !window) {
        hold(self, 1, entry, SECOND_WINDOW - FIRST_WINDOW);
        return;
    }
    swans_count(&self->layer, !is_free ? COUNT_NO_WINDOW : window ? COUNT_SECOND_WINDOW : COUNT_FIRST_WINDOW, 1);
    if (is_free && window)
        self->gateway.second_open_from =
            swans_lorawan_transmit(self, frame, second_channel(config), 0,
                                   config->duty_cycle > SECOND_DUTY_CYCLE ? config->duty_cycle : SECOND_DUTY_CYCLE);
    else if (is_free)
        self->open_from = swans_lorawan_transmit(self, frame, frame->channel, frame->rate, config->duty_cycle);
    forget(entry);
}

void swans_gateway_stop(lorawan *self)
{
    for (unsigned window = 0; window < 2; window++)
        while (self->gateway.waiting[window])
            forget(take_first(self, window));
}
