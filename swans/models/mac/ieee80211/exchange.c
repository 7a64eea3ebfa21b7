/* Frame exchanges: broadcast, DATA-ACK and RTS-CTS-DATA-ACK, with their retries. */
#include "dcf.h"

/* A duplicate follows its original closely, so senders that have long been silent can be forgotten. */
enum { REMEMBERED_SENDERS = 256 };

enum {
    COUNT_DATA,
    COUNT_BROADCASTS,
    COUNT_RTS,
    COUNT_CTS,
    COUNT_ACKS,
    COUNT_RETRIES,
    COUNT_FAILURES,
    COUNT_DUPLICATES,
    DROP_MISTAKEN
};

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

#define PARAMETER(...) SWANS_PARAMETER(dcf_config, __VA_ARGS__)
static const swans_parameter parameters[] = {
    PARAMETER(rts_threshold, SWANS_INTEGER, "2347", 0, 1e9, "bytes", "longer unicast frames go after RTS and CTS"),
    PARAMETER(basic_rate, SWANS_REAL, "1e6", 1, 1e11, "bit/s", "of control and broadcast frames"),
    PARAMETER(cw_min, SWANS_INTEGER, "31", 0, 32767, "slots", "the first contention window"),
    PARAMETER(cw_max, SWANS_INTEGER, "1023", 0, 32767, "slots", "the widest"),
    PARAMETER(short_retry_limit, SWANS_INTEGER, "7", 1, 255, "attempts", "of an RTS, or of a frame sent without one"),
    PARAMETER(long_retry_limit, SWANS_INTEGER, "4", 1, 255, "attempts", "of a frame sent after RTS and CTS"),
    PARAMETER(slot, SWANS_TIME, "20e-6", 6e-6, 1, "s", "of the backoff"),
    PARAMETER(sifs, SWANS_TIME, "10e-6", 5e-6, 1, "s", "between the frames of an exchange"),
    PARAMETER(preamble, SWANS_TIME, "192e-6", 1e-6, 1, "s", "with the PLCP header, before every frame"),
    PARAMETER(cts_needs_idle, SWANS_FLAG, "false", 0, 0, "",
              "withholds a CTS while any signal is sensed, as ns-2 does"),
    {0},
};

static jist_time air_time(const dcf_config *config, size_t bytes, double rate)
{
    return config->preamble + swans_ticks(8.0 * (double)bytes / rate);
}

static const char *configure(void *settings)
{
    dcf_config *config = settings;
    config->difs = config->sifs + 2 * config->slot;
    config->ack_time = air_time(config, ACK_SIZE, config->basic_rate);
    config->cts_time = air_time(config, CTS_SIZE, config->basic_rate);
    config->eifs = config->sifs + config->ack_time + config->difs;
    return config->cw_min <= config->cw_max ? NULL : "cw_min must not be more than cw_max";
}

static jist_time shortest_frame(const void *settings, double rate)
{
    const dcf_config *config = settings;
    jist_time data = air_time(config, DATA_OVERHEAD + SWANS_IP_HEADER_SIZE, rate);
    return data < config->ack_time ? data : config->ack_time;
}

static void start(swans_layer *layer)
{
    dcf *self = (dcf *)layer;
    self->backoff = NO_BACKOFF;
    self->window = (uint16_t)config_of(self)->cw_min;
}

static void stop(swans_layer *layer)
{
    dcf *self = (dcf *)layer;
    jist_free(self->senders, self->sender_capacity * sizeof *self->senders);
}

static void transmit(dcf *self, wifi_frame header, double rate, unsigned counter)
{
    header.from = swans_own_address(&self->layer);
    const swans_packet *frame = swans_wifi_frame(header, header.kind == FRAME_DATA ? self->packet : NULL);
    self->on_air = header.kind;
    swans_count(&self->layer, counter, 1);
    swans_radio_transmit(&self->layer, frame, air_time(config_of(self), frame->size, rate), rate);
    swans_release(frame);
}

static size_t data_size(const dcf *self)
{
    return DATA_OVERHEAD + self->packet->packet.size;
}

static bool needs_rts(const dcf *self)
{
    return self->to != SWANS_BROADCAST && data_size(self) > config_of(self)->rts_threshold;
}

