/* pairs and next. Lua hashes strings with a seed from the clock, and objects by their addresses, so keys are sorted:
 * by the name of their type, then by value, or for objects by age. */
#include "lua/replacements.h"

#include <string.h>

static bool key_before(lua_State *lua, int first, int second)
{
    int type = lua_type(lua, first);
    int by_type = type == lua_type(lua, second) ? 0 : strcmp(luaL_typename(lua, first), luaL_typename(lua, second));
    if (by_type)
        return by_type < 0;
    if (type == LUA_TNUMBER || type == LUA_TSTRING)
        return lua_compare(lua, first, second, LUA_OPLT);
    if (type == LUA_TBOOLEAN)
        return lua_toboolean(lua, first) < lua_toboolean(lua, second);
    uint64_t first_serial = swans_lua_serial(lua, first);
    uint64_t second_serial = swans_lua_serial(lua, second);
    if (first_serial == second_serial && !lua_rawequal(lua, first, second))
        luaL_error(lua, "cannot traverse a table with two library functions as keys: their order would not repeat");
    return first_serial < second_serial;
}

static lua_Integer push_keys(lua_State *lua, int table, lua_order *before)
{
    table = lua_absindex(lua, table);
    lua_Integer count = 0;
    lua_newtable(lua);
    for (lua_pushnil(lua); lua_next(lua, table);) {
        lua_copy(lua, -2, -1);
        lua_rawseti(lua, -3, ++count);
    }
    swans_lua_sort(lua, -1, count, before);
    return count;
}

lua_Integer swans_lua_sorted_keys(lua_State *lua, int table)
{
    return push_keys(lua, table, key_before);
}

/* Pushes the first key after `place` in a list that the table still has, and its value, and returns its place. After
 * the last it pushes one nil, and returns 0. */
static lua_Integer push_entry_after(lua_State *lua, int table, int keys, lua_Integer place)
{
    while (lua_rawgeti(lua, keys, ++place) != LUA_TNIL) {
        lua_pushvalue(lua, -1);
        if (lua_rawget(lua, table) != LUA_TNIL)
            return place;
        lua_pop(lua, 2);
    }
    return 0;
}

static int step_of_pairs(lua_State *lua)
{
    enum { TABLE = 1, KEYS, PLACE };
    lua_Integer place = push_entry_after(lua, lua_upvalueindex(TABLE), lua_upvalueindex(KEYS),
                                         lua_tointeger(lua, lua_upvalueindex(PLACE)));
    if (!place)
        return 1;
    lua_pushinteger(lua, place);
    lua_replace(lua, lua_upvalueindex(PLACE));
    return 2;
}

static int pairs(lua_State *lua)
{
    luaL_checkany(lua, 1);
    if (luaL_getmetafield(lua, 1, "__pairs") != LUA_TNIL)
        return call_wrapped(lua);
    luaL_checktype(lua, 1, LUA_TTABLE);
    lua_settop(lua, 1);
    swans_lua_sorted_keys(lua, 1);
    lua_pushinteger(lua, 0);
    lua_pushcclosure(lua, step_of_pairs, 3);
    return 1;
}

/* next keeps Lua's own order for a table whose keys are all numbers or booleans, since that repeats. Its upvalue says
 * what it knows of each table: nil for nothing, true for Lua's order, a sorted list of keys, or false if that list
 * must be made anew. A table that was once sorted stays so, or one traversal could upset another. */
enum { TABLE = 1, KEY, KNOWN };

static bool is_one(lua_State *lua, int index)
{
    return lua_isinteger(lua, index) && lua_tointeger(lua, index) == 1;
}

/* The key 1 leads, so that next(list) need not look at the whole list. */
static bool next_before(lua_State *lua, int first, int second)
{
    return !is_one(lua, second) && (is_one(lua, first) || key_before(lua, first, second));
}

static bool has_hashed_keys(lua_State *lua)
{
    for (lua_pushnil(lua); lua_next(lua, TABLE); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TNUMBER && lua_type(lua, -2) != LUA_TBOOLEAN) {
            lua_pop(lua, 2);
            return true;
        }
    }
    return false;
}

/* Pops what is now known of the table. */
static void remember(lua_State *lua)
{
    lua_replace(lua, KNOWN);
    lua_pushvalue(lua, TABLE);
    lua_pushvalue(lua, KNOWN);
    lua_rawset(lua, lua_upvalueindex(1));
}

static bool is_known_as_sorted(lua_State *lua)
{
    return lua_istable(lua, KNOWN) || (lua_isboolean(lua, KNOWN) && !lua_toboolean(lua, KNOWN));
}

static int next_in_own_order(lua_State *lua)
{
    lua_settop(lua, KEY);
    if (lua_next(lua, TABLE))
        return 2;
    lua_pushnil(lua);
    return 1;
}

/* Keys may have been added since the last traversal, so what was known of them is dropped. */
static int first_entry(lua_State *lua)
{
    bool is_sorted = is_known_as_sorted(lua);
    if (is_sorted)
        lua_pushboolean(lua, false);
    else
        lua_pushnil(lua);
    remember(lua);
    lua_pushnil(lua);
    if (!lua_next(lua, TABLE) || is_one(lua, -2) || !(is_sorted || has_hashed_keys(lua)))
        return next_in_own_order(lua);
    int least = lua_gettop(lua) - 1;
    for (lua_copy(lua, least, -1); lua_next(lua, TABLE); lua_pop(lua, 1))
        if (next_before(lua, least + 1, least))
            lua_copy(lua, least + 1, least);
    lua_pushboolean(lua, false);
    remember(lua);
    lua_pushvalue(lua, least);
    lua_rawget(lua, TABLE);
    return 2;
}

static int next(lua_State *lua)
{
    luaL_checktype(lua, TABLE, LUA_TTABLE);
    lua_settop(lua, KEY);
    lua_pushvalue(lua, TABLE);
    lua_rawget(lua, lua_upvalueindex(1));
    if (lua_isnil(lua, KEY))
        return first_entry(lua);
    if (lua_isnil(lua, KNOWN)) {
        lua_pushboolean(lua, lua_type(lua, KEY) != LUA_TSTRING && !has_hashed_keys(lua));
        remember(lua);
    }
    if (!is_known_as_sorted(lua))
        return next_in_own_order(lua);
    if (!lua_istable(lua, KNOWN)) {
        push_keys(lua, TABLE, next_before);
        remember(lua);
    }
    /* The key itself may have been removed, so count those that are not after it. */
    lua_Integer passed = 0;
    for (lua_Integer end = (lua_Integer)lua_rawlen(lua, KNOWN); passed < end; lua_pop(lua, 1)) {
        lua_Integer middle = (passed + end) / 2;
        lua_rawgeti(lua, KNOWN, middle + 1);
        if (next_before(lua, KEY, lua_gettop(lua)))
            end = middle;
        else
            passed = middle + 1;
    }
    return push_entry_after(lua, TABLE, KNOWN, passed) ? 2 : 1;
}

void swans_lua_replace_traversals(lua_State *lua)
{
    wrap_function(lua, LUA_GNAME, "pairs", pairs);
    push_table_with_weak_keys(lua);
    lua_pushcclosure(lua, next, 1);
    lua_setglobal(lua, "next");
}
