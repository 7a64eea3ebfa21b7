/* LoRaWAN class A, with Europe's rules. device.c is an end device, gateway.c a gateway, and server.c the network
 * server.
 *
 * The server keeps nothing but what it knows of each device. So its part for a device runs on that device's node, where
 * the gateways reach it by wire, and a million devices share no state. */
#ifndef SWANS_MODELS_MAC_LORAWAN_LORAWAN_H
#define SWANS_MODELS_MAC_LORAWAN_LORAWAN_H

#include <swans/swans.h>

/* A data rate is an index into the radio's rates, from 0 for SF12. */
enum { DATA_RATES = 6, UPLINK_OVERHEAD = 13, DOWNLINK_SIZE = 12, ADR_REQUEST_SIZE = 5, ADR_ANSWER_SIZE = 2 };
/* The power falls in steps of 2 dB. */
enum { POWER_STEPS = 7, POWER_STEP_DB = 2 };

/* From the end of an uplink: the gateways' reports arrive, the server decides, and the two windows open. */
#define BACKHAUL_DELAY (200 * SWANS_MILLISECOND)
#define SERVER_DELAY (300 * SWANS_MILLISECOND)
#define FIRST_WINDOW SWANS_SECOND
#define SECOND_WINDOW (2 * SWANS_SECOND)
/* A device listens from this long before a downlink could start. */
#define WINDOW_LEAD (20 * SWANS_MICROSECOND)

typedef struct {
    swans_nodes gateways;
    uint32_t channels, attempts;
    double duty_cycle, margin;
    bool confirmed, adr;
    const swans_radio_config *radio;
} lorawan_config;

typedef struct {
    swans_packet packet;
    swans_address device;
    uint16_t counter;
    uint8_t rate, channel, power_step;
    bool is_downlink, is_confirmed, acknowledges;
    /* Up: whether the device takes orders, asks for any downlink, and answers an order. Down: whether this is an order.
     */
    bool uses_adr, asks_for_downlink, has_adr_command;
    uint8_t ordered_rate, ordered_power_step;
} lorawan_frame;

extern const swans_packet_type swans_lorawan_frame_type;

/* A frame with the fields of `header`. `payload` is for an uplink. */
const swans_packet *swans_lorawan_frame(lorawan_frame header, const swans_ip *payload);

/* What goes by wire: a gateway's report on an uplink, or the server's order for a downlink. Its payload is that frame.
 */
typedef struct {
    swans_packet packet;
    swans_address gateway;
    float dbm;
    uint8_t fate;
} backhaul_message;

/* What the server knows of a device. */
typedef struct {
    /* Of the present uplink: the gateway that heard it best, and of the fates that were reported, the nearest to
     * success. */
    swans_address best_gateway;
    float best_dbm;
    /* The greatest of the uplinks since ADR last decided, and their count. */
    float recent_dbm;
    uint8_t recent_count, fate;
    /* Whether the device's packet has been delivered, whichever attempt it was. */
    bool has_packet;
} device_record;

typedef enum {
    READY,
    WAITING,
    SENDING,
    AWAITING_SERVER,
    AWAITING_WINDOW,
    IN_FIRST_WINDOW,
    IN_SECOND_WINDOW
} device_phase;

typedef struct {
    swans_layer layer;
    /* When the duty cycle next allows a frame on the channels of uplinks. */
    jist_time open_from;
    bool is_gateway;
    union {
        struct {
            const swans_ip *packet;
            /* Its last uplink, until the server has decided on it. */
            const lorawan_frame *uplink;
            /* When that ended, and once its packet is done with, when its windows close. */
            jist_time uplink_end;
            uint16_t counter, unanswered;
            uint8_t phase, rate, power_step, attempts, channel;
            bool is_answered, owes_adr_answer;
            device_record record;
        } device;
        struct {
            /* The same for the channel of the second window. */
            jist_time second_open_from;
            /* The downlinks that wait for each window, in the order of their times. */
            struct waiting_downlink *waiting[2];
        } gateway;
    };
} lorawan;

enum { TIMER_SEND, TIMER_SERVER, TIMER_OPEN, TIMER_CLOSE, TIMER_DOWNLINK };

enum {
    COUNT_UPLINKS,
    COUNT_RETRIES,
    COUNT_DUPLICATES,
    COUNT_DEFERRED,
    COUNT_ACKNOWLEDGED,
    COUNT_UNACKNOWLEDGED,
    COUNT_FIRST_WINDOW,
    COUNT_SECOND_WINDOW,
    COUNT_NO_WINDOW,
    COUNT_ADR_ORDERS,
    DROP_OUT_OF_RANGE,
    DROP_COLLISION,
    DROP_NO_DEMODULATOR,
    DROP_GATEWAY_SENDING,
    DROP_TOO_LARGE,
    DROP_NO_UPLINK,
    /* For each spreading factor from SF7 on: the frames sent, and those received. */
    COUNT_BY_FACTOR,
};

static inline const lorawan_config *config_of(const lorawan *self)
{
    return swans_config(&self->layer);
}

static inline unsigned factor_counter(unsigned rate, bool received)
{
    return COUNT_BY_FACTOR + 2 * (DATA_RATES - 1 - rate) + received;
}

/* In dB: by how much a frame of this power is above what a gateway needs at a data rate. */
static inline double headroom(const lorawan_config *config, double dbm, unsigned rate)
{
    return dbm - config->radio->threshold - 2.5 * rate;
}

static inline unsigned second_channel(const lorawan_config *config)
{
    return config->channels;
}

/* Sends a frame, and returns when its band may be used again. */
jist_time swans_lorawan_transmit(lorawan *self, const lorawan_frame *frame, unsigned channel, unsigned rate,
                                 double duty_cycle);
void swans_lorawan_wire(lorawan *self, swans_address to, const lorawan_frame *frame, swans_fate fate, double dbm);
size_t swans_lorawan_room(unsigned rate);

void swans_device_start(lorawan *self);
void swans_device_send(lorawan *self, const swans_ip *packet);
void swans_device_transmitted(lorawan *self);
void swans_device_receive(lorawan *self, const lorawan_frame *frame);
void swans_device_timer(lorawan *self, unsigned kind, uint32_t value);
/* A window has closed, or the frame that kept it open has ended. */
void swans_device_falls_idle(lorawan *self);

void swans_gateway_take_order(lorawan *self, const lorawan_frame *frame);
void swans_gateway_timer(lorawan *self, unsigned window);
void swans_gateway_stop(lorawan *self);

void swans_server_take_report(lorawan *self, const backhaul_message *report);
/* Once all reports are in. Returns whether it has ordered a downlink. */
bool swans_server_decide(lorawan *self, const lorawan_frame *uplink);
/* The device is done with its packet: counts the cause if that never arrived. */
void swans_server_close(lorawan *self, const swans_ip *packet);

#endif
