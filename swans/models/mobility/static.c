#include <swans/swans.h>

static const swans_mobility_model standing = {
    .model = {SWANS_MOBILITY, "static", "nodes stay where they are placed", .self_contained = true}};
SWANS_REGISTER(standing);
