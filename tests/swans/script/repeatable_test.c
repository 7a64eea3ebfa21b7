/* Nothing that Lua code can see depends on an address, the clock or a hash seed. */
#include "swans/rig.h"

static command_result script(const char *text)
{
    return test_command("swans script %s", test_file("s.lua", text));
}

/* Each process has other addresses and another hash seed. */
static void assert_always_prints(const char *text, const char *expected)
{
    for (int run = 0; run < 3; run++) {
        command_result result = script(text);
        cr_assert_str_eq(result.out, expected, "%s%s", result.out, result.err);
    }
}

#define KEYS_BY_NEXT \
    "local function keys(t) local s = '' for k in next, t do s = s .. tostring(k) .. ' ' end return s end "

Test(repeatable, keys_come_in_one_order)
{
    assert_always_prints(KEYS_BY_NEXT
                         "print(keys { pear = 1, fig = 1, Lime = 1, 'x', 'y', [true] = 1 }, keys { 5, 6, 7 })",
                         "1 true 2 Lime fig pear \t1 2 3 \n");
    assert_always_prints(
        "local t = {} for i = 1, 6 do t[i % 2 == 0 and {} or function() return i end] = i end "
        "local s = '' for _, v in pairs(t) do s = s .. v end for _, v in next, t do s = s .. v end print(s)",
        "135246135246\n");
    assert_contains(script("for _ in pairs { [math.abs] = 1, [math.max] = 2 } do end").err, "would not repeat");
}

Test(repeatable, next_allows_what_lua_allows)
{
    assert_always_prints(KEYS_BY_NEXT
                         "local t, seen = { a = 1, b = 2, c = 3, d = 4 }, '' "
                         "for k in next, t do t[k], t.c = nil, nil seen = seen .. k .. '(' .. keys(t) .. ')' end "
                         "t.z, t.y = 1, 2 print(seen, keys(t), next {})",
                         "a(b d )b(d )d()\ty z \tnil\n");
}

Test(repeatable, sort_leaves_equal_items_in_one_order)
{
    const char *text = "local t = {} for i = 1, 3000 do t[i] = { id = i, key = i < 2990 and 0 or i % 3 } end "
                       "for i = 1, 1500 do t[2 * i].key = i // 50 end "
                       "table.sort(t, function(a, b) return a.key < b.key end) local hash = 0 "
                       "for i, v in ipairs(t) do assert(i == 1 or t[i - 1].key <= v.key) hash = hash * 31 + v.id end "
                       "print('sorted', hash)";
    const char *first = script(text).out;
    assert_contains(first, "sorted");
    assert_always_prints(text, first);
    assert_contains(script("table.sort({ 1, 2, 3, 4, 5 }, function() return true end)").err, "invalid order function");
}

Test(repeatable, no_address_shows)
{
    assert_always_prints(
        "local t = {} print(t, tostring(print), ('%p %s %5p'):format(t, {}, 1), coroutine.create(print))",
        "table: 0x00000002\tfunction: 0x00000001\t0x00000002 table: 0x00000003 (null)\tthread: 0x00000004\n");
}

Test(repeatable, neither_the_clock_nor_the_collector_shows)
{
    assert_always_prints(
        "print(os.time(), os.date('!%Y'), os.clock(), collectgarbage('count')) "
        "local weak, ended = setmetatable({ {} }, { __mode = 'v' }), false "
        "setmetatable({}, { __gc = function() ended = true end }) "
        "for i = 1, 3e5 do local _ = { i } end print(#weak, ended) collectgarbage() print(#weak, ended)",
        "946684800\t2000\t0.001\t0.0\n1\tfalse\n0\ttrue\n");
    assert_contains(script("os.clock()").err, "warning: os.clock() counts its own calls");
    assert_contains(rig_refusal("duration = setmetatable({}, { __gc = print })"), "__gc is not available");
}

Test(repeatable, a_seed_that_is_not_given_is_the_run_s)
{
    const char *text = "math.randomseed() print('drew', math.random(1e9))";
    assert_contains(script(text).out, "drew");
    assert_always_prints(text, script(text).out);
}
