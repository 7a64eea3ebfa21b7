/* Frame exchanges: broadcast, DATA-ACK and RTS-CTS-DATA-ACK, with their retries. */
#include "dcf.h"

/* A duplicate follows its original closely, so senders that have long been silent can be forgotten. */
enum { REMEMBERED_SENDERS = 256 };

static contender *active(dcf *self)
{
    return contender_of(self, self->active_class);
}

/* Takes over the frame. */
static void transmit(dcf *self, wifi_frame *frame, double rate, unsigned counter)
{
    frame->from = swans_own_address(&self->layer);
    self->on_air = frame->kind;
    swans_count(&self->layer, counter, 1);
    swans_transmission *transmission = swans_new_transmission(&self->layer, &frame->packet);
    transmission->rate = rate;
    transmission->duration = air_time(config_of(self), frame->packet.size, rate);
    swans_radio_send(&self->layer, transmission);
    swans_release(&frame->packet);
}

static wifi_frame *control_frame(frame_kind kind, swans_address to, jist_time duration)
{
    wifi_frame *made = swans_new_wifi_frame(kind, false, NULL);
    made->to = to;
    made->duration = duration;
    return made;
}

static size_t data_size(const dcf_config *config, const contender *own)
{
    return config->data_overhead + own->packet->packet.size;
}

static bool needs_rts(const dcf_config *config, const contender *own)
{
    return own->to != SWANS_BROADCAST && data_size(config, own) > config->rts_threshold;
}

static bool controls_rate(const dcf_config *config, const contender *own)
{
    return config->rate_control != RATE_FIXED && own->to != SWANS_BROADCAST;
}

/* From the start of the data frame to the end of its ACK. */
static jist_time data_exchange_time(const dcf_config *config, const contender *own)
{
    if (own->to == SWANS_BROADCAST)
        return air_time(config, data_size(config, own), config->broadcast_rate);
    return air_time(config, data_size(config, own), config->rates[own->rate].data) + config->sifs +
           config->rates[own->rate].reply_time;
}

static void send_data(dcf *self)
{
    const dcf_config *config = config_of(self);
    contender *own = active(self);
    wifi_frame *frame = swans_new_wifi_frame(FRAME_DATA, config->has_classes, own->packet);
    frame->to = own->to;
    frame->sequence = own->sequence;
    frame->retry = own->is_retry;
    frame->is_outside_bss = config->is_outside_bss;
    frame->rate = own->rate;
    self->phase = PHASE_SENDING;
    own->is_retry = true;
    if (own->to == SWANS_BROADCAST) {
        transmit(self, frame, config->broadcast_rate, COUNT_BROADCASTS);
        return;
    }
    frame->duration = config->sifs + config->rates[own->rate].reply_time;
    transmit(self, frame, config->rates[own->rate].data, COUNT_DATA);
}

static void begin_exchange(dcf *self)
{
    const dcf_config *config = config_of(self);
    const contender *own = active(self);
    if (!needs_rts(config, own)) {
        send_data(self);
        return;
    }
    jist_time rest = 2 * config->sifs + config->rates[own->rate].reply_time + data_exchange_time(config, own);
    self->phase = PHASE_SENDING;
    wifi_frame *request = control_frame(FRAME_RTS, own->to, rest);
    request->rate = own->rate;
    transmit(self, request, config->rates[own->rate].control, COUNT_RTS);
}

void swans_dcf_packets_waiting(swans_layer *layer, swans_class access_class)
{
    dcf *self = (dcf *)layer;
    const dcf_config *config = config_of(self);
    if (access_class)
        swans_dcf_extras(self);
    contender *own = contender_of(self, access_class);
    if (own->packet)
        return;
    swans_outgoing next = swans_mac_take(layer, access_class, SWANS_ANY_NEIGHBOUR);
    own->packet = next.packet;
    own->to = next.to;
    own->sequence = (own->sequence + 1) % SEQUENCE_NUMBERS;
    own->is_retry = false;
    own->rate = config->usual_rate;
    if (controls_rate(config, own))
        swans_dcf_plan_rates(self, access_class);
    swans_dcf_offer(self, access_class);
}

