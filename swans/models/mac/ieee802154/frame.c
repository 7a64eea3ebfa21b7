#include "frame.h"

#include <string.h>

enum {
    TYPE_DATA = 1,
    TYPE_ACK = 2,
    ACK_REQUEST = 0x20,
    ONE_PAN = 0x40,
    SHORT_DESTINATION = 0x800,
    SHORT_SOURCE = 0x8000
};
enum { PAN = 1, SHORT_BROADCAST = 0xffff, SHORT_ADDRESSES = 0xfffe, CHECK_SIZE = 2 };

static uint8_t *put_little16(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    return at + 2;
}

/* The node's number. */
static uint32_t short_address(swans_address address)
{
    if (address != SWANS_BROADCAST && address - SWANS_FIRST_ADDRESS >= SHORT_ADDRESSES)
        swans_warn("the capture shows some 802.15.4 addresses for several nodes: there are only %d", SHORT_ADDRESSES);
    return address == SWANS_BROADCAST ? SHORT_BROADCAST : (address - SWANS_FIRST_ADDRESS) % SHORT_ADDRESSES;
}

/* ITU-T's CRC of 16 bits, with the lowest bit first. */
static uint32_t check_sequence(const uint8_t *bytes, size_t size)
{
    uint32_t remainder = 0;
    for (size_t bit = 0; bit < 8 * size; bit++)
        remainder = remainder >> 1 ^ ((remainder ^ (uint32_t)bytes[bit / 8] >> bit % 8) & 1 ? 0x8408 : 0);
    return remainder;
}

static void write_frame(const swans_packet *header, const swans_ip *ip, uint8_t *bytes)
{
    (void)ip;
    const sensor_frame *frame = (const sensor_frame *)header;
    uint8_t *at = put_little16(bytes, header->payload ? TYPE_DATA | (frame->wants_ack ? ACK_REQUEST : 0) | ONE_PAN |
                                                            SHORT_DESTINATION | SHORT_SOURCE
                                                      : TYPE_ACK);
    *at++ = frame->sequence;
    if (header->payload) {
        at = put_little16(put_little16(put_little16(at, PAN), short_address(frame->to)), short_address(frame->from));
        /* The check sequence counts as part of the header, but goes last. */
        at = (uint8_t *)memmove(at, at + CHECK_SIZE, header->payload->size) + header->payload->size;
    }
    put_little16(at, check_sequence(bytes, (size_t)(at - bytes)));
}

const swans_packet_type swans_sensor_frame_type = {"802.15.4", write_frame};

const swans_packet *swans_sensor_frame(sensor_frame header, const swans_ip *payload)
{
    sensor_frame *made =
        swans_packet_create(&swans_sensor_frame_type, sizeof *made, payload ? SENSOR_OVERHEAD : SENSOR_ACK_SIZE,
                            (const swans_packet *)payload);
    header.packet = made->packet;
    *made = header;
    return &made->packet;
}
