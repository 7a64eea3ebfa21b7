/* The places at which a scenario lists its nodes, in itself or in a table. */
#ifndef SWANS_TRACES_PLACES_H
#define SWANS_TRACES_PLACES_H

#include "node/node_names.h"
#include "traces/projection.h"
#include "traces/track.h"

#include <swans/model.h>

/* Start from zero. */
typedef struct {
    /* A waypoint for each node, whose time means nothing. */
    track places;
    /* Empty until a node has a name or a type. A node without a name then goes by the prefix and its number. */
    node_names names;
    const char *prefix;
    bool has_degrees, has_metres;
} place_list;

typedef enum { PLACE_ADDED, PLACE_NAME_TAKEN, PLACE_NO_MEMORY } place_outcome;

/* The name and the type may be NULL or "". */
place_outcome swans_add_place(place_list *self, swans_point place, double height, const char *name, const char *type);
/* Names the nodes that have none yet. False if memory has run out. */
bool swans_name_places(place_list *self);
void swans_free_places(place_list *self);

/* `columns` replace the header, unless there are none. */
swans_status swans_read_place_table(place_list *self, const char *path, swans_texts columns, projection *map,
                                    swans_error *error);

#endif
