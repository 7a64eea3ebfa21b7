/* Text that is pasted from a web page or a paper has no-break spaces, which Lua does not know. */
#ifndef SWANS_LUA_SPACES_H
#define SWANS_LUA_SPACES_H

#include <stddef.h>

/* Turns those of a UTF-8 source into plain spaces, in place. Strings keep theirs, and every line its number. */
void swans_lua_mend_spaces(char *source, size_t size);

#endif
