/* setmetatable. When the collector runs depends on how tables were hashed, so a program must not see it at work:
 * weak tables keep their entries, and finalizers are refused, or left to a script's own collectgarbage(). */
#include "lua/replacements.h"

enum { ORIGINAL = 1, METATABLES, ALLOWS_FINALIZERS };

/* Pushes the field, and returns whether there is one. */
static bool push_raw_field(lua_State *lua, int table, const char *name)
{
    lua_pushstring(lua, name);
    return lua_rawget(lua, table) != LUA_TNIL;
}

static int set_metatable(lua_State *lua)
{
    enum { METATABLE = 2, FINALIZER, MODE };
    if (!lua_istable(lua, METATABLE))
        return call_wrapped(lua);
    lua_settop(lua, METATABLE);
    if (push_raw_field(lua, METATABLE, "__gc") && !lua_toboolean(lua, lua_upvalueindex(ALLOWS_FINALIZERS)))
        return luaL_error(lua, "__gc is not available");
    bool is_weak = push_raw_field(lua, METATABLE, "__mode");
    lua_pushvalue(lua, METATABLE);
    if (is_weak || lua_rawget(lua, lua_upvalueindex(METATABLES)) == LUA_TNIL) {
        lua_pushvalue(lua, METATABLE);
        if (is_weak)
            lua_pushvalue(lua, MODE);
        else
            lua_pushboolean(lua, true);
        lua_rawset(lua, lua_upvalueindex(METATABLES));
        lua_pushliteral(lua, "__mode");
        lua_pushnil(lua);
        lua_rawset(lua, METATABLE);
    }
    lua_settop(lua, METATABLE);
    return call_wrapped(lua);
}

/* The finalizer of an object that revives itself, and so runs after every collection. */
static int look_for_late_modes(lua_State *lua)
{
    int metatables = lua_upvalueindex(1);
    for (lua_pushnil(lua); lua_next(lua, metatables); lua_pop(lua, 2))
        if (push_raw_field(lua, lua_absindex(lua, -2), "__mode") && lua_isboolean(lua, -2))
            swans_lua_heap(lua)->fault = "a metatable got its __mode after setmetatable, and when the collector "
                                         "clears such a table would not repeat: set __mode first";
    lua_getmetatable(lua, 1);
    lua_setmetatable(lua, 1);
    return 0;
}

void swans_lua_replace_setmetatable(lua_State *lua, bool allows_finalizers)
{
    push_table_with_weak_keys(lua);
    int metatables = lua_gettop(lua);
    lua_getglobal(lua, "setmetatable");
    lua_pushvalue(lua, metatables);
    lua_pushboolean(lua, allows_finalizers);
    lua_pushcclosure(lua, set_metatable, 3);
    lua_setglobal(lua, "setmetatable");

    lua_newtable(lua);
    lua_createtable(lua, 0, 1);
    lua_pushvalue(lua, metatables);
    lua_pushcclosure(lua, look_for_late_modes, 1);
    lua_setfield(lua, -2, "__gc");
    lua_setmetatable(lua, -2);
    lua_pop(lua, 1);
}
