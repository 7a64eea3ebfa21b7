/* A signal's start or end first changes the sums of all its radios, in a loop without branches. That loop also lists
 * the few radios that are *concerned*, and need more. */
#include "phy/locking.h"

#include "medium/prefetch.h"
#include "phy/lock_rules.h"
#include "phy/transmit.h"

enum { ARRIVALS_AT_ONCE = 512, LOCKED_AHEAD = 5 };

#define ALWAYS_INLINE static inline __attribute__((always_inline))

__attribute__((noinline)) static void report_overload(const sent_signal *sent)
{
    char name[16];
    jist_fail("node %s is heard at over %.0f dBm, and sums cannot span more than 150 dB: raise field.limit, or the "
              "lowest sensitivity or threshold",
              swans_name_of(sent->medium->network, sent->sender_node, name),
              10 * log10((double)OVERLOAD * sent->medium->power_unit));
}

/* Positive floats have the order of their bits, and integers are compared in fewer instructions. */
static inline uint32_t bits_of(float power)
{
    uint32_t bits = 0;
    memcpy(&bits, &power, sizeof bits);
    return bits;
}

/* Lists the arrivals that are concerned, and returns their count. */
ALWAYS_INLINE size_t add_powers(const phy *self, const sent_signal *sent, const arrival *arrivals, size_t count,
                                bool is_metered, arrival *concerned)
{
    radio *radios = self->radios;
    uint64_t least_locked = bits_of(group_of(sent)->least_locked);
    uint64_t busy_power = self->least_busy_power;
    uint64_t all_sums = 0;
    size_t concerned_count = 0;
#pragma GCC unroll 2
    for (const arrival *heard = arrivals; heard < arrivals + count; heard++) {
        radio *own = &radios[heard->radio];
        /* One comparison tells whether the signal is strong enough to lock on, or the radio is waiting. */
        uint64_t urgency = (uint64_t)(own->flags & (RADIO_RECEIVING | RADIO_LISTENING)) << 32 | bits_of(heard->power);
        own->power += whole_units(heard->power);
        all_sums |= own->power;
        bool may_turn_busy = is_metered & (own->power >= busy_power) & !(own->flags & RADIO_METERED_BUSY);
        memcpy(&concerned[concerned_count], heard, sizeof *heard);
        concerned_count += (urgency >= least_locked) | may_turn_busy;
    }
    if (UNLIKELY(all_sums >= OVERLOAD))
        report_overload(sent);
    return concerned_count;
}

ALWAYS_INLINE void start_at(phy *self, const airborne_signal *signal, arrival heard, bool is_off_channel)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): add_powers() counts only what it has stored */
    radio *own = &self->radios[heard.radio];
    const radio_kind *kind = kind_of(self, own);
    bool awaits_busy = own->flags & RADIO_LISTENING && !is_busy_with(own, kind, own->power - whole_units(heard.power));
    hear_start(self, own, kind, signal, heard.power, is_off_channel);
    notify_observers(self, own, kind);
    if (awaits_busy && is_busy(own, kind))
        tell_carrier(own, true);
}

/* Most radios are free, and nothing observes or waits for them. Their model's verdict is then all that matters.
 * `only_kind` is NULL, or that of all radios. */
ALWAYS_INLINE void start_at_unmetered(phy *self, const airborne_signal *signal, const arrival *concerned, size_t count,
                                      const radio_kind *only_kind)
{
    const swans_transmission *transmission = &signal->sent.transmission;
    swans_signal view = {.time_left = (double)transmission->duration, .transmission = transmission};
    radio *radios = self->radios;
    for (const arrival *heard = concerned; heard < concerned + count; heard++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): add_powers() counts only what it stored */
        radio *own = &radios[heard->radio];
        if (UNLIKELY(own->flags)) {
            start_at(self, signal, *heard, false);
            continue;
        }
        const radio_kind *kind = only_kind ? only_kind : kind_of(self, own);
        view.power = heard->power;
        if (view.power < kind->least_locked)
            continue;
        view.background = background_of(kind, own->power, heard->power);
        view.reaches_threshold = view.power >= kind->threshold;
        obey_while_free(own, kind, signal, &view, kind->rules.model->hear(kind->rules.config, &view, NULL));
    }
}

