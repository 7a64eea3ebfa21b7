/* Which of Lua's libraries a program gets. */
#include "lua/replacements.h"
#include "support/error.h"

#include <string.h>

extern const char swans_unconfined_lua[];

/* The generator comes first, since that is where Lua's own functions look for it. */
enum { GENERATOR = 1, ORIGINAL, DREW, SEED };

static int draw(lua_State *lua)
{
    bool *drew = lua_touserdata(lua, lua_upvalueindex(DREW));
    if (drew)
        *drew = true;
    return lua_tocfunction(lua, lua_upvalueindex(ORIGINAL))(lua);
}

/* Without an argument, Lua's own would seed from the clock. */
static int reseed(lua_State *lua)
{
    if (!lua_toboolean(lua, 1)) {
        lua_settop(lua, 2);
        lua_copy(lua, lua_upvalueindex(SEED), 1);
    }
    return draw(lua);
}

static void seed_random_numbers(lua_State *lua, uint64_t seed, bool *drew)
{
    static const luaL_Reg wrappers[] = {{"random", draw}, {"randomseed", reseed}};
    lua_getglobal(lua, LUA_MATHLIBNAME);
    lua_getfield(lua, -1, "randomseed");
    lua_pushinteger(lua, (lua_Integer)seed);
    lua_call(lua, 1, 0);
    for (size_t i = 0; i < sizeof wrappers / sizeof *wrappers; i++) {
        lua_getfield(lua, -1, wrappers[i].name);
        lua_getupvalue(lua, -1, GENERATOR);
        lua_insert(lua, -2);
        lua_pushlightuserdata(lua, drew);
        lua_pushinteger(lua, (lua_Integer)seed);
        lua_pushcclosure(lua, wrappers[i].func, SEED);
        lua_setfield(lua, -2, wrappers[i].name);
    }
    lua_pop(lua, 1);
}

static void make_repeatable(lua_State *lua, uint64_t seed, bool *drew)
{
    seed_random_numbers(lua, seed, drew);
    swans_lua_replace_sort(lua);
    swans_lua_replace_traversals(lua);
    swans_lua_replace_texts(lua);
}

void swans_lua_open_confined(lua_State *lua, uint64_t seed, bool *drew)
{
    static const luaL_Reg libraries[] = {{LUA_GNAME, luaopen_base},
                                         {LUA_MATHLIBNAME, luaopen_math},
                                         {LUA_STRLIBNAME, luaopen_string},
                                         {LUA_TABLIBNAME, luaopen_table},
                                         {LUA_UTF8LIBNAME, luaopen_utf8}};
    static const char *const removed[] = {"dofile", "loadfile", "load", "collectgarbage"};
    for (size_t i = 0; i < sizeof libraries / sizeof *libraries; i++) {
        luaL_requiref(lua, libraries[i].name, libraries[i].func, true);
        lua_pop(lua, 1);
    }
    for (size_t i = 0; i < sizeof removed / sizeof *removed; i++) {
        lua_pushnil(lua);
        lua_setglobal(lua, removed[i]);
    }
    make_repeatable(lua, seed, drew);
    swans_lua_replace_setmetatable(lua, false);
    lua_pop(lua, 1);
}

static int warn_once(lua_State *lua)
{
    swans_warn("%s", lua_tostring(lua, 1));
    return 0;
}

void swans_lua_open_all(lua_State *lua, uint64_t seed)
{
    luaL_openlibs(lua);
    if (luaL_loadbufferx(lua, swans_unconfined_lua, strlen(swans_unconfined_lua), "=library", "t") != LUA_OK)
        lua_error(lua);
    lua_getglobal(lua, "setmetatable");
    swans_lua_replace_setmetatable(lua, true);
    lua_insert(lua, -2);
    lua_pushcfunction(lua, warn_once);
    lua_call(lua, 3, 0);
    make_repeatable(lua, seed, NULL);
}