static void send_data(dcf *self)
{
    const dcf_config *config = config_of(self);
    wifi_frame header = {.kind = FRAME_DATA, .to = self->to, .sequence = self->sequence, .retry = self->is_retry};
    self->phase = PHASE_SENDING;
    self->is_retry = true;
    if (self->to == SWANS_BROADCAST) {
        transmit(self, header, config->basic_rate, COUNT_BROADCASTS);
        return;
    }
    header.duration = config->sifs + config->ack_time;
    transmit(self, header, swans_radio_rate(&self->layer), COUNT_DATA);
}

static void send_rts(dcf *self)
{
    const dcf_config *config = config_of(self);
    jist_time data_time = air_time(config, data_size(self), swans_radio_rate(&self->layer));
    self->phase = PHASE_SENDING;
    transmit(self,
             (wifi_frame){.kind = FRAME_RTS,
                          .to = self->to,
                          .duration = 3 * config->sifs + config->cts_time + data_time + config->ack_time},
             config->basic_rate, COUNT_RTS);
}

static void send(swans_layer *layer, const swans_ip *packet, swans_address to)
{
    dcf *self = (dcf *)layer;
    self->packet = packet;
    self->to = to;
    self->sequence = (self->sequence + 1) % SEQUENCE_NUMBERS;
    self->is_retry = false;
    swans_dcf_contend(self);
}

static void back_off(dcf *self)
{
    self->phase = PHASE_CONTENDING;
    self->reply_overdue = false;
    swans_dcf_draw_backoff(self);
}

static void finish(dcf *self, swans_mac_outcome outcome)
{
    self->packet = NULL;
    self->short_retries = self->long_retries = 0;
    self->window = (uint16_t)config_of(self)->cw_min;
    back_off(self);
    swans_mac_done(&self->layer, outcome);
    swans_dcf_contend(self);
}

static void miss_reply(dcf *self)
{
    const dcf_config *config = config_of(self);
    bool is_long = self->phase == PHASE_AWAITING_ACK && needs_rts(self);
    if (is_long ? ++self->long_retries >= config->long_retry_limit
                : ++self->short_retries >= config->short_retry_limit) {
        swans_count(&self->layer, COUNT_FAILURES, 1);
        finish(self, SWANS_UNREACHABLE);
        return;
    }
    swans_count(&self->layer, COUNT_RETRIES, 1);
    uint32_t wider = 2U * self->window + 1;
    self->window = (uint16_t)(wider < config->cw_max ? wider : config->cw_max);
    back_off(self);
    swans_dcf_contend(self);
}

static void transmitted(swans_layer *layer)
{
    dcf *self = (dcf *)layer;
    frame_kind sent = self->on_air;
    if (sent == FRAME_CTS || sent == FRAME_ACK) {
        self->answer = FRAME_NONE;
        swans_dcf_contend(self);
    } else if (self->to == SWANS_BROADCAST) {
        finish(self, SWANS_SENT);
    } else {
        const dcf_config *config = config_of(self);
        self->phase = sent == FRAME_RTS ? PHASE_AWAITING_CTS : PHASE_AWAITING_ACK;
        self->reply_timer = swans_arm(layer, config->sifs + config->slot + config->preamble, TIMER_REPLY_DUE, 0);
    }
}

static void timer(swans_layer *layer, unsigned kind, uint32_t value)
{
    dcf *self = (dcf *)layer;
    if (kind == TIMER_ACCESS) {
        if (swans_dcf_win_access(self))
            (needs_rts(self) ? send_rts : send_data)(self);
    } else if (kind == TIMER_DATA) {
        send_data(self);
    } else if (kind == TIMER_ANSWER && self->answer == FRAME_CTS && config_of(self)->cts_needs_idle &&
               swans_radio_busy(layer)) {
        self->answer = FRAME_NONE;
        swans_dcf_contend(self);
    } else if (kind == TIMER_ANSWER) {
        transmit(self, (wifi_frame){.kind = self->answer, .to = value, .duration = self->answer_duration},
                 config_of(self)->basic_rate, self->answer == FRAME_CTS ? COUNT_CTS : COUNT_ACKS);
    } else if (swans_radio_receiving(layer)) {
        /* A frame began in time. Its end will tell whether it is the reply. */
        self->reply_overdue = true;
        swans_radio_listen(layer, true);
    } else {
        miss_reply(self);
    }
}

