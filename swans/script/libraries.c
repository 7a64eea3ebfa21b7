/* Which of Lua's libraries a chunk gets, and how they are made to give the same result every time. */
#include "script/host.h"

/* Lua seeds its hashes from addresses, so `pairs` must sort for a scenario to be the same every time. */
static const char prelude[] = "local note_draw, seed = ...\n"
                              "local random, next, sort, type = math.random, next, table.sort, type\n"
                              "math.randomseed(seed)\n"
                              "function math.random(...) note_draw() return random(...) end\n"
                              "local reseed = math.randomseed\n"
                              "function math.randomseed(x, ...) note_draw() return reseed(x or seed, ...) end\n"
                              "local function before(a, b)\n"
                              "  if type(a) ~= type(b) then return type(a) < type(b) end\n"
                              "  return (type(a) == 'number' or type(a) == 'string') and a < b\n"
                              "end\n"
                              "function pairs(t)\n"
                              "  local keys, i = {}, 0\n"
                              "  for key in next, t do keys[#keys + 1] = key end\n"
                              "  sort(keys, before)\n"
                              "  return function()\n"
                              "    repeat i = i + 1 until keys[i] == nil or t[keys[i]] ~= nil\n"
                              "    return keys[i], t[keys[i]]\n"
                              "  end\n"
                              "end\n";

static int note_draw(lua_State *lua)
{
    bool *drew = lua_touserdata(lua, lua_upvalueindex(1));
    if (drew)
        *drew = true;
    return 0;
}

void swans_lua_make_repeatable(lua_State *lua, uint64_t seed, bool *drew)
{
    if (luaL_loadbufferx(lua, prelude, sizeof prelude - 1, "=prelude", "t") != LUA_OK)
        lua_error(lua);
    lua_pushlightuserdata(lua, drew);
    lua_pushcclosure(lua, note_draw, 1);
    lua_pushinteger(lua, (lua_Integer)seed);
    lua_call(lua, 2, 0);
}

void swans_lua_confine(lua_State *lua)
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
    /* A finalizer runs when no hook can stop it, and at a time that depends on addresses. */
    if (luaL_dostring(lua,
                      "local set = setmetatable function setmetatable(t, m) "
                      "return set(t, m and rawget(m, '__gc') ~= nil and error('__gc is not available', 2) or m) end"))
        lua_error(lua);
}
