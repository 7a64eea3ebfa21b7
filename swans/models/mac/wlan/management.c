/* The queue of management frames, and the agreements on block acknowledgement (10.25.2). */
#include "wlan.h"

#include <string.h>

/* A station that has not answered by then has gone on to another channel. */
enum { PROBE_RESPONSE_ATTEMPTS = 3 };

void swans_wlan_add_errand(wlan *self, frame_kind kind, swans_address to, unsigned access_class, uint32_t value)
{
    for (size_t i = 0; i < self->errand_count; i++) {
        const errand *each = &self->errands[i];
        if (each->kind == kind && each->to == to && each->access_class == access_class && each->value == value)
            return;
    }
    self->errands =
        swans_array_reserve(self->errands, &self->errand_capacity, self->errand_count + (size_t)1, sizeof(errand));
    self->errands[self->errand_count++] = (errand){.kind = (uint8_t)kind,
                                                   .to = to,
                                                   .access_class = (uint8_t)access_class,
                                                   .value = value,
                                                   .sequence = take_sequence(self)};
    swans_wlan_offer(self, SWANS_VOICE);
}

static void remove_errand(wlan *self, uint32_t index)
{
    self->errand_count--;
    memmove(self->errands + index, self->errands + index + 1, (self->errand_count - index) * sizeof(errand));
    if (index == 0)
        self->is_errand_on_air = false;
}

void swans_wlan_cancel_errands(wlan *self, swans_address to)
{
    for (uint32_t i = self->errand_count; i--;)
        if (to == SWANS_ANY_NEIGHBOUR || self->errands[i].to == to)
            remove_errand(self, i);
}

/* The third address names the network: by its access point, or as any for a probe. */
static wlan_frame header_of(const wlan *self, const errand *what)
{
    const wlan_config *config = config_of(self);
    jist_time reply = swans_wlan_reply_time(config, non_ht_mode(config->basic_mcs, 20), ACK_SIZE);
    wlan_frame header = swans_wlan_data_header(self, what->to, what->access_class);
    header.kind = what->kind;
    header.direction = what->kind == FRAME_NULL ? header.direction : DIRECT;
    header.third = self->role == SWANS_WLAN_STATION ? what->to : header.third;
    header.duration = what->to == SWANS_BROADCAST ? 0 : (uint32_t)reply;
    header.sequence = what->sequence;
    header.is_retry = what->failures;
    header.dozes = what->kind == FRAME_NULL && what->value;
    return header;
}

const swans_packet *swans_wlan_management_frame(wlan *self, const errand *what)
{
    const wlan_config *config = config_of(self);
    management_frame fields = {.header = header_of(self, what),
                               .sender = config->own,
                               .colour = self->colour,
                               .basic_mcs = config->basic_mcs,
                               .channel = self->channel,
                               .primary = self->primary,
                               .beacon_interval = config->beacon_interval,
                               .timestamp = jist_now() - self->switched_on_at,
                               .value = what->value};
    if (what->kind == FRAME_NULL)
        return swans_wlan_make_frame(&fields.header, NULL);
    memcpy(fields.ssid, config->ssid, strlen(config->ssid));
    memcpy(fields.classes, config->classes, sizeof fields.classes);
    return swans_wlan_make_management(&fields);
}

void swans_wlan_send_errand(wlan *self)
{
    self->is_errand_on_air = true;
    swans_count(&self->layer, COUNT_MANAGEMENT, 1);
    swans_wlan_send_step(self, STEP_MANAGEMENT, swans_wlan_management_frame(self, self->errands),
                         non_ht_mode(config_of(self)->basic_mcs, 20));
}

void swans_wlan_finish_errand(wlan *self, const reply_frame *reply)
{
    if (!self->is_errand_on_air)
        return;
    const wlan_config *config = config_of(self);
    errand *first = self->errands;
    unsigned limit = first->kind == FRAME_PROBE_RESPONSE ? PROBE_RESPONSE_ATTEMPTS : config->retry_limit;
    self->is_errand_on_air = false;
    if (!reply && first->to != SWANS_BROADCAST && ++first->failures < limit)
        return;
    errand done = *first;
    remove_errand(self, 0);
    peer *other = reply ? find_peer(self, done.to) : NULL;
    if (other) {
        other->last_heard = jist_now();
        swans_wlan_note_result(config, other, 0, 0, &reply->feedback);
    }
    if (self->role == SWANS_ACCESS_POINT)
        swans_access_point_errand_done(self, &done, reply);
    else if (self->role == SWANS_WLAN_STATION)
        swans_station_errand_done(self, &done, reply);
}

static void accept_agreement(wlan *self, const management_frame *request)
{
    const wlan_frame *header = &request->header;
    peer *other =
        self->role == SWANS_ACCESS_POINT ? swans_access_point_admit(self, header) : find_peer(self, header->from);
    if (!other && self->role == SWANS_AD_HOC)
        other = swans_wlan_add_peer(self, header->from, NULL);
    if (!other)
        return;
    unsigned own_window = config_of(self)->own.window;
    unsigned window = own_window < request->sender.window ? own_window : request->sender.window;
    swans_wlan_open_window(self, other, header->access_class, request->value, window);
    swans_wlan_add_errand(self, FRAME_ADDBA_RESPONSE, header->from, header->access_class, window);
}

static void conclude_agreement(wlan *self, const management_frame *response)
{
    peer *other = find_peer(self, response->header.from);
    if (!other)
        return;
    originator *flow = &other->out[response->header.access_class];
    flow->agreement = AGREED;
    flow->window = (uint16_t)response->value;
    flow->request_failures = 0;
}

void swans_wlan_receive_management(wlan *self, const management_frame *frame, double power)
{
    if (frame->header.kind == FRAME_ADDBA_REQUEST)
        accept_agreement(self, frame);
    else if (frame->header.kind == FRAME_ADDBA_RESPONSE)
        conclude_agreement(self, frame);
    else if (self->role == SWANS_ACCESS_POINT)
        swans_access_point_receive(self, frame);
    else if (self->role == SWANS_WLAN_STATION)
        swans_station_receive(self, frame, power);
}
