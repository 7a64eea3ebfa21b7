/* The frames of IEEE 802.15.4, with short addresses in one PAN. */
#ifndef SWANS_MODELS_MAC_IEEE802154_FRAME_H
#define SWANS_MODELS_MAC_IEEE802154_FRAME_H

#include <swans/swans.h>

/* With the 2 bytes of the check sequence. */
enum { SENSOR_ACK_SIZE = 5, SENSOR_OVERHEAD = 11, LARGEST_SENSOR_FRAME = 127 };

/* An ACK has no payload, and only its sequence number. */
typedef struct {
    swans_packet packet;
    swans_address to, from;
    uint8_t sequence;
    bool wants_ack;
} sensor_frame;

extern const swans_packet_type swans_sensor_frame_type;

/* A frame with the fields of `header`. */
const swans_packet *swans_sensor_frame(sensor_frame header, const swans_ip *payload);

#endif
