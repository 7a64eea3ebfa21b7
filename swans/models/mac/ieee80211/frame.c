#include "frame.h"

#include <string.h>
#include <swans/swans.h>

enum { LONGEST_DURATION_US = 32767, RETRY_FLAG = 8, QOS_SUBTYPE = 0x80, NO_ACK_POLICY = 0x20, AD_HOC_CELL = 1 };

static uint8_t *put_little16(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    return at + 2;
}

static void write_frame(const swans_packet *header, const swans_ip *ip, uint8_t *bytes)
{
    static const uint8_t type_of[] = {[FRAME_DATA] = 0x08, [FRAME_RTS] = 0xb4, [FRAME_CTS] = 0xc4, [FRAME_ACK] = 0xd4};
    static const uint8_t snap[] = {0xaa, 0xaa, 0x03, 0, 0, 0};
    (void)ip;
    const wifi_frame *frame = (const wifi_frame *)header;
    bytes[0] = (uint8_t)(type_of[frame->kind] | (frame->is_qos ? QOS_SUBTYPE : 0));
    bytes[1] = frame->retry ? RETRY_FLAG : 0;
    jist_time microseconds = (frame->duration + SWANS_MICROSECOND - 1) / SWANS_MICROSECOND;
    if (microseconds > LONGEST_DURATION_US)
        swans_warn("the capture shows 802.11 durations of over %d us as that: the field is too narrow",
                   LONGEST_DURATION_US);
    uint8_t *at =
        put_little16(bytes + 2, microseconds < LONGEST_DURATION_US ? (uint32_t)microseconds : LONGEST_DURATION_US);
    at = swans_put_link_address(at, frame->to);
    if (frame->kind == FRAME_DATA || frame->kind == FRAME_RTS)
        at = swans_put_link_address(at, frame->from);
    if (frame->kind == FRAME_DATA) {
        static const uint8_t traffic_id_of[] = {
            [SWANS_BEST_EFFORT] = 0, [SWANS_BACKGROUND] = 1, [SWANS_VIDEO] = 5, [SWANS_VOICE] = 6};
        const swans_ip *carried = (const swans_ip *)header->payload;
        at = put_little16(swans_put_link_address(at, frame->is_outside_bss ? SWANS_BROADCAST : AD_HOC_CELL),
                          (uint32_t)frame->sequence << 4);
        if (frame->is_qos)
            at = put_little16(at, traffic_id_of[swans_access_class(carried)] |
                                      (frame->to == SWANS_BROADCAST ? NO_ACK_POLICY : 0));
        at = swans_put16((uint8_t *)memcpy(at, snap, sizeof snap) + sizeof snap, swans_ethertype(carried));
        /* The check sequence counts as part of the header, but goes last. */
        at = (uint8_t *)memmove(at, at + FCS_SIZE, header->payload->size) + header->payload->size;
    }
    uint32_t check = swans_crc32(bytes, (size_t)(at - bytes));
    put_little16(put_little16(at, check), check >> 16);
}

const swans_packet_type swans_wifi_type = {"802.11", write_frame};

wifi_frame *swans_new_wifi_frame(frame_kind kind, bool is_qos, const swans_ip *payload)
{
    static const uint8_t size_of[] = {
        [FRAME_DATA] = DATA_OVERHEAD, [FRAME_RTS] = RTS_SIZE, [FRAME_CTS] = CTS_SIZE, [FRAME_ACK] = ACK_SIZE};
    wifi_frame *made = swans_packet_create(&swans_wifi_type, sizeof *made, size_of[kind] + (is_qos ? QOS_SIZE : 0),
                                           (const swans_packet *)payload);
    made->kind = (uint8_t)kind;
    made->is_qos = is_qos;
    return made;
}
