/* The functions that stand in for those of Lua's libraries. */
#ifndef SWANS_LUA_REPLACEMENTS_H
#define SWANS_LUA_REPLACEMENTS_H

#include "lua/repeatable.h"

/* Each replaces functions of libraries that are open. */
void swans_lua_replace_sort(lua_State *lua);
void swans_lua_replace_traversals(lua_State *lua);
void swans_lua_replace_texts(lua_State *lua);
/* Pushes a table, with weak keys, from each metatable in use to the __mode that was taken from it, or else true. */
void swans_lua_replace_setmetatable(lua_State *lua, bool allows_finalizers);

/* Whether the value at one absolute index goes before that at another. */
typedef bool lua_order(lua_State *lua, int first, int second);
void swans_lua_sort(lua_State *lua, int list, lua_Integer count, lua_order *before);

static inline void push_table_with_weak_keys(lua_State *lua)
{
    lua_newtable(lua);
    lua_createtable(lua, 0, 1);
    lua_pushliteral(lua, "k");
    lua_setfield(lua, -2, "__mode");
    lua_setmetatable(lua, -2);
}

/* Replaces library.name. The new function has the old as its upvalue. */
static inline void wrap_function(lua_State *lua, const char *library, const char *name, lua_CFunction wrapper)
{
    lua_getglobal(lua, library);
    lua_getfield(lua, -1, name);
    lua_pushcclosure(lua, wrapper, 1);
    lua_setfield(lua, -2, name);
    lua_pop(lua, 1);
}

/* For such a wrapper to return. The old function runs in its frame, so that errors name the caller's line. */
static inline int call_wrapped(lua_State *lua)
{
    return lua_tocfunction(lua, lua_upvalueindex(1))(lua);
}

#endif
