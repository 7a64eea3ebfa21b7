/* Each command would go on for hours, so that it ends at all shows that it heeds the signal. */
#include "swans/rig.h"

/* Sends SIGTERM once the shell command `ready` succeeds. */
static command_result interrupt(const char *command, const char *ready)
{
    command_result result = test_command("cd %s; swans %s & until %s; do sleep 0.02; done; kill -TERM $!; wait $!",
                                         test_path(""), command, ready);
    cr_assert_eq(result.status, 130, "%s: %s", command, result.err);
    assert_contains(result.err, "interrupted");
    return result;
}

#define PAIR "duration = 1e9, placement = { {0, 0}, {9, 0} }"

/* ThreadSanitizer holds a signal back until read() returns, which here it never does. */
#ifndef JIST_THREAD_SANITIZER
Test(signals, set_up_ends_at_once_and_leaves_no_file)
{
    test_file("s.lua", "return { duration = 1, mobility = { model = 'trace', file = 'pipe' } }");
    test_command("mkfifo %s", test_path("pipe"));
    cr_assert_str_eq(interrupt("run s.lua --log log.csv", "exec 3> pipe").out, "");
    cr_assert_not(strstr(test_command("ls %s", test_path("")).out, "log"));
}
#endif

Test(signals, building_the_nodes_is_not_waited_for)
{
    test_file("s.lua",
              "return { duration = 1e9, nodes = 4000000, field = { neighbours = 5 }, apps = { 'heartbeat' } }");
    /* The workers have started, and progress has been asked for. */
    cr_assert_str_eq(interrupt("run s.lua --threads 2", "[ $(ls /proc/$!/task | wc -l) -ge 3 ] && sleep 0.25").out, "");
}

Test(signals, a_script_that_never_yields_is_cut_off)
{
    test_file("s.lua", "print('before') io.open('ready', 'w'):close() while true do pcall(math.abs, 1) end");
    interrupt("script s.lua", "test -e ready");
}

Test(signals, a_run_that_is_stuck_in_an_event_still_gives_partial_results)
{
    test_file("app.lua", "swans.wait(20) print('stuck') while true do string.rep('x', 1e5) end");
    test_file("s.lua", "return { " PAIR ", apps = { 'heartbeat', { model = 'lua', file = 'app.lua', nodes = {0} } } }");
    command_result result = test_command(
        "cd %s; ASAN_OPTIONS=detect_leaks=0 swans run s.lua --threads 1 --log log.csv 2> err & until grep -qs "
        "stuck err; do sleep 0.02; done; kill $!; wait $!",
        test_path(""));
    cr_assert_eq(result.status, 130);
    assert_contains(result.out, "PARTIAL: these results end at 20.0");
    assert_contains(test_read(test_path("err")), "cut off");
    assert_contains(test_read(test_path("log.csv")), "receive");
}

Test(signals, positions_end_with_a_whole_line)
{
    test_file("s.lua", "return { duration = 1, nodes = 20000, field = { neighbours = 5 } }");
    assert_contains(interrupt("positions s.lua --at $(seq -s, 20000) > out", "test -s out").err, "partial");
    cr_assert_str_eq(test_command("tail -c 1 %s", test_path("out")).out, "\n");
}

Test(signals, a_sweep_stops_while_it_plans)
{
    test_file("s.lua", "return { " PAIR ", apps = { 'heartbeat' } }");
    interrupt("sweep s.lua --seeds 1000000 --db db", "test -s db");
}