static void start_at_concerned(phy *self, const airborne_signal *signal, const arrival *concerned, size_t count)
{
    const radio_kind *first_kind = &self->kinds[group_of(&signal->sent)->first_kind];
    if (group_of(&signal->sent)->kind_count > 1 || !first_kind->sums_signals) {
        start_at_unmetered(self, signal, concerned, count, NULL);
        return;
    }
    /* The compiler knows that no model can change this copy. */
    radio_kind only_kind = *first_kind;
    only_kind.sums_signals = true;
    start_at_unmetered(self, signal, concerned, count, &only_kind);
}

ALWAYS_INLINE void prefetch_if_locked(const phy *self, const airborne_signal *signal, arrival heard)
{
    const radio *own = &self->radios[heard.radio];
    if (own->locked == signal)
        prefetch_receiver(self->medium, own->antenna.mac);
}

/* The first few are fetched at once, unless the ends of earlier signals will fetch them. */
ALWAYS_INLINE void prefetch_receivers(const phy *self, const airborne_signal *signal, const arrival *concerned,
                                      size_t count)
{
    if (signal->place_in_order.later)
        return;
    if (audience_of(&signal->sent)->is_lazy && has_unfetched_radios(own_pipeline(self->medium)))
        return;
    for (size_t i = 0; i < count && i < RECEIVERS_AHEAD; i++)
        prefetch_if_locked(self, signal, concerned[i]);
}

ALWAYS_INLINE void begin_at(const airborne_signal *signal, const arrival *arrivals, size_t count, bool is_metered,
                            bool is_off_channel)
{
    phy *self = signal->sent.medium->network->phy;
    arrival concerned[ARRIVALS_AT_ONCE];
    for (size_t first = 0; first < count; first += ARRIVALS_AT_ONCE) {
        size_t some = count - first < ARRIVALS_AT_ONCE ? count - first : ARRIVALS_AT_ONCE;
        size_t concerned_count = add_powers(self, &signal->sent, arrivals + first, some, is_metered, concerned);
        for (size_t i = 0; is_metered && i < concerned_count; i++)
            start_at(self, signal, concerned[i], is_off_channel);
        if (!is_metered)
            start_at_concerned(self, signal, concerned, concerned_count);
        if (self->medium->prefetch.is_on)
            prefetch_receivers(self, signal, concerned, concerned_count);
    }
}

/* Moves the arrivals that are concerned to the front, and returns their count. */
ALWAYS_INLINE size_t subtract_powers(const phy *self, arrival *arrivals, size_t count, bool is_metered, bool is_lazy)
{
    radio *radios = self->radios;
    uint64_t busy_power = self->surely_busy_power;
    for (size_t i = 0; is_metered && self->medium->prefetch.is_on && i < count; i++)
        __builtin_prefetch(&radios[arrivals[i].radio], 1);
    size_t concerned_count = 0;
#pragma GCC unroll 2
    for (const arrival *heard = arrivals; heard < arrivals + count; heard++) {
        radio *own = &radios[heard->radio];
        own->power -= whole_units(heard->power);
        bool is_attentive = own->flags & RADIO_ATTENTIVE;
        bool may_turn_idle = is_metered & (own->power < busy_power) & !!(own->flags & RADIO_METERED_BUSY);
        bool is_concerned = is_attentive | may_turn_idle | (is_lazy & !own->power);
        memmove(&arrivals[concerned_count], heard, sizeof *heard);
        concerned_count += is_concerned;
    }
    return concerned_count;
}

/* For a radio that listens, or has lost a frame. */
ALWAYS_INLINE void note_if_idle(radio *own, const radio_kind *kind, uint16_t flags_before, float power)
{
    if (is_busy(own, kind))
        return;
    bool was_busy = flags_before & RADIO_OCCUPIED || senses_a_signal(kind, own->power + whole_units(power));
    if (!was_busy)
        return;
    if (own->flags & RADIO_GARBLED)
        own->idle.after_loss = jist_now();
    own->flags &= (uint16_t)~RADIO_GARBLED;
    if (own->flags & RADIO_LISTENING)
        tell_carrier(own, false);
}

