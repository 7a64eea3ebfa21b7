#include "script/host.h"

#include "text/reader.h"

#include <stdlib.h>

/* Marks the coroutines that the host itself resumes. */
static lua_State **host_mark(lua_State *lua)
{
    return (lua_State **)lua_getextraspace(lua);
}

const char *swans_lua_run(lua_State *lua, int arguments)
{
    lua_State *process = lua_newthread(lua);
    *host_mark(process) = process;
    int anchor = luaL_ref(lua, LUA_REGISTRYINDEX);
    if (!lua_checkstack(process, arguments + 1))
        return "too many arguments";
    lua_xmove(lua, process, arguments + 1);
    int status = 0;
    for (int results = 0; (status = lua_resume(process, NULL, arguments, &results)) == LUA_YIELD; arguments = 0) {
        blocking_call *call = results == 1 && lua_islightuserdata(process, -1) ? lua_touserdata(process, -1) : NULL;
        if (!call)
            return "a script can yield only inside a coroutine of its own";
        if (swans_lua_heap(lua)->fault)
            break;
        lua_pop(process, 1);
        call->perform(call);
    }
    if (swans_lua_heap(lua)->fault)
        return swans_lua_heap(lua)->fault;
    if (status != LUA_OK)
        return lua_type(process, -1) == LUA_TSTRING ? lua_tostring(process, -1)
                                                    : "the script raised an error that is no string";
    luaL_unref(lua, LUA_REGISTRYINDEX, anchor);
    return NULL;
}

int swans_lua_block(lua_State *lua, lua_KFunction finish)
{
    if (*host_mark(lua) != lua || !lua_isyieldable(lua))
        return luaL_error(lua, "cannot block inside a coroutine or a library's callback");
    lua_pushlightuserdata(lua, lua_touserdata(lua, -1));
    return lua_yieldk(lua, 1, 0, finish);
}

void swans_lua_try(lua_State *lua, jist_function *function, void *context)
{
    const char *error = jist_try(function, context);
    if (error)
        luaL_error(lua, "%s", error);
}

const char *swans_lua_join(lua_State *lua)
{
    int count = lua_gettop(lua);
    luaL_Buffer line;
    luaL_buffinit(lua, &line);
    for (int i = 1; i <= count; i++) {
        luaL_addstring(&line, i > 1 ? "\t" : "");
        swans_lua_to_text(lua, i);
        luaL_addvalue(&line);
    }
    luaL_pushresult(&line);
    return lua_tostring(lua, -1);
}

void swans_lua_load_file(lua_State *lua, const char *path)
{
    swans_error error;
    char *source = NULL;
    size_t size = 0;
    const char *name = lua_pushfstring(lua, "@%s", path);
    bool readable = swans_text_slurp(path, &source, &size, &error) == SWANS_OK;
    bool loaded = readable && luaL_loadbufferx(lua, source, size, name, "t") == LUA_OK;
    free(source);
    if (!readable)
        lua_pushstring(lua, error.message);
    if (!loaded)
        lua_error(lua);
    lua_remove(lua, -2);
}

int swans_lua_no_results(lua_State *lua, int status, lua_KContext unused)
{
    (void)lua;
    (void)status;
    (void)unused;
    return 0;
}