static void carrier(swans_layer *layer, bool busy)
{
    dcf *self = (dcf *)layer;
    if (busy)
        swans_dcf_freeze(self);
    else if (self->reply_overdue)
        miss_reply(self);
    else
        swans_dcf_contend(self);
}

static void answer_after_sifs(dcf *self, frame_kind kind, swans_address to, jist_time duration)
{
    if (self->answer || self->phase == PHASE_CLEARED)
        return;
    swans_dcf_freeze(self);
    self->answer = (uint8_t)kind;
    self->answer_duration = duration > 0 ? duration : 0;
    swans_schedule(&self->layer, config_of(self)->sifs - SWANS_TURNAROUND, TIMER_ANSWER, to);
}

static bool is_duplicate(dcf *self, const wifi_frame *frame)
{
    size_t place = 0;
    while (place < self->sender_count && self->senders[place].sender != frame->from)
        place++;
    bool known = place < self->sender_count;
    bool duplicate = known && frame->retry && self->senders[place].sequence == frame->sequence;
    if (!known && place == REMEMBERED_SENDERS) {
        place--;
    } else if (!known && self->sender_count++ == self->sender_capacity) {
        size_t size = self->sender_capacity * sizeof *self->senders;
        self->sender_capacity = (uint16_t)(self->sender_capacity ? 2 * self->sender_capacity : 2);
        self->senders = jist_resize(self->senders, size, self->sender_capacity * sizeof *self->senders);
    }
    memmove(self->senders + 1, self->senders, place * sizeof *self->senders);
    self->senders[0] = (last_heard){frame->from, frame->sequence};
    return duplicate;
}

static void receive_data(dcf *self, const wifi_frame *frame)
{
    answer_after_sifs(self, FRAME_ACK, frame->from, 0);
    if (is_duplicate(self, frame)) {
        swans_count(&self->layer, COUNT_DUPLICATES, 1);
        swans_may_drop(&self->layer, DROP_MISTAKEN, frame->packet.payload);
        return;
    }
    swans_mac_deliver(&self->layer, (const swans_ip *)frame->packet.payload, frame->from, frame->to);
}

static void receive_own(dcf *self, const wifi_frame *frame)
{
    const dcf_config *config = config_of(self);
    if (frame->kind == FRAME_DATA) {
        receive_data(self, frame);
    } else if (frame->kind == FRAME_RTS && self->nav <= jist_now()) {
        answer_after_sifs(self, FRAME_CTS, frame->from, frame->duration - config->sifs - config->cts_time);
    } else if (frame->kind == FRAME_CTS && self->phase == PHASE_AWAITING_CTS) {
        jist_cancel(self->reply_timer);
        self->phase = PHASE_CLEARED;
        self->reply_overdue = false;
        self->short_retries = 0;
        swans_schedule(&self->layer, config->sifs - SWANS_TURNAROUND, TIMER_DATA, 0);
    } else if (frame->kind == FRAME_ACK && self->phase == PHASE_AWAITING_ACK) {
        jist_cancel(self->reply_timer);
        finish(self, SWANS_CONFIRMED);
    }
}

static void receive(swans_layer *layer, const swans_packet *heard)
{
    dcf *self = (dcf *)layer;
    const wifi_frame *frame = (const wifi_frame *)heard;
    if (heard->type != &swans_wifi_type)
        return;
    if (frame->to == swans_own_address(layer)) {
        receive_own(self, frame);
    } else {
        if (frame->duration && jist_now() + frame->duration > self->nav)
            self->nav = jist_now() + frame->duration;
        if (frame->kind == FRAME_DATA)
            swans_mac_deliver(layer, (const swans_ip *)heard->payload, frame->from, frame->to);
    }
    if (self->reply_overdue)
        miss_reply(self);
}

static const swans_mac_model ieee80211 = {
    {SWANS_MAC, "802.11", "the distributed coordination function of 802.11b", parameters, counters, sizeof(dcf_config),
     sizeof(dcf), configure, start, stop, timer, .self_contained = true},
    .acknowledges = true,
    .shortest_frame = shortest_frame,
    .send = send,
    .receive = receive,
    .transmitted = transmitted,
    .carrier = carrier,
    .link_type = SWANS_LINKTYPE_IEEE802_11,
};
SWANS_REGISTER(ieee80211);
