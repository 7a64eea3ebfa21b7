/* The parameters, and what follows from them and the radio. */
#include "dcf.h"

#include <math.h>
#include <string.h>

/* 802.11b's, for a radio that has no standard. */
enum { PLAIN_SLOT = 20000, PLAIN_SIFS = 10000, PLAIN_PREAMBLE = 192000, PLAIN_CW_MIN = 31 };
#define PLAIN_BASIC_RATE 1e6
/* An MSDU, less LLC/SNAP. */
enum { LARGEST_PACKET = 2296 };

static const swans_counter counters[] = {
    [COUNT_DATA] = {"mac.data", "unicast data frames sent, retries included"},
    [COUNT_BROADCASTS] = {"mac.broadcasts", "broadcast frames sent"},
    [COUNT_RTS] = {"mac.rts", "RTS frames sent"},
    [COUNT_CTS] = {"mac.cts", "CTS frames sent"},
    [COUNT_ACKS] = {"mac.acks", "ACK frames sent"},
    [COUNT_RETRIES] = {"mac.retries", "attempts after a missing CTS or ACK"},
    [COUNT_FAILURES] = {"mac.failures", "packets given up at a retry limit"},
    [COUNT_DUPLICATES] = {"mac.duplicates", "frames acknowledged again but not passed up"},
    [DROP_MISTAKEN] = {"drops.false_duplicate", "a flow's datagram was taken for a copy of the frame before"},
    {0},
};

#define CHANGEABLE(...) SWANS_CHANGEABLE_PARAMETER(dcf_config, __VA_ARGS__)
#define PARAMETER(...) SWANS_PARAMETER(dcf_config, __VA_ARGS__)
static const swans_parameter parameters[] = {
    PARAMETER(rts_threshold, SWANS_INTEGER, "2347", 0, 1e9, "bytes", "longer unicast frames go after RTS and CTS"),
    PARAMETER(basic_rate, SWANS_REAL, "auto", 1, 1e11, "bit/s",
              "of control and broadcast frames; as the radio's standard says, or else 1e6"),
    PARAMETER(rate_control, SWANS_CHOICE, "fixed", 0, 0, "fixed|minstrel|aarf",
              "of unicast data, with a standard radio"),
    PARAMETER(edca, SWANS_CHOICE, "auto", 0, 0, "auto|false|true", "four classes by priority; on for 802.11p"),
    PARAMETER(ocb, SWANS_CHOICE, "auto", 0, 0, "auto|false|true",
              "outside a BSS, with longer AIFS and no TXOP; on for 802.11p"),
    PARAMETER(txop, SWANS_FLAG, "true", 0, 0, "", "under EDCA, voice and video may send several frames in a row"),
    CHANGEABLE(cw_min, SWANS_INTEGER, "auto", 0, 32767, "slots",
               "the first contention window; the standard's, or else 31"),
    CHANGEABLE(cw_max, SWANS_INTEGER, "1023", 0, 32767, "slots", "the widest"),
    PARAMETER(short_retry_limit, SWANS_INTEGER, "7", 1, 255, "attempts", "of an RTS, or of a frame sent without one"),
    PARAMETER(long_retry_limit, SWANS_INTEGER, "4", 1, 255, "attempts", "of a frame sent after RTS and CTS"),
    PARAMETER(slot, SWANS_TIME, "auto", 6e-6, 1, "s", "of the backoff; the standard's, or else 20e-6"),
    PARAMETER(sifs, SWANS_TIME, "auto", 5e-6, 1, "s",
              "between the frames of an exchange; the standard's, or else 10e-6"),
    PARAMETER(preamble, SWANS_TIME, "auto", 1e-6, 1, "s", "with the PLCP header; the standard's, or else 192e-6"),
    PARAMETER(cts_needs_idle, SWANS_FLAG, "false", 0, 0, "",
              "withholds a CTS while any signal is sensed, as ns-2 does"),
    {0},
};