ALWAYS_INLINE void end_at(delivery *frame, const airborne_signal *signal, radio *own, float power)
{
    phy *self = frame->phy;
    const radio_kind *kind = kind_of(self, own);
    uint16_t flags_before = own->flags;
    bool is_decoded = hear_end(frame, own, kind, signal, power);
    notify_observers(self, own, kind);
    if (is_decoded)
        deliver_frame(frame, own);
    if (own->flags & (RADIO_GARBLED | RADIO_LISTENING))
        note_if_idle(own, kind, flags_before, power);
}

__attribute__((noinline)) static void end_at_unusual(delivery *frame, const airborne_signal *signal, radio *own,
                                                     float power)
{
    end_at(frame, signal, own, power);
}

/* For a signal that is whole, among radios without bit errors. Most have kept their lock on it, and nothing observes
 * them, so they just decode it. */
ALWAYS_INLINE void end_at_any(delivery *frame, const airborne_signal *signal, radio *own, const arrival *heard)
{
    bool just_decodes = own->locked == signal && (own->flags & ~RADIO_LISTENING) == RADIO_RECEIVING;
    if (UNLIKELY(!just_decodes || signbit(own->log_survival))) {
        end_at_unusual(frame, signal, own, heard->power);
        return;
    }
    frame->power = own->lock.power;
    frame->worst_background = own->lock.worst_background;
    unlock(own);
    deliver_frame(frame, own);
    if (UNLIKELY(own->flags & RADIO_LISTENING))
        note_if_idle(own, kind_of(frame->phy, own), RADIO_RECEIVING, heard->power);
}

/* `lazy_index` is NULL unless the radios' index is lazy. If `is_plain`, end_at_any() applies. */
ALWAYS_INLINE void end_at_concerned(const airborne_signal *signal, const arrival *concerned, size_t count,
                                    spatial_index *lazy_index, bool is_plain, bool prefetches)
{
    delivery frame = delivery_of(&signal->sent);
    phy *self = frame.phy;
    radio *radios = self->radios;
    size_t fetched = prefetches && !signal->is_fetched ? count : 0;
    prefetch_pipeline *pipeline = own_pipeline(self->medium);
    /* In a large network, what was fetched at the signal's start has left the cache again. */
    for (size_t i = 0; i < RECEIVERS_AHEAD && i < fetched; i++)
        prefetch_if_locked(self, signal, concerned[i]);
    for (size_t i = 0; i < count; i++) {
        if (lazy_index && prefetches)
            prefetch_listed_radio(self->medium, pipeline);
        if (i + RECEIVERS_AHEAD < fetched)
            prefetch_if_locked(self, signal, concerned[i + RECEIVERS_AHEAD]);
        radio *own = &radios[concerned[i].radio];
        if (is_plain)
            end_at_any(&frame, signal, own, &concerned[i]);
        else
            end_at(&frame, signal, own, concerned[i].power);
        if (lazy_index && may_become_untracked(&own->antenna) && is_idle(own))
            untrack(lazy_index, &own->antenna);
    }
}

/* For a signal that many of the concerned radios only sense. Those that are locked on it are listed first, so that
 * their nodes are fetched a steady number ahead. */
static void end_at_crowd(const airborne_signal *signal, const arrival *concerned, size_t count)
{
    delivery frame = delivery_of(&signal->sent);
    const medium *shared = signal->sent.medium;
    radio *radios = frame.phy->radios;
    const swans_layer *locked[ARRIVALS_AT_ONCE + LOCKED_AHEAD];
    size_t locked_count = 0;
    for (size_t i = 0; i < count; i++) {
        const radio *own = &radios[concerned[i].radio];
        locked[locked_count] = own->antenna.mac;
        locked_count += own->locked == signal;
    }
    for (size_t i = 0; i < LOCKED_AHEAD; i++)
        locked[locked_count + i] = radios[concerned->radio].antenna.mac;
    for (size_t i = 0; i < LOCKED_AHEAD; i++)
        prefetch_receiver(shared, locked[i]);
    size_t reached = 0;
    for (size_t i = 0; i < count; i++) {
        radio *own = &radios[concerned[i].radio];
        if (own->locked == signal && reached < locked_count)
            prefetch_receiver(shared, locked[LOCKED_AHEAD + reached++]);
        end_at(&frame, signal, own, concerned[i].power);
    }
}

