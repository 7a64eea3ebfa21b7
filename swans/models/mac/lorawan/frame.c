/* The frames of LoRaWAN 1.0. Nothing is encrypted, and the integrity code is zero. */
#include "lorawan.h"

#include <string.h>

enum {
    UNCONFIRMED_UP = 0x40,
    UNCONFIRMED_DOWN = 0x60,
    CONFIRMED_UP = 0x80,
    ADR = 0x80,
    ADR_ACK_REQUEST = 0x40,
    ACK = 0x20
};
enum { LINK_ADR = 3, ALL_ACCEPTED = 7, APPLICATION_PORT = 1, INTEGRITY_SIZE = 4 };

static size_t options_size(const lorawan_frame *frame)
{
    return !frame->has_adr_command ? 0 : frame->is_downlink ? ADR_REQUEST_SIZE : ADR_ANSWER_SIZE;
}

static void write_frame(const swans_packet *header, const swans_ip *ip, uint8_t *bytes)
{
    (void)ip;
    const lorawan_frame *frame = (const lorawan_frame *)header;
    const uint8_t options[2][ADR_REQUEST_SIZE] = {
        {LINK_ADR, ALL_ACCEPTED}, {LINK_ADR, (uint8_t)(frame->ordered_rate << 4 | frame->ordered_power_step), 0xff}};
    *bytes++ = frame->is_downlink ? UNCONFIRMED_DOWN : frame->is_confirmed ? CONFIRMED_UP : UNCONFIRMED_UP;
    bytes = swans_put32(bytes, __builtin_bswap32(frame->device));
    *bytes++ = (uint8_t)((frame->uses_adr ? ADR : 0) | (frame->asks_for_downlink ? ADR_ACK_REQUEST : 0) |
                         (frame->acknowledges ? ACK : 0) | options_size(frame));
    bytes = swans_put16(bytes, __builtin_bswap16(frame->counter));
    bytes = (uint8_t *)memcpy(bytes, options[frame->is_downlink], options_size(frame)) + options_size(frame);
    if (!header->payload)
        return;
    *bytes++ = APPLICATION_PORT;
    /* The integrity code counts as part of the header, but goes last. */
    memset((uint8_t *)memmove(bytes, bytes + INTEGRITY_SIZE, header->payload->size) + header->payload->size, 0,
           INTEGRITY_SIZE);
}

const swans_packet_type swans_lorawan_frame_type = {"lorawan", write_frame};

const swans_packet *swans_lorawan_frame(lorawan_frame header, const swans_ip *payload)
{
    lorawan_frame *made = swans_packet_create(&swans_lorawan_frame_type, sizeof *made,
                                              (payload ? UPLINK_OVERHEAD : DOWNLINK_SIZE) + options_size(&header),
                                              (const swans_packet *)payload);
    header.packet = made->packet;
    *made = header;
    return &made->packet;
}