static const char *choose_rates(dcf_config *config)
{
    const swans_radio_standard *standard = config->standard;
    bool has_basic_rate = !isnan(config->basic_rate);
    bool radio_has_it = !standard || !has_basic_rate;
    double control = has_basic_rate ? config->basic_rate : PLAIN_BASIC_RATE;
    config->broadcast_rate = standard && !has_basic_rate ? config->radio->rate : control;
    config->rate_count = (uint8_t)(standard ? standard->rate_count : 1);
    for (uint8_t i = 0; i < config->rate_count; i++) {
        double rate = standard ? standard->rates[i] : config->radio->rate;
        if (standard && !has_basic_rate && (standard->mandatory_rates >> i & 1 || !i))
            control = rate;
        config->rates[i].data = rate;
        config->rates[i].control = control;
        config->rates[i].reply_time = air_time(config, ACK_SIZE, control);
        config->usual_rate = rate == config->radio->rate ? i : config->usual_rate;
        radio_has_it |= rate == config->basic_rate;
    }
    return radio_has_it ? NULL : "the radio lacks the basic_rate";
}

static void choose_classes(dcf_config *config)
{
    /* In microseconds, for voice and for video. */
    static const jist_time ofdm_txop[] = {2080, 4096};
    static const jist_time dsss_txop[] = {3264, 6016};
    const jist_time *txop = config->standard && config->standard->is_ofdm ? ofdm_txop : dsss_txop;
    bool ocb = config->is_outside_bss;
    jist_time txop_unit = ocb || !config->txop ? 0 : SWANS_MICROSECOND;
    uint16_t usual = (uint16_t)config->cw_min;
    uint16_t half = usual ? (uint16_t)((usual - 1) / 2) : 0;
    uint16_t quarter = half ? (uint16_t)((half - 1) / 2) : 0;
    uint16_t widest = (uint16_t)config->cw_max;
    class_rules *classes = config->classes;
    classes[SWANS_BEST_EFFORT] = (class_rules){config->sifs + config->slot * (!config->has_classes ? 2
                                                                              : ocb                ? 6
                                                                                                   : 3),
                                               0, usual, widest};
    classes[SWANS_BACKGROUND] = (class_rules){config->sifs + config->slot * (ocb ? 9 : 7), 0, usual, widest};
    classes[SWANS_VIDEO] = (class_rules){config->sifs + config->slot * (ocb ? 3 : 2), txop[1] * txop_unit, half, usual};
    classes[SWANS_VOICE] = (class_rules){config->sifs + config->slot * 2, txop[0] * txop_unit, quarter, half};
}

static const char *configure(void *settings)
{
    const dcf_config *config = settings;
    return config->cw_min == SWANS_AUTO || config->cw_min <= config->cw_max ? NULL
                                                                            : "cw_min must not be more than cw_max";
}

static const char *suit_radio(void *settings, const swans_radio_config *radio)
{
    static const swans_radio_standard plain = {
        .slot = PLAIN_SLOT, .sifs = PLAIN_SIFS, .preamble = PLAIN_PREAMBLE, .cw_min = PLAIN_CW_MIN};
    dcf_config *config = settings;
    const swans_radio_standard *usual = radio->standard ? radio->standard : &plain;
    config->radio = radio;
    config->standard = radio->standard;
    if (usual->wlan && !usual->rate_count)
        return "that radio goes with the MAC wlan, which is its default";
    if (!usual->slot || usual->rate_count > MOST_RATES || (radio->standard && !usual->rate_count))
        return "that is no radio of 802.11";
    if (radio->standard && config->preamble >= 0)
        return "it brings its own preamble";
    if (!radio->standard && config->rate_control != RATE_FIXED)
        return "rate_control needs a radio with several rates, such as 802.11a";
    config->slot = config->slot < 0 ? usual->slot : config->slot;
    config->sifs = config->sifs < 0 ? usual->sifs : config->sifs;
    config->preamble = config->preamble < 0 ? usual->preamble : config->preamble;
    config->cw_min = config->cw_min == SWANS_AUTO ? usual->cw_min : config->cw_min;
    config->has_classes = config->edca == SWITCH_AUTO ? usual->is_for_vehicles : config->edca == SWITCH_ON;
    config->is_outside_bss = config->ocb == SWITCH_AUTO ? usual->is_for_vehicles : config->ocb == SWITCH_ON;
    config->data_overhead = DATA_OVERHEAD + (config->has_classes ? QOS_SIZE : 0);
    choose_classes(config);
    const char *fault = choose_rates(config);
    config->eifs_excess = config->sifs + (radio->standard ? usual->slowest_ack : config->rates[0].reply_time);
    return config->cw_min <= config->cw_max ? fault : "cw_max must not be less than the radio's cw_min";
}