static void let_go(dcf *self, unsigned access_class, swans_mac_outcome outcome)
{
    contender *own = contender_of(self, access_class);
    swans_outgoing in_hand = {.packet = own->packet, .to = own->to};
    own->packet = NULL;
    own->short_retries = own->long_retries = 0;
    own->window = config_of(self)->classes[access_class].cw_min;
    swans_dcf_draw_backoff(own);
    swans_mac_report(&self->layer, in_hand, outcome);
}

static bool fits_txop(dcf *self)
{
    const dcf_config *config = config_of(self);
    const contender *own = active(self);
    if (!own->packet)
        return false;
    jist_time handshake = needs_rts(config, own) ? air_time(config, RTS_SIZE, config->rates[own->rate].control) +
                                                       2 * config->sifs + config->rates[own->rate].reply_time
                                                 : 0;
    return jist_now() + config->sifs + handshake + data_exchange_time(config, own) <= self->extras->txop_end;
}

static void succeed(dcf *self, swans_mac_outcome outcome)
{
    const dcf_config *config = config_of(self);
    bool holds_txop = config->classes[self->active_class].txop && !self->answer;
    if (controls_rate(config, active(self)))
        swans_dcf_note_attempt(self, self->active_class, true);
    self->reply_overdue = false;
    self->phase = holds_txop ? PHASE_CLEARED : PHASE_CONTENDING;
    let_go(self, self->active_class, outcome);
    if (holds_txop && fits_txop(self)) {
        swans_schedule(&self->layer, config->sifs - SWANS_TURNAROUND, TIMER_NEXT_IN_TXOP, 0);
        return;
    }
    self->phase = PHASE_CONTENDING;
    swans_dcf_contend(self);
}

static void widen_window(dcf *self, unsigned access_class)
{
    contender *own = contender_of(self, access_class);
    uint32_t wider = 2U * own->window + 1;
    uint16_t widest = config_of(self)->classes[access_class].cw_max;
    own->window = wider < widest ? (uint16_t)wider : widest;
    swans_dcf_draw_backoff(own);
}

/* Minstrel's chain takes the place of the limits for data frames. */
static bool may_try_again(dcf *self, bool lacks_ack)
{
    const dcf_config *config = config_of(self);
    contender *own = active(self);
    bool is_planned =
        !lacks_ack || !controls_rate(config, own) || swans_dcf_note_attempt(self, self->active_class, false);
    if (lacks_ack && config->rate_control == RATE_MINSTREL)
        return is_planned;
    if (lacks_ack && needs_rts(config, own)) {
        own->long_retries++;
        return own->long_retries < config->long_retry_limit;
    }
    own->short_retries++;
    return own->short_retries < config->short_retry_limit;
}

static void miss_reply(dcf *self)
{
    bool goes_on = may_try_again(self, self->phase == PHASE_AWAITING_ACK);
    swans_count(&self->layer, goes_on ? COUNT_RETRIES : COUNT_FAILURES, 1);
    self->phase = PHASE_CONTENDING;
    self->reply_overdue = false;
    if (goes_on)
        widen_window(self, self->active_class);
    else
        let_go(self, self->active_class, SWANS_UNREACHABLE);
    swans_dcf_contend(self);
}

/* Of classes whose backoffs end together the highest sends, and the others back off as after a collision. */
static void take_access(dcf *self)
{
    static const unsigned highest_first[] = {SWANS_VOICE, SWANS_VIDEO, SWANS_BEST_EFFORT, SWANS_BACKGROUND};
    unsigned winners = swans_dcf_win_access(self);
    if (!winners)
        return;
    for (const unsigned *each = highest_first; winners; each++) {
        if (!(winners & 1U << *each))
            continue;
        winners &= ~(1U << *each);
        if (self->phase != PHASE_CONTENDING) {
            widen_window(self, *each);
            continue;
        }
        self->active_class = (uint8_t)*each;
        if (config_of(self)->classes[*each].txop)
            self->extras->txop_end = jist_now() + SWANS_TURNAROUND + config_of(self)->classes[*each].txop;
        begin_exchange(self);
    }
    swans_radio_listen(&self->layer, false);
}

