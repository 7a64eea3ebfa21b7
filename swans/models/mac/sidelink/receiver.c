/* Reception. All signals of a slot begin together, and each adds its power to the sub-channels of each radio in reach.
 * As a signal ends, its interference is what the others have added. The last to end leaves the slot's RSSI. */
#include "sidelink.h"

#include <math.h>

enum { LISTENERS_AT_ONCE = 128 };
/* In a large network each listener is a chain of cache misses: its layer, and then what that points to. The two steps
 * are taken this many listeners ahead, and a few at a time, since a processor drops prefetches that it has no room for.
 */
enum { LAYERS_AHEAD = 6, RINGS_AHEAD = 3, LINE_SIZE = 64 };

typedef int32_t integer_lanes __attribute__((vector_size(sizeof(lanes))));
typedef uint8_t byte_lanes __attribute__((vector_size(LANES)));

/* What is the same for all radios that one signal reaches. */
typedef struct {
    const sidelink_frame *frame;
    const sidelink_radio *sender;
    const power_group *footprint;
    packet_format format;
    int64_t slot;
    /* Of that slot's row in a ring of RSSIs. */
    size_t rssi_offset;
    /* From the whole power to that of one tone of the data. */
    float rsrp_share;
    /* Whether the SCI tells of any later resource. */
    bool reserves;
} signal_traits;

/* Noise or interference at a packet's SCI and its data, in mW. */
typedef struct {
    float control, data;
} background;

/* A packet of which more copies may come. */
typedef struct {
    uint32_t packet_id;
    /* Of the copies so far whose SCI was decoded. */
    float sinr;
    jist_time expires;
    bool is_decoded;
} combined_packet;

static sensing_state *sensing_of(const swans_brief_listener *listener)
{
    return &((sidelink *)listener->mac)->sensing;
}

/* Compilers drop the calls of a function that only prefetches. */
static inline __attribute__((always_inline)) void prefetch_sums(const swans_brief_listener *listener)
{
    const sensing_state *self = sensing_of(listener);
    __builtin_prefetch(&self->signal_count, 1);
    __builtin_prefetch(self->sums, 1);
    __builtin_prefetch((const char *)self->sums + LINE_SIZE - 1, 1);
}

static inline __attribute__((always_inline)) void prefetch_layer(const swans_brief_listener *listener)
{
    __builtin_prefetch(listener->mac, 1);
    prefetch_sums(listener);
}

static void begin_slot(swans_audience *audience)
{
    const sidelink_frame *frame = (const sidelink_frame *)audience->transmission->frame;
    const power_group *footprint = footprint_of(frame->radio, frame->named[0].first, frame->named[0].length);
    unsigned group_count = frame->radio->group_count;
    swans_brief_listener listeners[LISTENERS_AT_ONCE];
    for (size_t first = 0; first < audience->count; first += LISTENERS_AT_ONCE) {
        size_t count = swans_list_listeners(audience, first, listeners, LISTENERS_AT_ONCE);
        for (size_t i = 0; i < count && i < LAYERS_AHEAD; i++)
            prefetch_sums(&listeners[i]);
        for (size_t i = 0; i < count; i++) {
            if (i + LAYERS_AHEAD < count)
                prefetch_sums(&listeners[i + LAYERS_AHEAD]);
            const swans_brief_listener *listener = &listeners[i];
            sensing_state *self = sensing_of(listener);
            float power = listener->power;
            self->signal_count++;
            self->in_air++;
            self->is_deaf = listener->is_transmitting;
            for (unsigned group = 0; group < group_count; group++) {
                self->sums[group].whole += power * footprint[group].whole;
                self->sums[group].control += power * footprint[group].control;
            }
            bool is_strong = power >= ((const sidelink_radio *)listener->config)->threshold;
            if (is_strong & !listener->is_transmitting & !listener->is_receiving)
                swans_report_reception(audience, first + i, true, SWANS_NOT_HEARD, 0);
        }
    }
}

static float not_negative(float value)
{
    return value > 0 ? value : 0;
}

