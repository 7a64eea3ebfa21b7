/* Jansson tells of a failed allocation by a missing value, which a reader would blame on its input. These
 * bracket a call of the API, and put the blame where it belongs. */
#ifndef SWANS_SUPPORT_SHORTAGE_H
#define SWANS_SUPPORT_SHORTAGE_H

#include <jansson.h>
#include <swans/base.h>

void swans_watch_for_shortage(void);

/* `status`, unless an allocation of Jansson's has failed on this thread since the watch began. */
swans_status swans_unless_short(swans_status status, swans_error *error);

/* As json_dumps(), which leaves a piece out and carries on if memory runs out while it writes a key. */
char *swans_json_text(const json_t *value, size_t flags);

#endif
