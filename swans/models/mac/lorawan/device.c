/* An end device: it sleeps, sends when it has something and the duty cycle allows, and then listens twice. */
#include "lorawan.h"

#include <math.h>

/* After this many uplinks with no downlink it asks for one, and then after each further lot it falls back a step. */
enum { ADR_ACK_LIMIT = 64, ADR_ACK_DELAY = 32, WINDOW_SYMBOLS = 8, SLOWEST_FACTOR = 12 };

static void set_asleep(lorawan *self, bool asleep)
{
    swans_radio_sleep(&self->layer, swans_own_interface(&self->layer), asleep);
}

void swans_device_start(lorawan *self)
{
    const lorawan_config *config = config_of(self);
    const swans_radio_config *radio = config->radio;
    double budget = radio->chooses_rate && !config->adr ? swans_link_budget(&self->layer) : -INFINITY;
    for (unsigned rate = 0; rate < DATA_RATES; rate++)
        if (radio->chooses_rate ? headroom(config, budget, rate) >= config->margin
                                : radio->standard->rates[rate] == radio->rate)
            self->device.rate = (uint8_t)rate;
    set_asleep(self, true);
}

static void send_uplink(lorawan *self)
{
    const lorawan_config *config = config_of(self);
    self->device.channel = (uint8_t)(config->channels > 1 ? jist_random_below(config->channels) : 0);
    lorawan_frame header = {.device = swans_own_address(&self->layer),
                            .counter = self->device.counter,
                            .rate = self->device.rate,
                            .channel = self->device.channel,
                            .power_step = self->device.power_step,
                            .is_confirmed = config->confirmed,
                            .uses_adr = config->adr,
                            .asks_for_downlink = self->device.unanswered >= ADR_ACK_LIMIT,
                            .has_adr_command = self->device.owes_adr_answer};
    self->device.uplink = (const lorawan_frame *)swans_lorawan_frame(header, self->device.packet);
    self->device.phase = SENDING;
    self->device.owes_adr_answer = self->device.is_answered = false;
    swans_count(&self->layer, COUNT_UPLINKS, 1);
    swans_count(&self->layer, COUNT_RETRIES, self->device.attempts++ > 0);
    swans_count(&self->layer, factor_counter(header.rate, false), 1);
    self->open_from =
        swans_lorawan_transmit(self, self->device.uplink, header.channel, header.rate, config->duty_cycle);
}

static void send_from(lorawan *self, jist_time time)
{
    swans_count(&self->layer, COUNT_DEFERRED, self->open_from > time);
    time = self->open_from > time ? self->open_from : time;
    self->device.phase = WAITING;
    if (time > jist_now())
        swans_schedule(&self->layer, time - jist_now(), TIMER_SEND, 0);
    else
        send_uplink(self);
}

void swans_device_send(lorawan *self, const swans_ip *packet)
{
    if (packet->packet.size > swans_lorawan_room(self->device.rate)) {
        swans_drop(&self->layer, DROP_TOO_LARGE, &packet->packet);
        swans_mac_done(&self->layer, SWANS_DISCARDED);
        return;
    }
    self->device.packet = packet;
    self->device.attempts = 0;
    self->device.counter++;
    send_from(self, self->device.uplink_end > jist_now() ? self->device.uplink_end : jist_now());
}

void swans_device_transmitted(lorawan *self)
{
    self->device.phase = AWAITING_SERVER;
    self->device.uplink_end = jist_now();
    swans_schedule(&self->layer, SERVER_DELAY, TIMER_SERVER, 0);
}

/* First back to full power, and then to ever lower rates. */
static void fall_back(lorawan *self)
{
    if (++self->device.unanswered < ADR_ACK_LIMIT + ADR_ACK_DELAY)
        return;
    self->device.unanswered = ADR_ACK_LIMIT;
    self->device.rate -= !self->device.power_step && self->device.rate;
    self->device.power_step = 0;
}

