/* Between Lua's values and the types of the reflection tables. */
#include "script/host.h"

#include <math.h>

void swans_lua_push_entity(lua_State *lua, jist_handle handle, const jist_class *type)
{
    if (!handle.bits) {
        lua_pushnil(lua);
        return;
    }
    *(lua_entity *)lua_newuserdatauv(lua, sizeof(lua_entity), 0) = (lua_entity){handle, type};
    luaL_setmetatable(lua, ENTITY_TYPE);
}

/* The class or interface of a typed handle, or NULL if it is something else. */
static const jist_class *class_of_reference(const jist_value_info *info)
{
    size_t length = strlen(info->type_name);
    char name[128];
    if (info->type != JIST_TYPE_STRUCT || length < 5 || strcmp(info->type_name + length - 4, "_ref") != 0)
        return NULL;
    (void)snprintf(name, sizeof name, "%.*s", (int)length - 4, info->type_name);
    return jist_class_find(name);
}

static bool store_integer(lua_State *lua, int index, const jist_value_info *info, void *to)
{
    int is_whole = 0;
    lua_Integer value = lua_type(lua, index) == LUA_TNUMBER ? lua_tointegerx(lua, index, &is_whole) : 0;
    memcpy(to, &value, info->size);
    /* Lua has no unsigned integers, so 64 bits go through as they are. */
    if (info->size == sizeof value)
        return is_whole;
    lua_Integer span = (lua_Integer)1 << (8 * info->size);
    return is_whole &&
           (info->type == JIST_TYPE_SIGNED ? value >= -span / 2 && value < span / 2 : value >= 0 && value < span);
}

static bool store_handle(lua_State *lua, int index, const jist_class *wanted, void *to)
{
    const lua_entity *given = luaL_testudata(lua, index, ENTITY_TYPE);
    memcpy(to, given ? &given->handle : &(jist_handle){0}, sizeof(jist_handle));
    return given ? !wanted || !given->type || given->type == wanted : lua_isnil(lua, index);
}

static bool store(lua_State *lua, int index, const jist_value_info *info, void *to)
{
    jist_bytes text = {0};
    if (lua_type(lua, index) == LUA_TSTRING)
        text.data = lua_tolstring(lua, index, &text.size);
    double real = lua_type(lua, index) == LUA_TNUMBER ? lua_tonumber(lua, index) : 0;
    switch (info->type) {
    case JIST_TYPE_BOOL:
        *(bool *)to = lua_toboolean(lua, index);
        return lua_isboolean(lua, index);
    case JIST_TYPE_SIGNED:
    case JIST_TYPE_UNSIGNED:
        return store_integer(lua, index, info, to);
    case JIST_TYPE_REAL:
        memcpy(to, info->size == sizeof real ? (void *)&real : (void *)&(float){(float)real}, info->size);
        return lua_type(lua, index) == LUA_TNUMBER && (info->size == sizeof real || isinf(real) || !isinf((float)real));
    case JIST_TYPE_STRING:
    case JIST_TYPE_BYTES:
        memcpy(to, &text, info->size);
        return text.data || lua_isnil(lua, index);
    case JIST_TYPE_HANDLE:
        return store_handle(lua, index, NULL, to);
    case JIST_TYPE_STRUCT:
        if (class_of_reference(info))
            return store_handle(lua, index, class_of_reference(info), to);
        return text.data && text.size == info->size && memcpy(to, text.data, text.size);
    default:
        return false;
    }
}

void swans_lua_store(lua_State *lua, int index, const jist_value_info *info, void *block, const char *what)
{
    if (store(lua, index, info, (char *)block + info->offset))
        return;
    const lua_entity *given = luaL_testudata(lua, index, ENTITY_TYPE);
    luaL_error(lua, "%s %s must fit %s, and %s does not", what, info->name, info->type_name,
               given && given->type ? given->type->name : swans_lua_to_text(lua, index));
}

void swans_lua_push(lua_State *lua, const jist_value_info *info, const void *block)
{
    union {
        uint64_t bits;
        float single;
        double real;
        jist_bytes bytes;
    } value = {.bytes = {0}};
    const char *from = (const char *)block + info->offset;
    memcpy(&value, from, info->size < sizeof value ? info->size : sizeof value);
    unsigned spare_bits = info->type == JIST_TYPE_SIGNED ? 64 - 8 * info->size : 0;
    if (info->type == JIST_TYPE_BOOL)
        lua_pushboolean(lua, value.bits != 0);
    else if (info->type == JIST_TYPE_SIGNED || info->type == JIST_TYPE_UNSIGNED)
        lua_pushinteger(lua, (int64_t)(value.bits << spare_bits) >> spare_bits);
    else if (info->type == JIST_TYPE_REAL)
        lua_pushnumber(lua, info->size == sizeof(float) ? value.single : value.real);
    else if (info->type == JIST_TYPE_HANDLE || class_of_reference(info))
        swans_lua_push_entity(lua, (jist_handle){value.bits}, class_of_reference(info));
    else if (info->type == JIST_TYPE_STRUCT)
        lua_pushlstring(lua, from, info->size);
    else if (!value.bytes.data || info->type == JIST_TYPE_STRING)
        lua_pushstring(lua, value.bytes.data);
    else
        lua_pushlstring(lua, value.bytes.data,
                        info->type == JIST_TYPE_BYTES ? value.bytes.size
                                                      : jist_timeless_size((jist_timeless){value.bytes.data}));
}
