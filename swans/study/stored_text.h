/* JSON holds UTF-8 alone, while a path can be any bytes. So each other byte is stored as a private code point, from
 * U+EF80 to U+EFFF, and comes back as it was. All three give a new reference, or NULL if memory has run out. */
#ifndef SWANS_STUDY_STORED_TEXT_H
#define SWANS_STUDY_STORED_TEXT_H

#include <jansson.h>

json_t *swans_text_value(const char *text);

/* Copies of a tree, with every string changed. */
json_t *swans_storable(json_t *tree);
json_t *swans_restored(json_t *tree);

#endif
