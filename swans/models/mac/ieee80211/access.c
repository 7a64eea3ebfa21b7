/* Carrier sense and backoff. One timer covers the NAV, the interframe space and all slots. */
#include "dcf.h"

void swans_dcf_draw_backoff(dcf *self)
{
    self->backoff = (int32_t)jist_random_below(self->window + 1U);
}

static jist_time latest(jist_time a, jist_time b)
{
    return a > b ? a : b;
}

void swans_dcf_contend(dcf *self)
{
    if (self->phase != PHASE_CONTENDING || self->access_timer.bits)
        return;
    bool wants_access = self->packet || self->backoff != NO_BACKOFF;
    swans_radio_listen(&self->layer, wants_access);
    if (!wants_access)
        return;
    jist_time now = jist_now();
    bool occupied = self->answer || swans_radio_busy(&self->layer);
    if (self->backoff == NO_BACKOFF && (occupied || self->nav > now))
        swans_dcf_draw_backoff(self);
    if (occupied)
        return;
    const dcf_config *config = config_of(self);
    /* EIFS runs from the end of the lost frame, whatever the NAV says. */
    jist_time garbled = swans_radio_garbled_until(&self->layer);
    self->countdown_start = latest(latest(now, self->nav) + config->difs, garbled < 0 ? 0 : garbled + config->eifs);
    jist_time access = self->countdown_start + (self->backoff > 0 ? self->backoff * config->slot : 0);
    self->access_timer = swans_arm(&self->layer, access - SWANS_TURNAROUND - now, TIMER_ACCESS, 0);
}

void swans_dcf_freeze(dcf *self)
{
    if (!jist_cancel(self->access_timer))
        return;
    self->access_timer.bits = 0;
    if (self->backoff == NO_BACKOFF) {
        swans_dcf_draw_backoff(self);
        return;
    }
    /* A slot counts once the station has decided that it was idle. */
    jist_time counted = jist_now() + SWANS_TURNAROUND - self->countdown_start;
    jist_time slots = counted > 0 ? (counted - 1) / config_of(self)->slot : 0;
    self->backoff -= (int32_t)slots;
}

bool swans_dcf_win_access(dcf *self)
{
    self->access_timer.bits = 0;
    self->backoff = NO_BACKOFF;
    swans_radio_listen(&self->layer, false);
    return self->packet;
}
