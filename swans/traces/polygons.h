/* Buildings from the polygon files that SUMO's polyconvert writes. */
#ifndef SWANS_TRACES_POLYGONS_H
#define SWANS_TRACES_POLYGONS_H

#include "support/arena.h"
#include "traces/projection.h"

#include <swans/model.h>

/* Keeps the polygons of the type building or building.*, in `memory`. */
swans_status swans_read_buildings(const char *path, projection *map, arena *memory, swans_polygons *read,
                                  bool *in_degrees, swans_error *error);

#endif
