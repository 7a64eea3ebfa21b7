#include "swans/rig.h"

#define LOAD " --load " BINARY_DIR "/test_plugin.so --load " BINARY_DIR "/ring_model.so"

static command_result script(const char *text)
{
    return test_command("swans script %s --lookahead 10" LOAD, test_file("s.lua", text));
}

static void assert_script_prints(const char *text, const char *expected)
{
    command_result result = script(text);
    cr_assert_eq(result.status, 0, "%s", result.err);
    cr_assert_str_eq(result.out, expected, "%s", result.out);
}

Test(script, one_model_gives_one_digest_from_c_and_from_lua)
{
    const char *from_c = test_command("ring").out;
    assert_contains(from_c, ", digest ");
    cr_assert_str_eq(test_command("swans script docs/examples/ring.lua --lookahead 10 --threads 3" LOAD).out, from_c);
    cr_assert_str_eq(test_command("swans script docs/examples/ring.lua --lookahead 10" LOAD " -- 7 500").out,
                     test_command("ring 7 500").out);
}

Test(script, every_type_of_value_goes_there_and_back)
{
    assert_script_prints("local m = jist.create('mirror', { small = -7, ratio = 0.25 })\nm.open = true\n"
                         "print(m:text('hi'), m:text(nil), #m:bytes('a\\0b'), m:shared('xyz'), m:other(m) == m, "
                         "m:sum(-128, 1000, 0.5, true))\n"
                         "print(m.small, m.ratio, m.open, m.label, jist.proxy(m, 'speaker'):text('by proxy'))",
                         "hi\tnil\t3\txyz\ttrue\t873.75\n-4\t0.25\ttrue\tused\tby proxy\n");
}

Test(script, functions_are_scheduled_and_each_can_block)
{
    assert_script_prints("local s = jist.create('station', { patience = 5 })\n"
                         "for i = 1, 2 do jist.run_at(i, function() print(i, s:hold(10 // i), jist.now()) end) end\n"
                         "jist.run_at(jist.END, function() print('end', jist.now()) end)\n"
                         "jist.wait(3) jist.sleep(1) print(pcall(s.hold, s, -1)) print(jist.now())",
                         "false\tcannot hold for -1 ticks\n4\n2\t5\t7\n1\t5\t11\nend\t11\n");
}

Test(script, a_running_model_can_start_one)
{
    const char *inner = test_file("inner.lua", "jist.wait(5) print(..., jist.now())");
    assert_script_prints(
        test_format("local m = jist.create('mirror', nil, jist.group()) jist.sleep(20) m:start_script('%s')", inner),
        "from a model\t25\n");
}