void swans_dcf_transmitted(swans_layer *layer)
{
    dcf *self = (dcf *)layer;
    frame_kind sent = self->on_air;
    if (sent == FRAME_CTS || sent == FRAME_ACK) {
        self->answer = FRAME_NONE;
        swans_dcf_contend(self);
    } else if (active(self)->to == SWANS_BROADCAST) {
        succeed(self, SWANS_SENT);
    } else {
        const dcf_config *config = config_of(self);
        self->phase = sent == FRAME_RTS ? PHASE_AWAITING_CTS : PHASE_AWAITING_ACK;
        self->reply_timer = swans_arm(layer, config->sifs + config->slot + config->preamble, TIMER_REPLY_DUE, 0);
    }
}

/* A station that stops forgets its exchange and its backoffs, but not its sequence numbers. */
void swans_dcf_switched(swans_layer *layer, bool on)
{
    if (on)
        return;
    dcf *self = (dcf *)layer;
    jist_cancel(self->access_timer);
    jist_cancel(self->reply_timer);
    self->access_timer.bits = 0;
    self->phase = PHASE_CONTENDING;
    self->answer = FRAME_NONE;
    self->reply_overdue = false;
    for (unsigned i = 0; i < (self->extras ? SWANS_CLASSES : 1); i++) {
        contender *own = contender_of(self, i);
        swans_outgoing in_hand = {.packet = own->packet, .to = own->to};
        *own =
            (contender){.backoff = NO_BACKOFF, .window = config_of(self)->classes[i].cw_min, .sequence = own->sequence};
        if (in_hand.packet)
            swans_mac_report(layer, in_hand, SWANS_ABANDONED);
    }
}

/* The timers that last a SIFS cannot be cancelled, and so still come after the station has stopped. */
static bool is_obsolete(const dcf *self, unsigned kind)
{
    if (kind == TIMER_ANSWER)
        return self->answer == FRAME_NONE;
    return (kind == TIMER_DATA || kind == TIMER_NEXT_IN_TXOP) && self->phase != PHASE_CLEARED;
}

void swans_dcf_timer(swans_layer *layer, unsigned kind, uint32_t value)
{
    dcf *self = (dcf *)layer;
    if (is_obsolete(self, kind))
        return;
    if (kind == TIMER_ACCESS) {
        take_access(self);
    } else if (kind == TIMER_DATA) {
        send_data(self);
    } else if (kind == TIMER_NEXT_IN_TXOP) {
        begin_exchange(self);
    } else if (kind == TIMER_ANSWER && self->answer == FRAME_CTS && config_of(self)->cts_needs_idle &&
               swans_radio_busy(layer)) {
        self->answer = FRAME_NONE;
        swans_dcf_contend(self);
    } else if (kind == TIMER_ANSWER) {
        transmit(self, control_frame(self->answer, value, self->answer_duration),
                 config_of(self)->rates[self->answer_rate].control, self->answer == FRAME_CTS ? COUNT_CTS : COUNT_ACKS);
    } else if (swans_radio_receiving(layer)) {
        /* A frame began in time. Its end will tell whether it is the reply. */
        self->reply_overdue = true;
        swans_radio_listen(layer, true);
    } else {
        miss_reply(self);
    }
}

void swans_dcf_carrier(swans_layer *layer, bool busy)
{
    dcf *self = (dcf *)layer;
    if (busy)
        swans_dcf_freeze(self);
    else if (self->reply_overdue)
        miss_reply(self);
    else
        swans_dcf_contend(self);
}

