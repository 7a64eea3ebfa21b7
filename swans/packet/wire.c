#include "packet/wire.h"

#include "support/error.h"
#include <string.h>
#include <zlib.h>

static void write_ip(const swans_packet *header, const swans_ip *outer, uint8_t *bytes)
{
    static const uint8_t service_of[] = {[SWANS_PRIORITY_REAL_TIME] = 0xb8,
                                         [SWANS_PRIORITY_CONTROL] = 0xc0,
                                         [SWANS_PRIORITY_BACKGROUND] = 0x20,
                                         [SWANS_PRIORITY_VOICE] = 0xb0};
    (void)outer;
    const swans_ip *ip = (const swans_ip *)header;
    if (ip->is_bare)
        return;
    if (header->size > UINT16_MAX)
        swans_warn("the capture shows a wrong length for IP packets of more than %d bytes", UINT16_MAX);
    bytes[0] = 0x45;
    bytes[1] = service_of[ip->priority];
    swans_put16(swans_put16(swans_put16(bytes + 2, header->size), ip->id), ip->fragment_);
    bytes[8] = ip->ttl;
    bytes[9] = ip->protocol;
    swans_put32(swans_put32(bytes + 12, ip->source), ip->destination);
    swans_put16(bytes + 10, swans_checksum(bytes, SWANS_IP_HEADER_SIZE, NULL, 0));
}

const swans_packet_type swans_ip_type = {"ip", write_ip};

const void *swans_find_header(const swans_packet *packet, const swans_packet_type *type)
{
    while (packet && packet->type != type)
        packet = packet->payload;
    return packet;
}

const swans_ip *swans_find_ip(const swans_packet *packet)
{
    return swans_find_header(packet, &swans_ip_type);
}

uint32_t swans_crc32(const uint8_t *bytes, size_t size)
{
    return (uint32_t)crc32_z(0, bytes, size);
}

static void write_chain(const swans_packet *packet, const swans_ip *ip, uint8_t *bytes)
{
    if (packet->payload)
        write_chain(packet->payload, packet->type == &swans_ip_type ? (const swans_ip *)packet : ip,
                    bytes + packet->header_size);
    memset(bytes, 0, packet->header_size);
    if (packet->type->write)
        packet->type->write(packet, ip, bytes);
}

void swans_packet_write(const swans_packet *packet, uint8_t *bytes)
{
    write_chain(packet, NULL, bytes);
}

uint16_t swans_checksum(const uint8_t *bytes, size_t size, const swans_ip *ip, uint8_t protocol)
{
    uint64_t sum = ip ? (uint64_t)ip->source + ip->destination + protocol + size : 0;
    for (size_t i = 0; i < size; i++)
        sum += i % 2 ? bytes[i] : (uint64_t)bytes[i] << 8;
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)~sum;
}
