/* The `swans` table of a Lua application. */
#ifndef SWANS_SCRIPT_SOCKETS_H
#define SWANS_SCRIPT_SOCKETS_H

#include "script/host.h"

/* The counters of its model. */
enum { COUNT_SENT, COUNT_RECEIVED, COUNT_FINISHED };

/* An application's layer is the context of its interpreter's allocator. */
static inline swans_layer *layer_of(lua_State *lua)
{
    return swans_lua_heap(lua)->context;
}

void swans_lua_open_sockets(lua_State *lua);

#endif
