/* What TCs tell (9.5), and which of them to pass on (3.4.1). */
#include "olsr.h"

enum { WINDOW = 64 };

typedef struct {
    swans_address address;
    uint16_t ansn, newest_sequence;
    /* When `ansn` is forgotten, and when the sequence numbers are. */
    jist_time ansn_expires, window_expires;
    olsr_link_set advertised;
    /* For each interface, the messages not to forward if they arrive there. Bit k is `newest_sequence - k`. */
    uint64_t settled[];
} origin;

static size_t origin_size(const olsr *self)
{
    return sizeof(origin) + self->interface_count * sizeof(uint64_t);
}

/* Moves the window on to hold a message, and returns its bit, or zero if it lies behind the window. */
static uint64_t bit_for(const olsr *self, origin *known, uint16_t sequence, jist_time now)
{
    bool is_forgotten = known->window_expires <= now;
    if (is_forgotten || olsr_is_newer(sequence, known->newest_sequence)) {
        uint16_t ahead = (uint16_t)(sequence - known->newest_sequence);
        for (unsigned i = 0; i < self->interface_count; i++)
            known->settled[i] = is_forgotten || ahead >= WINDOW ? 0 : known->settled[i] << ahead;
        known->newest_sequence = sequence;
    }
    uint16_t age = (uint16_t)(known->newest_sequence - sequence);
    return age < WINDOW ? UINT64_C(1) << age : 0;
}

static void learn(olsr *self, origin *known, const olsr_message *tc, jist_time now)
{
    if (known->ansn_expires > now && olsr_is_newer(known->ansn, tc->header.ansn))
        return;
    bool has_changed = known->ansn != tc->header.ansn && swans_olsr_remove_unlisted(&known->advertised, tc);
    has_changed |= swans_olsr_merge_links(&known->advertised, tc, now);
    known->ansn = tc->header.ansn;
    known->ansn_expires = now + olsr_decode_time(tc->header.vtime);
    if (has_changed)
        swans_olsr_note_new_links(self, known->address);
}

bool swans_olsr_receive_tc(olsr *self, const olsr_message *tc, unsigned interface, bool is_from_selector)
{
    jist_time now = jist_now();
    origin *known = swans_table_add(&self->origins, tc->header.originator, origin_size(self));
    uint64_t bit = bit_for(self, known, tc->header.sequence, now);
    if (!bit)
        swans_count(&self->layer, OLSR_COUNT_TCS_TOO_OLD, 1);
    if (!bit || known->settled[interface] & bit)
        return false;
    bool is_forwarded = is_from_selector && tc->header.ttl > 1;
    uint64_t seen = 0;
    for (unsigned i = 0; i < self->interface_count; i++) {
        seen |= known->settled[i];
        if (is_forwarded || i == interface)
            known->settled[i] |= bit;
    }
    known->window_expires = now + self->config->dup_hold_time;
    if (!(seen & bit))
        learn(self, known, tc, now);
    return is_forwarded;
}

const olsr_link_set *swans_olsr_advertised_links(const olsr *self, swans_address address)
{
    const origin *known = swans_table_find(&self->origins, address, origin_size(self));
    return known ? &known->advertised : NULL;
}

static bool keep_origin(void *entry, void *context)
{
    origin *known = entry;
    jist_time now = *(const jist_time *)context;
    if (known->ansn_expires > now)
        return true;
    swans_olsr_clear_links(&known->advertised);
    return known->window_expires > now;
}

void swans_olsr_sweep_topology(olsr *self)
{
    jist_time now = jist_now();
    if (now < self->next_sweep)
        return;
    self->next_sweep = now + self->config->dup_hold_time;
    swans_table_sweep(&self->origins, origin_size(self), keep_origin, &now);
}

void swans_olsr_free_topology(olsr *self)
{
    for (origin *each = NULL; (each = swans_table_next(&self->origins, each, origin_size(self)));)
        swans_olsr_clear_links(&each->advertised);
    swans_table_free(&self->origins, origin_size(self));
}
