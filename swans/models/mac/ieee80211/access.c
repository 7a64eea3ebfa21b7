/* Carrier sense and backoff. One timer covers the NAV, the interframe space and all slots, of all classes. */
#include "dcf.h"

void swans_dcf_draw_backoff(contender *own)
{
    own->backoff = (int32_t)jist_random_below(own->window + 1U);
}

static jist_time latest(jist_time a, jist_time b)
{
    return a > b ? a : b;
}

static unsigned class_count(const dcf *self)
{
    return self->extras && config_of(self)->has_classes ? SWANS_CLASSES : 1;
}

static bool wants_access(const contender *own)
{
    return own->packet || own->backoff != NO_BACKOFF;
}

/* A packet that has found the medium idle for long enough leaves at the next boundary of a slot. */
static jist_time access_time(dcf *self, const dcf_config *config, unsigned access_class)
{
    const contender *own = contender_of(self, access_class);
    jist_time countdown_start = self->idle_start + config->classes[access_class].aifs;
    if (own->backoff != NO_BACKOFF)
        return countdown_start + own->backoff * config->slot;
    jist_time late = jist_now() + SWANS_TURNAROUND - countdown_start;
    return countdown_start + (late > 0 ? (late + config->slot - 1) / config->slot * config->slot : 0);
}

static void arm_access(dcf *self)
{
    const dcf_config *config = config_of(self);
    jist_time first = JIST_END;
    for (unsigned i = 0; i < class_count(self); i++) {
        jist_time own = wants_access(contender_of(self, i)) ? access_time(self, config, i) : JIST_END;
        first = own < first ? own : first;
    }
    if (first != JIST_END)
        self->access_timer = swans_arm(&self->layer, first - SWANS_TURNAROUND - jist_now(), TIMER_ACCESS, 0);
    else
        swans_radio_listen(&self->layer, false);
}

void swans_dcf_contend(dcf *self)
{
    if (self->phase != PHASE_CONTENDING || self->access_timer.bits)
        return;
    unsigned count = class_count(self);
    bool is_wanted = false;
    for (unsigned i = 0; i < count; i++)
        is_wanted |= wants_access(contender_of(self, i));
    swans_radio_listen(&self->layer, is_wanted);
    if (!is_wanted)
        return;
    jist_time now = jist_now();
    bool occupied = self->answer || swans_radio_busy(&self->layer);
    bool has_backoff = false;
    for (unsigned i = 0; i < count; i++) {
        contender *own = contender_of(self, i);
        if (own->packet && own->backoff == NO_BACKOFF && (occupied || self->nav > now))
            swans_dcf_draw_backoff(own);
        has_backoff |= own->backoff != NO_BACKOFF;
    }
    if (occupied)
        return;
    const dcf_config *config = config_of(self);
    /* Only a standard radio knows since when it has been idle. EIFS runs from the end of the lost frame, whatever the
     * NAV says. */
    jist_time idle = config->standard && !has_backoff ? swans_radio_idle_since(&self->layer) : now;
    jist_time garbled = swans_radio_garbled_until(&self->layer);
    self->idle_start = latest(latest(idle, self->nav), garbled < 0 ? 0 : garbled + config->eifs_excess);
    arm_access(self);
}

void swans_dcf_offer(dcf *self, unsigned access_class)
{
    contender *own = contender_of(self, access_class);
    bool is_new = own->backoff == NO_BACKOFF;
    if (is_new && (self->phase != PHASE_CONTENDING || (self->access_timer.bits && self->nav > jist_now())))
        swans_dcf_draw_backoff(own);
    if (is_new && self->access_timer.bits && jist_cancel(self->access_timer))
        arm_access(self);
    else
        swans_dcf_contend(self);
}

/* A slot counts once the station has decided that it was idle. Under EDCA, so does the end of AIFS. */
static void count_slots(dcf *self, unsigned access_class, jist_time busy_from)
{
    const dcf_config *config = config_of(self);
    contender *own = contender_of(self, access_class);
    if (own->backoff == NO_BACKOFF) {
        if (own->packet)
            swans_dcf_draw_backoff(own);
        return;
    }
    jist_time counted = busy_from + SWANS_TURNAROUND - self->idle_start - config->classes[access_class].aifs;
    jist_time slots = counted > 0 ? (counted - 1) / config->slot + config->has_classes : 0;
    own->backoff = slots < own->backoff ? own->backoff - (int32_t)slots : 0;
}

void swans_dcf_freeze(dcf *self)
{
    if (!jist_cancel(self->access_timer))
        return;
    self->access_timer.bits = 0;
    for (unsigned i = 0; i < class_count(self); i++)
        count_slots(self, i, jist_now());
}

unsigned swans_dcf_win_access(dcf *self)
{
    const dcf_config *config = config_of(self);
    jist_time access = jist_now() + SWANS_TURNAROUND;
    unsigned count = class_count(self);
    unsigned winners = 0;
    self->access_timer.bits = 0;
    for (unsigned i = 0; i < count; i++) {
        contender *own = contender_of(self, i);
        if (count == 1 || access_time(self, config, i) <= access) {
            winners |= own->packet ? 1U << i : 0;
            own->backoff = NO_BACKOFF;
        }
    }
    if (!winners) {
        arm_access(self);
        return 0;
    }
    for (unsigned i = 0; i < count; i++)
        if (!(winners >> i & 1))
            count_slots(self, i, access);
    return winners;
}
