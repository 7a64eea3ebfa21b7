#include "routing/dsr/recent.h"

#include <jist/jist.h>

bool swans_dsr_recent_add(dsr_recent *self, dsr_deed deed, jist_time now)
{
    for (uint32_t i = self->count; i--;) {
        dsr_deed *each = &self->deeds[i];
        if (each->until < now)
            *each = self->deeds[--self->count];
        else if (each->kind == deed.kind && each->node == deed.node && each->detail == deed.detail)
            return false;
    }
    if (self->count == self->capacity) {
        uint32_t capacity = self->capacity ? 2 * self->capacity : 1;
        self->deeds = jist_resize(self->deeds, self->capacity * sizeof deed, capacity * sizeof deed);
        self->capacity = capacity;
    }
    self->deeds[self->count++] = deed;
    return true;
}

void swans_dsr_recent_free(dsr_recent *self)
{
    jist_free(self->deeds, self->capacity * sizeof *self->deeds);
}
