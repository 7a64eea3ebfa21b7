/* Adaptive auto rate fallback (Lacage, Manshaei and Turletti, 2004). */
#include "rates.h"

enum {
    SUCCESSES_TO_RISE = 10,
    MOST_SUCCESSES_TO_RISE = 60,
    ATTEMPTS_TO_RISE = 15,
    FAILURES_TO_FALL = 2,
    MOST_DOUBLINGS = 12
};

static void step(aarf_neighbour *self, int direction)
{
    *self = (aarf_neighbour){self->address, (uint8_t)(self->rate + direction), .doublings = self->doublings,
                             .is_probing = direction > 0};
}

void swans_aarf_note(aarf_neighbour *self, const dcf_config *config, bool succeeded)
{
    bool was_probing = self->is_probing;
    self->is_probing = false;
    self->attempts += self->attempts < UINT16_MAX;
    self->successes = succeeded ? (uint8_t)(self->successes + (self->successes < MOST_SUCCESSES_TO_RISE)) : 0;
    self->failures = succeeded ? 0 : (uint8_t)(self->failures + (self->failures < FAILURES_TO_FALL));
    bool has_proved_itself =
        self->successes >= SUCCESSES_TO_RISE << self->doublings || self->successes == MOST_SUCCESSES_TO_RISE;
    if (succeeded && self->rate + 1 < config->rate_count &&
        (has_proved_itself || self->attempts >= ATTEMPTS_TO_RISE << self->doublings)) {
        step(self, 1);
    } else if (!succeeded && (was_probing || self->failures == FAILURES_TO_FALL)) {
        self->doublings = was_probing ? (uint8_t)(self->doublings + (self->doublings < MOST_DOUBLINGS)) : 0;
        step(self, self->rate ? -1 : 0);
    }
}