void swans_begin_at_locking_radios(const airborne_signal *signal, const arrival *arrivals, size_t count,
                                   bool is_off_channel)
{
    begin_at(signal, arrivals, count, true, is_off_channel);
}

void swans_end_at_locking_radios(const airborne_signal *signal, arrival *arrivals, size_t count)
{
    size_t concerned_count = subtract_powers(signal->sent.medium->network->phy, arrivals, count, true, false);
    if (!signal->sent.medium->prefetch.is_on) {
        end_at_concerned(signal, arrivals, concerned_count, NULL, false, false);
        return;
    }
    for (size_t first = 0; first < concerned_count; first += ARRIVALS_AT_ONCE) {
        size_t left = concerned_count - first;
        end_at_crowd(signal, arrivals + first, left < ARRIVALS_AT_ONCE ? left : ARRIVALS_AT_ONCE);
    }
}

/* A radio is *metered* if its busy time is measured, as that of every standard radio is. */
static void begin_metered(airborne_signal *signal)
{
    begin_at(signal, signal->arrivals, signal->count, true, false);
}

/* It suits all other radios too. */
static void end_metered(airborne_signal *signal)
{
    spatial_index *index = audience_of(&signal->sent);
    if (!index->is_lazy) {
        swans_end_at_locking_radios(signal, signal->arrivals, signal->count);
        return;
    }
    size_t count = subtract_powers(signal->sent.medium->network->phy, signal->arrivals, signal->count, true, true);
    end_at_concerned(signal, signal->arrivals, count, index, false, signal->sent.medium->prefetch.is_on);
}

static void begin(airborne_signal *signal)
{
    begin_at(signal, signal->arrivals, signal->count, false, false);
}

static void end(airborne_signal *signal)
{
    const phy *self = signal->sent.medium->network->phy;
    spatial_index *index = audience_of(&signal->sent);
    if (UNLIKELY(signal->sent.is_cut_short || self->has_bit_errors)) {
        end_metered(signal);
    } else if (index->is_lazy) {
        size_t count = subtract_powers(self, signal->arrivals, signal->count, false, true);
        end_at_concerned(signal, signal->arrivals, count, index, true, self->medium->prefetch.is_on);
    } else {
        size_t count = subtract_powers(self, signal->arrivals, signal->count, false, false);
        if (self->medium->prefetch.is_on)
            end_at_concerned(signal, signal->arrivals, count, NULL, true, true);
        else
            end_at_concerned(signal, signal->arrivals, count, NULL, true, false);
    }
}

void swans_move_locks(const airborne_signal *old, airborne_signal *moved)
{
    radio *radios = moved->sent.medium->network->phy->radios;
    for (const arrival *heard = moved->arrivals; heard < moved->arrivals + moved->count; heard++)
        if (radios[heard->radio].locked == old)
            radios[heard->radio].locked = moved;
}

static void join(medium *shared, const arrival *arrivals, size_t count)
{
    radio *radios = shared->network->phy->radios;
    for (size_t i = 0; i < count; i++)
        radios[arrivals[i].radio].power += whole_units(arrivals[i].power);
}

static bool is_antenna_idle(const antenna *own)
{
    return is_idle((const radio *)own);
}

const receiver swans_locking_receiver = {.begin = begin,
                                         .end = end,
                                         .follow = swans_move_locks,
                                         .sent = swans_finish_transmission,
                                         .join = join,
                                         .is_idle = is_antenna_idle};

const receiver swans_metered_locking_receiver = {.begin = begin_metered,
                                                 .end = end_metered,
                                                 .follow = swans_move_locks,
                                                 .sent = swans_finish_transmission,
                                                 .join = join,
                                                 .is_idle = is_antenna_idle,
                                                 .senses_sums = true};
