/* Lua states that give the same result every time. Stock Lua lets a program see addresses (in the order of keys, in
 * tostring and %p), the clock (in table.sort's pivots) and, through the collector, both. */
#ifndef SWANS_LUA_REPEATABLE_H
#define SWANS_LUA_REPEATABLE_H

#include <lauxlib.h>
#include <lualib.h>
#include <stdbool.h>
#include <stdint.h>

/* A state's memory. It must stay where it is for as long as the state lives. */
typedef struct {
    /* Where blocks come from: by default, realloc(). */
    lua_Alloc allocate;
    void *context;
    /* The most that the program may have, or 0 for no limit. */
    size_t most_bytes;
    size_t bytes;
    uint64_t objects_made;
    /* Why the program's results cannot be trusted, or NULL. Look whenever it has run. */
    const char *fault;
} lua_heap;

/* NULL if memory has run out. */
lua_State *swans_lua_new_state(lua_heap *heap);
lua_heap *swans_lua_heap(lua_State *lua);

/* A number that grows with the time at which a table, function, coroutine or userdata was made. It is 0 for a
 * library's function and a light userdata, which were never made. */
uint64_t swans_lua_serial(lua_State *lua, int index);

/* Open the libraries that only compute, or all of them. Random numbers follow `seed`, and set `drew` unless that is
 * NULL. All that follows may raise an error. */
void swans_lua_open_confined(lua_State *lua, uint64_t seed, bool *drew);
void swans_lua_open_all(lua_State *lua, uint64_t seed);

/* As luaL_tolstring(), but with a number in place of an address. */
const char *swans_lua_to_text(lua_State *lua, int index);

/* Pushes a list of a table's keys in the order of pairs(), and returns their number. */
lua_Integer swans_lua_sorted_keys(lua_State *lua, int table);

#endif
