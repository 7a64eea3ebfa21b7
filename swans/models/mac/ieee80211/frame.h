/* The frames of IEEE 802.11. */
#ifndef SWANS_MODELS_MAC_IEEE80211_FRAME_H
#define SWANS_MODELS_MAC_IEEE80211_FRAME_H

#include <swans/packet.h>

typedef enum { FRAME_NONE, FRAME_DATA, FRAME_RTS, FRAME_CTS, FRAME_ACK } frame_kind;

/* Sizes include the 4 bytes of the frame check sequence, and for data, 8 of LLC/SNAP. QoS data has 2 more. */
enum {
    RTS_SIZE = 20,
    CTS_SIZE = 14,
    ACK_SIZE = 14,
    DATA_OVERHEAD = 36,
    QOS_SIZE = 2,
    FCS_SIZE = 4,
    SEQUENCE_NUMBERS = 4096
};

typedef struct {
    swans_packet packet;
    /* CTS and ACK carry no sender. */
    swans_address to, from;
    /* How long the medium stays reserved after this frame. */
    jist_time duration;
    uint16_t sequence;
    uint8_t kind;
    bool retry, is_qos, is_outside_bss;
    /* For a standard radio: which of its rates the frame has. */
    uint8_t rate;
} wifi_frame;

extern const swans_packet_type swans_wifi_type;

/* The frame's other fields are zero. `payload` is for data frames. */
wifi_frame *swans_new_wifi_frame(frame_kind kind, bool is_qos, const swans_ip *payload);

#endif
