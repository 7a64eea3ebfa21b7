/* A queue of bytes that takes memory only while it holds some that were given as data. It starts as zero. */
#ifndef SWANS_TRANSPORT_TCP_BUFFER_H
#define SWANS_TRANSPORT_TCP_BUFFER_H

#include <swans/base.h>

typedef struct {
    /* NULL while all that it holds are zeros. */
    uint8_t *memory;
    uint32_t capacity, start, size;
} tcp_buffer;

/* Writes at an offset from the front, which may leave a gap. NULL stands for zeros. */
void swans_tcp_buffer_write(tcp_buffer *self, uint32_t offset, const uint8_t *data, uint32_t size);
/* Removes bytes from the front. */
void swans_tcp_buffer_consume(tcp_buffer *self, uint32_t size);

/* The bytes from an offset on, or NULL for zeros. */
static inline const uint8_t *bytes_at(const tcp_buffer *self, uint32_t offset)
{
    return self->memory ? self->memory + self->start + offset : NULL;
}

#endif
