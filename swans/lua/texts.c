/* tostring and string.format. Where Lua shows an address, these count the values that have been shown. */
#include "lua/replacements.h"

#include <stdio.h>
#include <string.h>

/* Keys of the registry: a table from each value shown to its number, and the last number. */
static const char numbers_key, last_number_key;

static const char *push_stand_in_address(lua_State *lua, int index)
{
    lua_rawgetp(lua, LUA_REGISTRYINDEX, &numbers_key);
    lua_pushvalue(lua, index);
    lua_rawget(lua, -2);
    lua_Integer number = lua_tointeger(lua, -1);
    if (!number) {
        lua_rawgetp(lua, LUA_REGISTRYINDEX, &last_number_key);
        number = lua_tointeger(lua, -1) + 1;
        lua_pop(lua, 1);
        lua_pushinteger(lua, number);
        lua_rawsetp(lua, LUA_REGISTRYINDEX, &last_number_key);
        lua_pushvalue(lua, index);
        lua_pushinteger(lua, number);
        lua_rawset(lua, -4);
    }
    lua_pop(lua, 2);
    char text[24];
    (void)snprintf(text, sizeof text, "0x%08llx", (unsigned long long)number);
    return lua_pushstring(lua, text);
}

static bool shows_address(lua_State *lua, int index)
{
    if (lua_type(lua, index) < LUA_TTABLE && !lua_islightuserdata(lua, index))
        return false;
    const luaL_Stream *file = luaL_testudata(lua, index, LUA_FILEHANDLE);
    if (file || luaL_getmetafield(lua, index, "__tostring") == LUA_TNIL)
        return !file || file->closef;
    lua_pop(lua, 1);
    return false;
}

const char *swans_lua_to_text(lua_State *lua, int index)
{
    index = lua_absindex(lua, index);
    luaL_checkstack(lua, LUA_MINSTACK, NULL);
    if (!shows_address(lua, index))
        return luaL_tolstring(lua, index, NULL);
    int result = lua_gettop(lua) + 1;
    const char *address = push_stand_in_address(lua, index);
    if (luaL_testudata(lua, index, LUA_FILEHANDLE))
        lua_pushfstring(lua, "file (%s)", address);
    else if (luaL_getmetafield(lua, index, "__name") == LUA_TSTRING)
        lua_pushfstring(lua, "%s: %s", lua_tostring(lua, -1), address);
    else
        lua_pushfstring(lua, "%s: %s", luaL_typename(lua, index), address);
    lua_replace(lua, result);
    lua_settop(lua, result);
    return lua_tostring(lua, result);
}

static int to_string(lua_State *lua)
{
    luaL_checkany(lua, 1);
    swans_lua_to_text(lua, 1);
    return 1;
}

/* Turns each %p into %s, and the arguments that would show an address into text. */
static int format(lua_State *lua)
{
    size_t size = 0;
    const char *pattern = luaL_checklstring(lua, 1, &size);
    int count = lua_gettop(lua);
    char *rewritten = memcpy(lua_newuserdatauv(lua, size + 1, 0), pattern, size + 1);
    int argument = 1;
    for (size_t at = 0; at < size && argument < count; at++) {
        if (rewritten[at] != '%' || rewritten[++at] == '%')
            continue;
        argument++;
        at += strspn(rewritten + at, "-+ #0123456789.");
        if (rewritten[at] == 'p' && lua_topointer(lua, argument)) {
            rewritten[at] = 's';
            push_stand_in_address(lua, argument);
            lua_replace(lua, argument);
        } else if (rewritten[at] == 's' && shows_address(lua, argument)) {
            swans_lua_to_text(lua, argument);
            lua_replace(lua, argument);
        }
    }
    lua_pushlstring(lua, rewritten, size);
    lua_replace(lua, 1);
    lua_settop(lua, count);
    return call_wrapped(lua);
}

void swans_lua_replace_texts(lua_State *lua)
{
    push_table_with_weak_keys(lua);
    lua_rawsetp(lua, LUA_REGISTRYINDEX, &numbers_key);
    lua_register(lua, "tostring", to_string);
    wrap_function(lua, LUA_STRLIBNAME, "format", format);
}
