#include "study/stored_text.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { ESCAPE_SIZE = 3, ESCAPE_LEAD = 0xee, ESCAPE_SECOND = 0xbc, CONTINUATION = 0x80, LOW_BITS = 0x3f };

static bool is_escape(const unsigned char *at)
{
    return at[0] == ESCAPE_LEAD && (at[1] | 1) == (ESCAPE_SECOND | 3) && at[2];
}

/* Of the character that starts here, or 0 if none does. */
static size_t valid_length(const unsigned char *at)
{
    size_t length = *at < 0x80 ? 1 : *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : 4;
    if (length == 1)
        return 1;
    json_t *tried = strnlen((const char *)at, length) == length ? json_stringn((const char *)at, length) : NULL;
    json_decref(tried);
    return tried && !is_escape(at) ? length : 0;
}

static size_t escape(const unsigned char *from, unsigned char *to)
{
    size_t used = 0;
    while (*from) {
        size_t length = valid_length(from);
        const unsigned char escaped[] = {ESCAPE_LEAD, (unsigned char)(ESCAPE_SECOND | *from >> 6),
                                         (unsigned char)(CONTINUATION | (*from & LOW_BITS))};
        memcpy(to + used, length ? from : escaped, length ? length : ESCAPE_SIZE);
        used += length ? length : ESCAPE_SIZE;
        from += length ? length : 1;
    }
    return used;
}

static size_t unescape(const unsigned char *from, unsigned char *to)
{
    size_t used = 0;
    for (; *from; from += is_escape(from) ? ESCAPE_SIZE : 1)
        to[used++] = is_escape(from) ? (unsigned char)(from[1] << 6 | (from[2] & LOW_BITS)) : *from;
    return used;
}

typedef size_t recoder(const unsigned char *from, unsigned char *to);

static json_t *recode_text(const char *text, recoder *recode)
{
    unsigned char *recoded = malloc(ESCAPE_SIZE * strlen(text) + 1);
    json_t *value =
        recoded ? json_stringn_nocheck((const char *)recoded, recode((const unsigned char *)text, recoded)) : NULL;
    free(recoded);
    return value;
}

static json_t *recode_tree(json_t *tree, recoder *recode)
{
    if (json_is_string(tree))
        return recode_text(json_string_value(tree), recode);
    json_t *copy = json_is_array(tree) || json_is_object(tree) ? json_copy(tree) : json_incref(tree);
    bool fine = true;
    for (size_t i = 0; i < json_array_size(tree); i++)
        fine &= json_array_set_new(copy, i, recode_tree(json_array_get(tree, i), recode)) == 0;
    const char *key = NULL;
    json_t *item = NULL;
    json_object_foreach(tree, key, item) fine &= json_object_set_new_nocheck(copy, key, recode_tree(item, recode)) == 0;
    if (!fine)
        json_decref(copy);
    return fine ? copy : NULL;
}

json_t *swans_text_value(const char *text)
{
    return recode_text(text, escape);
}

json_t *swans_storable(json_t *tree)
{
    return recode_tree(tree, escape);
}

json_t *swans_restored(json_t *tree)
{
    return recode_tree(tree, unescape);
}