/* The data meet all the power in the packet's sub-channels, except in LTE that in the blocks of its SCI. */
static inline background interference_at(const sensing_state *self, const signal_traits *signal, float power)
{
    if (self->signal_count == 1)
        return (background){0};
    announcement own = signal->frame->named[0];
    unsigned first = own.first;
    float control = self->sums[first / LANES].control[first % LANES] -
                    power * signal->footprint[first / LANES].control[first % LANES];
    float data = signal->sender->is_nr ? 0 : -control;
    for (unsigned each = first; each < first + own.length; each++)
        data +=
            self->sums[each / LANES].whole[each % LANES] - power * signal->footprint[each / LANES].whole[each % LANES];
    return (background){.control = not_negative(control), .data = not_negative(data)};
}

static bool has_expired(const sensed_reservation *old, const signal_traits *signal)
{
    int64_t age = (uint32_t)signal->slot - old->heard;
    return age > old->named.offset + slots_of_period(signal->sender, old->named.period);
}

static inline void note_reservations(sensing_state *self, const signal_traits *signal, float power)
{
    float over_threshold = power * signal->rsrp_share * self->rsrp_scale;
    if (!signal->reserves || over_threshold <= 1)
        return;
    int32_t doublings = (bits_of_float(over_threshold) >> FLOAT_MANTISSA_BITS) - FLOAT_BIAS;
    unsigned level = doublings < LEVELS - 1 ? (unsigned)doublings + 1 : LEVELS - 1;
    for (unsigned i = 0; i < signal->frame->named_count; i++) {
        if (!self->reservations || !has_expired(&self->reservations[self->next_reservation], signal))
            swans_sidelink_grow_reservations(self);
        sensed_reservation noted = {.heard = (uint32_t)signal->slot, .named = signal->frame->named[i]};
        noted.named.level = level % LEVELS;
        self->reservations[self->next_reservation++] = noted;
        if (self->next_reservation == self->reservation_capacity)
            self->next_reservation = 0;
    }
}

/* Returns LOST_NOISE, LOST_COLLISION or NOT_LOST. One draw decides both with the interference and without it. `sinr`
 * holds that of the earlier copies, and this copy's is added if its SCI is decoded. */
static inline unsigned decode(const swans_brief_listener *listener, const signal_traits *signal, float *sinr)
{
    const sidelink_radio *own = listener->config;
    sensing_state *self = sensing_of(listener);
    background noise = {.control = own->block_noise * (float)own->control_blocks,
                        .data = own->block_noise * (float)signal->format.data_blocks};
    background interference = interference_at(self, signal, listener->power);
    float control_power = listener->power * signal->format.control_share;
    float data_power = listener->power * signal->format.data_share;
    uint32_t draw = (uint32_t)(jist_mix(signal->frame->random_bits + self->address) >> 33);
    float earlier_sinr = *sinr;
    if (control_power >= own->least_control_sinr * (noise.control + interference.control)) {
        note_reservations(self, signal, listener->power);
        *sinr += data_power / (noise.data + interference.data);
        if (draw >= loss_at(signal->sender, *sinr))
            return NOT_LOST;
    }
    bool survives_noise = control_power >= own->least_control_sinr * noise.control &&
                          draw >= loss_at(signal->sender, earlier_sinr + data_power / noise.data);
    return survives_noise ? LOST_COLLISION : LOST_NOISE;
}

static void count_loss(const swans_brief_listener *listener, const signal_traits *signal, unsigned cause)
{
    const sidelink_frame *frame = signal->frame;
    swans_count(listener->mac, cause, 1);
    if (frame->has_origin)
        swans_sample(listener->mac, cause, swans_distance_at(listener->mac, jist_now(), frame->origin, frame->height));
}

static combined_packet *start_combining(sidelink *self, uint32_t packet_id)
{
    enum { SPARE_ENTRIES = 4 };
    if (self->combining.count >= self->combining_limit) {
        swans_table_expire(&self->combining, sizeof(combined_packet), offsetof(combined_packet, expires));
        self->combining_limit = 2 * self->combining.count + SPARE_ENTRIES;
    }
    combined_packet *made = swans_table_add(&self->combining, packet_id, sizeof *made);
    /* No deadline is longer. */
    made->expires = jist_now() + SWANS_SECOND;
    return made;
}

void swans_sidelink_stop_combining(sidelink *self)
{
    swans_table_free(&self->combining, sizeof(combined_packet));
}

/* For a radio that listens for the whole slot, or sends in it. */
static inline unsigned judge(const swans_brief_listener *listener, const signal_traits *signal, bool is_strong,
                             float *sinr)
{
    if (sensing_of(listener)->is_deaf)
        return LOST_HALF_DUPLEX;
    return is_strong ? decode(listener, signal, sinr) : LOST_WEAK;
}

