/* Buildings from the polygon files that SUMO's polyconvert writes. */
#ifndef SWANS_TRACES_POLYGONS_H
#define SWANS_TRACES_POLYGONS_H

#include "support/arena.h"
#include "traces/projection.h"

#include <swans/model.h>

/* What is wrong with a building, as the end of a sentence, or NULL. */
const char *swans_polygon_fault(const swans_point *corners, size_t count);

/* Keeps the polygons of the type building or building.*, in `memory`. */
swans_status swans_read_buildings(const char *path, projection *map, arena *memory, swans_polygons *read,
                                  bool *in_degrees, swans_error *error);

#endif