static void answer_after_sifs(dcf *self, frame_kind kind, const wifi_frame *asked)
{
    if (self->answer || self->phase == PHASE_CLEARED)
        return;
    const dcf_config *config = config_of(self);
    swans_dcf_freeze(self);
    self->answer = (uint8_t)kind;
    self->answer_rate = asked->rate < config->rate_count ? asked->rate : 0;
    jist_time left =
        kind == FRAME_CTS ? asked->duration - config->sifs - config->rates[self->answer_rate].reply_time : 0;
    self->answer_duration = left > 0 ? left : 0;
    swans_schedule(&self->layer, config->sifs - SWANS_TURNAROUND, TIMER_ANSWER, asked->from);
}

static bool is_duplicate(dcf *self, const wifi_frame *frame)
{
    uint8_t access_class = frame->is_qos ? (uint8_t)swans_access_class((const swans_ip *)frame->packet.payload) : 0;
    size_t place = 0;
    while (place < self->sender_count &&
           (self->senders[place].sender != frame->from || self->senders[place].access_class != access_class))
        place++;
    bool known = place < self->sender_count;
    bool duplicate = known && frame->retry && self->senders[place].sequence == frame->sequence;
    if (!known && place == REMEMBERED_SENDERS) {
        place--;
    } else if (!known) {
        self->sender_count++;
        self->senders =
            swans_array_reserve(self->senders, &self->sender_capacity, self->sender_count, sizeof *self->senders);
    }
    memmove(self->senders + 1, self->senders, place * sizeof *self->senders);
    self->senders[0] = (last_heard){.sender = frame->from, .sequence = frame->sequence, .access_class = access_class};
    return duplicate;
}

__attribute__((noinline)) static void pass_up(dcf *self, const wifi_frame *frame)
{
    swans_mac_deliver(&self->layer, (const swans_ip *)frame->packet.payload, frame->from, frame->to);
}

static void receive_data(dcf *self, const wifi_frame *frame)
{
    answer_after_sifs(self, FRAME_ACK, frame);
    if (is_duplicate(self, frame)) {
        swans_count(&self->layer, COUNT_DUPLICATES, 1);
        swans_may_drop(&self->layer, DROP_MISTAKEN, frame->packet.payload);
        return;
    }
    pass_up(self, frame);
}

static void receive_own(dcf *self, const wifi_frame *frame)
{
    const dcf_config *config = config_of(self);
    if (frame->kind == FRAME_DATA) {
        receive_data(self, frame);
    } else if (frame->kind == FRAME_RTS && self->nav <= jist_now()) {
        answer_after_sifs(self, FRAME_CTS, frame);
    } else if (frame->kind == FRAME_CTS && self->phase == PHASE_AWAITING_CTS) {
        jist_cancel(self->reply_timer);
        self->phase = PHASE_CLEARED;
        self->reply_overdue = false;
        active(self)->short_retries = 0;
        swans_schedule(&self->layer, config->sifs - SWANS_TURNAROUND, TIMER_DATA, 0);
    } else if (frame->kind == FRAME_ACK && self->phase == PHASE_AWAITING_ACK) {
        jist_cancel(self->reply_timer);
        succeed(self, SWANS_CONFIRMED);
    }
}

static void overhear(dcf *self, const wifi_frame *frame)
{
    if (frame->duration && jist_now() + frame->duration > self->nav)
        self->nav = jist_now() + frame->duration;
    if (frame->kind == FRAME_DATA)
        pass_up(self, frame);
}

/* This and pass_up() are not inlined, so that the control frames of others need no registers saved. */
__attribute__((noinline)) static void receive_in_exchange(dcf *self, const wifi_frame *frame)
{
    if (frame->to == swans_own_address(&self->layer))
        receive_own(self, frame);
    else
        overhear(self, frame);
    if (self->reply_overdue)
        miss_reply(self);
}

void swans_dcf_receive(swans_layer *layer, const swans_packet *heard)
{
    dcf *self = (dcf *)layer;
    const wifi_frame *frame = (const wifi_frame *)heard;
    if (heard->type != &swans_wifi_type)
        return;
    if (frame->to == swans_own_address(layer) || self->reply_overdue)
        receive_in_exchange(self, frame);
    else
        overhear(self, frame);
}