static swans_fate fate_for(unsigned cause, bool is_strong)
{
    static const uint8_t fates[] = {[LOST_HALF_DUPLEX] = SWANS_WAS_SENDING,
                                    [LOST_NOISE] = SWANS_COLLIDED,
                                    [LOST_COLLISION] = SWANS_COLLIDED,
                                    [NOT_LOST] = SWANS_DECODED};
    return is_strong ? fates[cause] : SWANS_NOT_HEARD;
}

/* The copies of a packet are combined by adding their SINRs. The packet is delivered once, or else is lost once, for
 * the cause of its last copy. */
__attribute__((noinline)) static swans_fate receive_copy(const swans_brief_listener *listener,
                                                         const signal_traits *signal, bool is_strong, float *sinr)
{
    sidelink *self = (sidelink *)listener->mac;
    const sidelink_frame *frame = signal->frame;
    combined_packet *known = swans_table_find(&self->combining, frame->packet_id, sizeof *known);
    bool was_decoded = known && known->is_decoded;
    *sinr = known ? known->sinr : 0;
    unsigned cause = judge(listener, signal, is_strong, sinr);
    if (frame->copy + 1 == frame->copy_count) {
        if (known)
            swans_table_remove(&self->combining, frame->packet_id, sizeof *known);
        if (!was_decoded && cause != NOT_LOST)
            count_loss(listener, signal, cause);
    } else if (*sinr > 0) {
        known = known ? known : start_combining(self, frame->packet_id);
        known->sinr = *sinr;
        known->is_decoded |= cause == NOT_LOST;
    }
    return was_decoded ? SWANS_NOT_HEARD : fate_for(cause, is_strong);
}

static inline swans_fate receive(const swans_brief_listener *listener, const signal_traits *signal, float *sinr)
{
    const sensing_state *self = sensing_of(listener);
    bool is_strong = listener->power >= ((const sidelink_radio *)listener->config)->threshold;
    bool was_interrupted = self->is_off | (is_strong & !listener->is_receiving & !self->is_deaf);
    if (was_interrupted)
        return SWANS_NOT_HEARD;
    if (signal->frame->copy_count > 1)
        return receive_copy(listener, signal, is_strong, sinr);
    unsigned cause = judge(listener, signal, is_strong, sinr);
    if (cause != NOT_LOST)
        count_loss(listener, signal, cause);
    return fate_for(cause, is_strong);
}

/* Notes the RSSI of each sub-channel, and counts those that are busy (TS 36.214, 5.1.28 and 5.1.30). Codes past the
 * last sub-channel are 0, and fall on a row that is yet to be written. */
static inline void measure_slot(const swans_brief_listener *listener, const signal_traits *signal)
{
    const sidelink_radio *own = listener->config;
    sensing_state *self = sensing_of(listener);
    uint8_t unkept[MOST_SUBCHANNELS];
    uint8_t *row = unkept;
    if (self->keeps_rssi) {
        if (signal->slot >= self->cleared_until)
            swans_sidelink_clear_rssi(self, own, signal->slot);
        row = self->rssi + signal->rssi_offset;
    }
    integer_lanes busy = {0};
    for (unsigned group = 0; group < signal->sender->group_count; group++) {
        lanes rssi = 1 + self->sums[group].whole * own->rssi_scale;
        integer_lanes codes = ((integer_lanes)rssi - BITS_OF_ONE) >> RSSI_SHIFT;
        byte_lanes bytes = __builtin_convertvector(codes | (codes > UINT8_MAX), byte_lanes);
        memcpy(row + (size_t)group * LANES, &bytes, sizeof bytes);
        busy -= rssi >= own->busy_rssi;
    }
    int32_t busy_count = busy[0] + busy[1] + busy[2] + busy[3];
    if (busy_count)
        swans_add_busy_time(listener->mac, busy_count * signal->sender->subchannel_time);
}

static inline void finish_slot(const swans_brief_listener *listener, const signal_traits *signal)
{
    sensing_state *self = sensing_of(listener);
    if (!self->is_deaf && !self->is_off)
        measure_slot(listener, signal);
    self->signal_count = 0;
    for (unsigned group = 0; group < signal->sender->group_count; group++)
        self->sums[group] = (power_group){0};
}

