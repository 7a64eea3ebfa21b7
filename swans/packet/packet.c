#include <swans/swans.h>

static void release_payload(void *header)
{
    swans_release(((swans_packet *)header)->payload);
}

void *swans_packet_create(const swans_packet_type *type, size_t struct_size, size_t header_size,
                          const swans_packet *payload)
{
    size_t size = header_size + (payload ? payload->size : 0);
    JIST_REQUIRE(struct_size >= sizeof(swans_packet) && size <= INT32_MAX, "a %s header cannot have these sizes",
                 type->name);
    swans_packet *made = jist_timeless_alloc(struct_size, payload ? release_payload : NULL);
    *made = (swans_packet){type, swans_retain(payload), (uint32_t)size, (uint32_t)header_size};
    memset(made + 1, 0, struct_size - sizeof *made);
    return made;
}

const swans_packet *swans_retain(const swans_packet *packet)
{
    return jist_retain((jist_timeless){packet}).data;
}

void swans_release(const swans_packet *packet)
{
    jist_release((jist_timeless){packet});
}

typedef struct {
    swans_packet packet;
    _Alignas(max_align_t) uint8_t bytes[];
} data_packet;

static void write_data(const swans_packet *payload, const swans_ip *ip, uint8_t *bytes)
{
    (void)ip;
    memcpy(bytes, ((const data_packet *)payload)->bytes, payload->size);
}

static const swans_packet_type data_type = {"data", write_data};
static const swans_packet_type zeros_type = {"zeros", NULL};

const swans_packet *swans_payload(const void *data, size_t size)
{
    if (!data)
        return swans_packet_create(&zeros_type, sizeof(swans_packet), size, NULL);
    data_packet *made = swans_packet_create(&data_type, sizeof *made + size, size, NULL);
    memcpy(made->bytes, data, size);
    return &made->packet;
}

const uint8_t *swans_payload_data(const swans_packet *payload)
{
    return payload && payload->type == &data_type ? ((const data_packet *)payload)->bytes : NULL;
}