/* Its windows have closed, or will have by `time`. */
static void end_attempt(lorawan *self, jist_time time)
{
    const lorawan_config *config = config_of(self);
    bool is_answered = self->device.is_answered;
    if (config->confirmed && !is_answered && self->device.attempts < config->attempts) {
        send_from(self, time + swans_random_time(SWANS_SECOND, 3 * SWANS_SECOND));
        return;
    }
    if (config->confirmed)
        swans_count(&self->layer, is_answered ? COUNT_ACKNOWLEDGED : COUNT_UNACKNOWLEDGED, 1);
    if (config->adr && !is_answered)
        fall_back(self);
    swans_server_close(self, self->device.packet);
    self->device.packet = NULL;
    self->device.phase = READY;
    self->device.uplink_end = time;
    swans_mac_done(&self->layer, SWANS_SENT);
}

static jist_time window_length(const lorawan_config *config, unsigned rate)
{
    return swans_ticks(WINDOW_SYMBOLS * (double)(1U << (SLOWEST_FACTOR - rate)) / config->radio->standard->bandwidth);
}

static void await_window(lorawan *self, device_phase window)
{
    jist_time opens =
        self->device.uplink_end + (window == IN_FIRST_WINDOW ? FIRST_WINDOW : SECOND_WINDOW) - WINDOW_LEAD;
    self->device.phase = AWAITING_WINDOW;
    if (opens < jist_now())
        end_attempt(self, jist_now());
    else
        swans_schedule(&self->layer, opens - jist_now(), TIMER_OPEN, window);
}

/* Windows in which nothing can come matter only for their energy, and are passed over if that is not counted. */
static void hear_from_server(lorawan *self)
{
    const lorawan_frame *uplink = self->device.uplink;
    self->device.uplink = NULL;
    bool has_downlink = swans_server_decide(self, uplink);
    swans_release(&uplink->packet);
    if (has_downlink || !isnan(swans_energy_left(&self->layer)))
        await_window(self, IN_FIRST_WINDOW);
    else
        end_attempt(self, self->device.uplink_end + SECOND_WINDOW - WINDOW_LEAD + window_length(config_of(self), 0));
}

static void open_window(lorawan *self, device_phase window)
{
    const lorawan_config *config = config_of(self);
    unsigned rate = window == IN_FIRST_WINDOW ? self->device.rate : 0;
    self->device.phase = (uint8_t)window;
    swans_radio_tune(&self->layer, window == IN_FIRST_WINDOW ? self->device.channel : second_channel(config),
                     config->radio->standard->rates[rate]);
    set_asleep(self, false);
    swans_schedule(&self->layer, window_length(config, rate), TIMER_CLOSE, 0);
}

void swans_device_falls_idle(lorawan *self)
{
    swans_radio_listen(&self->layer, false);
    set_asleep(self, true);
    if (self->device.phase == IN_FIRST_WINDOW && !self->device.is_answered)
        await_window(self, IN_SECOND_WINDOW);
    else
        end_attempt(self, jist_now());
}

void swans_device_receive(lorawan *self, const lorawan_frame *frame)
{
    if (!frame->is_downlink || frame->device != swans_own_address(&self->layer))
        return;
    self->device.is_answered = true;
    self->device.unanswered = 0;
    if (frame->has_adr_command) {
        self->device.rate = frame->ordered_rate;
        self->device.power_step = frame->ordered_power_step;
        self->device.owes_adr_answer = true;
    }
}

void swans_device_timer(lorawan *self, unsigned kind, uint32_t value)
{
    if (kind == TIMER_SEND)
        send_uplink(self);
    else if (kind == TIMER_SERVER)
        hear_from_server(self);
    else if (kind == TIMER_OPEN)
        open_window(self, value);
    else if (swans_radio_receiving(&self->layer))
        swans_radio_listen(&self->layer, true);
    else
        swans_device_falls_idle(self);
}