static signal_traits traits_of(const sidelink_frame *frame)
{
    const sidelink_radio *sender = frame->radio;
    announcement own = frame->named[0];
    packet_format format = sender->formats[own.length];
    int64_t slot = jist_now() / sender->slot;
    return (signal_traits){.frame = frame,
                           .sender = sender,
                           .footprint = footprint_of(sender, own.first, own.length),
                           .format = format,
                           .slot = slot,
                           .rssi_offset = rssi_offset_of(sender, slot),
                           .rsrp_share = format.data_share / (float)(TONES_PER_BLOCK * format.data_blocks),
                           .reserves = own.period || frame->named_count > 1};
}

static inline __attribute__((always_inline)) void prefetch_rings(swans_audience *audience, size_t index,
                                                                 const swans_brief_listener *listener,
                                                                 const signal_traits *signal)
{
    const sensing_state *self = sensing_of(listener);
    if (self->rssi)
        __builtin_prefetch(self->rssi + signal->rssi_offset, 1);
    if (self->reservations && listener->is_receiving) {
        __builtin_prefetch(self->reservations + self->next_reservation, 1);
        swans_prefetch_delivery(audience, index);
    }
}

static void end_slot(swans_audience *audience)
{
    const signal_traits signal = traits_of((const sidelink_frame *)audience->transmission->frame);
    swans_brief_listener listeners[LISTENERS_AT_ONCE];
    for (size_t first = 0; first < audience->count; first += LISTENERS_AT_ONCE) {
        size_t count = swans_list_listeners(audience, first, listeners, LISTENERS_AT_ONCE);
        for (size_t i = 0; i < count && i < LAYERS_AHEAD; i++)
            prefetch_layer(&listeners[i]);
        for (size_t i = 0; i < count && i < RINGS_AHEAD; i++)
            prefetch_rings(audience, first + i, &listeners[i], &signal);
        for (size_t i = 0; i < count; i++) {
            if (i + LAYERS_AHEAD < count)
                prefetch_layer(&listeners[i + LAYERS_AHEAD]);
            if (i + RINGS_AHEAD < count)
                prefetch_rings(audience, first + i + RINGS_AHEAD, &listeners[i + RINGS_AHEAD], &signal);
            const swans_brief_listener *listener = &listeners[i];
            sensing_state *self = sensing_of(listener);
            /* The radio has gone to another vehicle since the signal began. */
            if (!self->in_air)
                continue;
            float sinr = 0;
            swans_fate fate = receive(listener, &signal, &sinr);
            bool is_last = --self->in_air == 0;
            if (is_last)
                finish_slot(listener, &signal);
            if (fate != SWANS_NOT_HEARD || (is_last && listener->is_receiving))
                swans_report_reception(audience, first + i, listener->is_receiving && !is_last, fate, sinr);
        }
    }
}

/* Each signal's end finds that the radio is no longer receiving. */
static void interrupt(const void *config, void *state, swans_fate fate)
{
    (void)config;
    (void)state;
    (void)fate;
}

/* There is no state but the MAC's. */
static void free_state(const void *config, void *state)
{
    (void)config;
    (void)state;
}

static const char *check_mac(const swans_model *mac)
{
    return mac == &swans_sidelink_mac.model ? NULL : "it needs the MAC sidelink, or the copy that was built with it";
}

static const char *check_neighbour(const void *config, const swans_radio_config *neighbour)
{
    const sidelink_radio *own = config;
    const sidelink_radio *other = (const sidelink_radio *)neighbour;
    bool is_same_pool = neighbour->standard == &swans_sidelink_standard && own->is_nr == other->is_nr &&
                        own->radio.frequency == other->radio.frequency && own->slot == other->slot &&
                        own->channel_blocks == other->channel_blocks && own->subchannels == other->subchannels &&
                        own->subchannel_blocks == other->subchannel_blocks;
    return is_same_pool ? NULL
                        : "all radios in a sidelink's band need one model, frequency, width, spacing and layout of "
                          "sub-channels";
}

const swans_receiver swans_sidelink_receiver = {.begin = begin_slot,
                                                .end = end_slot,
                                                .interrupt = interrupt,
                                                .free = free_state,
                                                .check_mac = check_mac,
                                                .check_neighbour = check_neighbour,
                                                .meters_busy_time = true};
