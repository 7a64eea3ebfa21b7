#include "text/code_page.h"

#include <stdint.h>
#include <string.h>

/* From 0x80 to 0x9f. Above that it is Latin-1, whose codes are Unicode's. */
static const uint16_t windows_1252[32] = {0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                          0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0x8d,   0x17d,  0x8f,
                                          0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                          0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};

enum { LONGEST_CHARACTER = 4 };

/* The length of the UTF-8 character that starts with a byte beyond ASCII, or 0 if it is none (RFC 3629, 4). */
static size_t character_length(const unsigned char *at, size_t left)
{
    size_t length = *at < 0xc2 || *at > 0xf4 ? 0 : *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : 4;
    if (!length || length > left ||
        at[1] < (*at == 0xe0   ? 0xa0
                 : *at == 0xf0 ? 0x90
                               : 0x80) ||
        at[1] > (*at == 0xed   ? 0x9f
                 : *at == 0xf4 ? 0x8f
                               : 0xbf))
        return 0;
    for (size_t i = 2; i < length; i++)
        if (at[i] >> 6 != 2)
            return 0;
    return length;
}

static char *put_legacy(char *out, unsigned char byte)
{
    unsigned code = byte < 0xa0 ? windows_1252[byte - 0x80] : byte;
    if (code >= 0x800)
        *out++ = (char)(0xe0 | code >> 12);
    *out++ = (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6);
    *out++ = (char)(0x80 | (code & 0x3f));
    return out;
}

static size_t ascii_length(const unsigned char *at, size_t left)
{
    size_t length = 0;
    for (uint64_t word = 0; length + sizeof word <= left; length += sizeof word) {
        memcpy(&word, at + length, sizeof word);
        if (word & UINT64_C(0x8080808080808080))
            break;
    }
    while (length < left && at[length] < 0x80)
        length++;
    return length;
}

size_t swans_to_utf8(const char *text, size_t size, bool ends, char **out)
{
    size_t used = 0;
    while (used < size) {
        const unsigned char *at = (const unsigned char *)text + used;
        size_t left = size - used;
        if (*at >= 0x80 && left < LONGEST_CHARACTER && !ends)
            break;
        size_t length = *at < 0x80 ? ascii_length(at, left) : character_length(at, left);
        *out = length ? (char *)memcpy(*out, at, length) + length : put_legacy(*out, *at);
        used += length ? length : 1;
    }
    return used;
}
