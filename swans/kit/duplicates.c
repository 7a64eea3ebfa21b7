/* An array in the order of arrival. Copies follow the first closely, so a search starts at the newest. */
#include <swans/swans.h>

typedef struct swans_sighting_ {
    uint64_t id;
    jist_time expires;
    swans_address origin;
} sighting;

static void forget_expired(swans_duplicates *self)
{
    jist_time now = jist_now();
    uint32_t kept = 0;
    for (uint32_t i = 0; i < self->count_; i++) {
        self->items_[kept] = self->items_[i];
        kept += self->items_[kept].expires > now;
    }
    self->count_ = kept;
}

bool swans_is_duplicate(swans_duplicates *self, swans_address origin, uint64_t id, jist_time lifetime)
{
    jist_time now = jist_now();
    for (uint32_t i = self->count_; i--;)
        if (self->items_[i].id == id && self->items_[i].origin == origin && self->items_[i].expires > now)
            return true;
    if (self->count_ == self->capacity_)
        forget_expired(self);
    if (self->count_ == self->capacity_) {
        uint32_t capacity = self->capacity_ ? 2 * self->capacity_ : 2;
        self->items_ = jist_resize(self->items_, self->capacity_ * sizeof(sighting), capacity * sizeof(sighting));
        self->capacity_ = capacity;
    }
    self->items_[self->count_++] = (sighting){id, lifetime < JIST_END - now ? now + lifetime : JIST_END, origin};
    return false;
}

size_t swans_duplicates_expire(swans_duplicates *self)
{
    forget_expired(self);
    if (!self->count_)
        swans_duplicates_free(self);
    return self->count_;
}

void swans_duplicates_free(swans_duplicates *self)
{
    jist_free(self->items_, self->capacity_ * sizeof(sighting));
    *self = (swans_duplicates){0};
}