Test(script, a_mistake_is_an_error_with_its_line)
{
    static const char *const cases[][2] = {
        {"m:txet('x')", "s.lua:2: mirror has no method or field \"txet\"; did you mean \"text\"?"},
        {"m:text()", "s.lua:2: mirror.text takes 1 arguments, not 0"},
        {"m.text('x')", "s.lua:2: call a method with a colon"},
        {"m:sum(128, 0, 0, true)", "s.lua:2: argument a must fit int8_t, and 128 does not"},
        {"m:other(jist.create('station'))", "s.lua:2: argument value must fit mirror_ref, and station does not"},
        {"m.small = 'x'", "s.lua:2: field small must fit int16_t"},
        {"m.label = 'x'", "s.lua:2: field label points to memory"},
        {"jist.create('miror')", "s.lua:2: there is no class \"miror\"; did you mean \"mirror\"?"},
        {"jist.sleep(-1)", "s.lua:2: negative sleep"},
        {"jist.wait(1) jist.group()", "s.lua:2: only code that runs alone"},
        {"jist.destroy(m) print(m.small)", "s.lua:2: cannot read the state of an entity that was destroyed"},
        {"m = jist.create('mirror', nil, jist.group()) jist.wait(1) m:text('x')",
         "s.lua:2: cannot call the entity: it is in another group"},
        {"coroutine.wrap(function() jist.wait(1) end)()", "cannot block inside a coroutine"},
        {"x = = 1", "s.lua:2: unexpected symbol"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        command_result result = script(test_format("local m = jist.create('mirror')\n%s", cases[i][0]));
        assert_contains(result.err, cases[i][1]);
        cr_assert_eq(result.status, 2);
    }
}

Test(script, a_plug_in_s_models_appear_in_scenarios_listings_and_results)
{
    const char *gossip = "swans run docs/examples/gossip.lua --load " BINARY_DIR "/gossip.so --set duration=20";
    const char *one = test_command("%s --threads 1 | grep -v ^run", gossip).out;
    assert_contains(one, "gossip     relayed ");
    cr_assert_str_eq(test_command("%s --threads 3 | grep -v ^run", gossip).out, one);
    assert_contains(test_command("swans models --load " BINARY_DIR "/gossip.so").out, "routing = \"gossip\"");
    const char *file = test_file(
        "s.lua",
        "return { duration = 200, placement = { {0, 0}, {0, 0} }, mobility = 'drift', field = { pathloss = 'disc' },"
        "flows = { { from = 0, to = 1, start = 0.5, rate = 1 } } }");
    assert_contains(test_command("swans run %s" LOAD, file).out, "sent 200, delivered 100 ");
    command_result absent = test_command("swans models --load absent.so");
    cr_assert_eq(absent.status, 2);
    assert_contains(absent.err, "absent.so");
}

Test(script, timed_actions_switch_nodes_off_and_on)
{
    const char *keys = "duration = 10, placement = { {0, 0}, {100, 0} }, mac = 'dumb', flows = { { from = 0, to = 1, "
                       "start = 0.05, rate = 10 } },"
                       "actions = { { at = 0, nodes = {0}, switch = 'off' }, { at = 1, nodes = {0}, switch = 'on' },"
                       "{ at = 4, nodes = {1}, switch = 'off' }, { at = 7, nodes = {1}, switch = 'on' } }";
    swans_network *network = rig_run(keys);
    assert_equal(swans_result(network, "flows.delivered"), 60);
    rig_assert_accounted(network);
    swans_destroy(network);
    rig_assert_same_on_threads(keys);
    assert_contains(
        rig_refusal("duration = 1, placement = { {0, 0} }, actions = { { at = 1, nodes = {0}, switch = 'of' } }"),
        "actions.1.switch: unknown choice");
}

static command_result run_application(const char *text)
{
    test_file("app.lua", text);
    return test_command("swans run %s --threads 2",
                        test_file("s.lua",
                                  "return { duration = 20, placement = { {0, 0}, {100, 0} },"
                                  "apps = { { model = 'lua', file = 'app.lua', arguments = { 'hello' } } } }"));
}

Test(script, an_application_can_be_written_in_lua)
{
    command_result result =
        run_application("local tcp, udp = swans.tcp(), swans.udp()\nudp:bind(7)\nif swans.node == '0' then\n"
                        "  tcp:bind(80) tcp:listen() local c = tcp:accept() c:send(c:line():upper()) c:close()\n"
                        "  print(udp:receive()) udp:settimeout(2) print(udp:receive())\nelse\n"
                        "  swans.wait(1) assert(tcp:connect('0', 80)) tcp:send(... .. '\\n')\n"
                        "  udp:send(tcp:receive() .. select(2, tcp:receive()), '*', 7)\nend");
    assert_contains(result.err, " s] node 0: HELLOclosed\t1\t7\n[3.");
    assert_contains(result.err, " s] node 0: nil\ttimeout\n");
    assert_contains(result.out, "finished 2");
    assert_contains(run_application("\nswans.udp():send('x', 'nowhere', 1)").err,
                    "app.lua:2: bad argument #2 to 'send' (no such node)");
    assert_contains(run_application("io.open('x', 'w')").err, "global 'io'");
}

Test(script, a_loop_without_delay_is_reported)
{
    swans_error error;
    const jist_config config = {.max_depth = 1000};
    static const char *const loops[] = {"local function f() jist.run_at(jist.now(), f) end f()",
                                        "while true do jist.wait(0) end"};
    for (size_t i = 0; i < sizeof loops / sizeof *loops; i++) {
        cr_assert_neq(swans_run_script(test_file("s.lua", loops[i]), NULL, &config, &error), SWANS_OK);
        assert_contains(error.message, "time does not advance");
    }
    cr_assert_eq(swans_run_script(test_file("s.lua", "for i = 1, 2000 do jist.run_at(0, function() end) end"), NULL,
                                  &config, &error),
                 SWANS_OK);
}

Test(script, random_numbers_lie_between_0_and_1)
{
    assert_script_prints("local sum = 0 for i = 1, 4000 do local x = jist.random() assert(x >= 0 and x < 1) sum = sum "
                         "+ x end print(math.floor(sum / 400 + 0.5))",
                         "5\n");
}