/* A station answers at the rate of others, which may be faster than its own. */
static jist_time shortest_frame(const void *settings, double rate)
{
    const dcf_config *config = settings;
    unsigned fastest = config->rate_count - 1U;
    rate = config->rate_control == RATE_FIXED ? rate : config->rates[fastest].data;
    jist_time data = air_time(config, DATA_OVERHEAD + SWANS_IP_HEADER_SIZE, rate);
    return data < config->rates[fastest].reply_time ? data : config->rates[fastest].reply_time;
}

static jist_time shortest_gap(const void *config)
{
    return ((const dcf_config *)config)->sifs;
}

static jist_time broadcast_time(const void *settings, size_t size)
{
    const dcf_config *config = settings;
    return air_time(config, config->data_overhead + size, config->broadcast_rate);
}

static bool has_classes(const void *config)
{
    return ((const dcf_config *)config)->has_classes;
}

static size_t largest_packet(const void *config)
{
    return ((const dcf_config *)config)->standard ? LARGEST_PACKET : 0;
}

static contender new_contender(const dcf *self, unsigned access_class)
{
    return (contender){.backoff = NO_BACKOFF, .window = config_of(self)->classes[access_class].cw_min};
}

dcf_extras *swans_dcf_extras(dcf *self)
{
    if (self->extras)
        return self->extras;
    self->extras = jist_alloc_zeroed(sizeof *self->extras);
    for (unsigned i = 1; i < SWANS_CLASSES; i++)
        *contender_of(self, i) = new_contender(self, i);
    return self->extras;
}

static void start(swans_layer *layer)
{
    dcf *self = (dcf *)layer;
    self->first = new_contender(self, SWANS_BEST_EFFORT);
}

/* A backoff that has been drawn runs on. The next is drawn from the window that the same failures would now give. */
static void changed(swans_layer *layer, const void *old_config)
{
    dcf *self = (dcf *)layer;
    const dcf_config *old = old_config;
    for (unsigned i = 0; i < (self->extras ? SWANS_CLASSES : 1); i++) {
        const class_rules *rules = &config_of(self)->classes[i];
        if (rules->cw_min == old->classes[i].cw_min && rules->cw_max == old->classes[i].cw_max)
            continue;
        contender *own = contender_of(self, i);
        uint32_t window = rules->cw_min;
        for (uint32_t earlier = old->classes[i].cw_min; earlier < own->window; earlier = 2 * earlier + 1)
            window = 2 * window + 1;
        own->window = window < rules->cw_max ? (uint16_t)window : rules->cw_max;
    }
}

static void stop(swans_layer *layer)
{
    dcf *self = (dcf *)layer;
    if (self->extras)
        swans_dcf_forget_rates(self);
    jist_free(self->extras, sizeof *self->extras);
    jist_free(self->senders, self->sender_capacity * sizeof *self->senders);
}

static const swans_mac_model ieee80211 = {
    .model =
        {
            .kind = SWANS_MAC,
            .name = "802.11",
            .help = "the DCF and EDCA of 802.11, without a base station",
            .parameters = parameters,
            .counters = counters,
            .config_size = sizeof(dcf_config),
            .layer_size = sizeof(dcf),
            .configure = configure,
            .start = start,
            .stop = stop,
            .timer = swans_dcf_timer,
            .self_contained = true,
            .shortest_gap = shortest_gap,
            .suit_radio = suit_radio,
            .changed = changed,
        },
    .acknowledges = true,
    .shortest_frame = shortest_frame,
    .packets_waiting = swans_dcf_packets_waiting,
    .receive = swans_dcf_receive,
    .transmitted = swans_dcf_transmitted,
    .carrier = swans_dcf_carrier,
    .switched = swans_dcf_switched,
    .link_type = SWANS_LINKTYPE_IEEE802_11,
    .has_classes = has_classes,
    .largest_packet = largest_packet,
    .broadcast_time = broadcast_time,
};
SWANS_REGISTER(ieee80211);
