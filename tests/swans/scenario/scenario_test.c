#include "swans/rig.h"

#define SMALL "duration = 10, nodes = 5, field = { size = {100, 100} }, "

Test(scenario, a_wrong_key_or_value_is_named_with_its_cause)
{
    static const char *const cases[][2] = {
        {SMALL "durration = 1", "scenario.lua: durration: unknown key; did you mean \"duration\"?"},
        {SMALL "mac = '802.1'", "mac: unknown model \"802.1\"; did you mean \"802.11\"?"},
        {SMALL "mac = { rts_treshold = 1 }", "mac.rts_treshold: unknown key; did you mean \"rts_threshold\"?"},
        {SMALL "radio = { errors = 'xyzzy' }", "radio.errors: unknown choice \"xyzzy\"; there are: snr, ber"},
        {SMALL "radio = { rate = 0 }", "radio.rate: must be a number from 1 to"},
        {SMALL "net = { queue = 1.5 }", "net.queue: must be a whole number"},
        {SMALL "mobility = { model = 'waypoint', speed = {5, 1} }", "mobility.speed: must be {least, most}"},
        {SMALL "apps = { { model = 'heartbeat', nodes = {5} } }",
         "apps.1.nodes: must name a node, from \"0\" to \"4\", not 5"},
        {SMALL "apps = { model = 'heartbeat' }", "apps: must be a list"},
        {SMALL "apps = { 'heartbeat', 'heartbeat' }", "both want IP protocol 253"},
        {SMALL "overrides = { { nodes = {1}, mac = { cw_min = 2000 } } }",
         "overrides.1.mac: cw_min must not be more than cw_max"},
        {SMALL "flows = { { from = 0, to = 1 } }", "flows.1: a udp flow needs a rate"},
        {SMALL "flows = { { from = 0, rate = 1 } }", "flows.1.to: must name a node"},
        {SMALL "placement = { {0, 0} }", "nodes: is 5, but the placement has 1"},
        {SMALL "seed = 0/0", "seed: the number is not finite"},
        {SMALL "apps = { print }", "apps.1: a value must be"},
        {"nodes = 1", "duration: is required"},
        {"duration = 1e12", "duration: must be a number from 0 to 1000000000"},
        {"duration = 1, nodes = 3", "field: needs size"},
        {"\nduration = = 1", "scenario.lua:2:"},
        {"field = (function() local t = {} t.t = t return t end)()", "nested too deeply"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(rig_refusal(cases[i][0]), cases[i][1]);
}

Test(scenario, it_cannot_reach_files_or_processes)
{
    static const char *const names[] = {"io", "os", "require", "dofile", "loadfile", "load", "package", "debug"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        assert_contains(rig_refusal(test_format("duration = %s()", names[i])), test_format("global '%s'", names[i]));
}

Test(scenario, one_that_eats_memory_is_refused)
{
    assert_contains(rig_refusal("duration = ('x'):rep(2 ^ 30 + 1)"), "needs more than 1024 MiB");
}

/* ThreadSanitizer holds back a cancellation until the thread calls one of its functions. */
#ifndef JIST_THREAD_SANITIZER
Test(scenario, one_that_never_ends_is_stopped_even_inside_a_library_call)
{
    assert_contains(rig_refusal("duration = pcall(string.find, ('a'):rep(60), ('a*'):rep(30) .. 'b')"),
                    "stopped after 5 s");
}
#endif

Test(scenario, random_numbers_follow_the_seed_wherever_it_is_set)
{
    const char *body = "duration = 1, placement = { {math.random(1000000), 0} }";
    const char *open = test_file("open.lua", test_format("return { %s }", body));
    const char *fixed = test_file("fixed.lua", test_format("return { seed = 9, %s }", body));
    const char *nine = test_command("swans positions %s --at 0", fixed).out;
    cr_assert_str_eq(test_command("swans positions %s --at 0 --set seed=9", open).out, nine);
    cr_assert_str_neq(test_command("swans positions %s --at 0", open).out, nine);
    assert_contains(rig_refusal(SMALL "seed = math.random(2, 1000000)"), "seed: it cannot be drawn from math.random");
}

Test(scenario, pairs_visits_keys_in_one_order)
{
    assert_contains(rig_refusal("duration = (function() local s = '' for k in pairs { z = 1, m = 2, a = 3, k = 4, 5 } "
                                "do s = s .. k end return s end)()"),
                    "not \"1akmz\"");
}

Test(scenario, set_reaches_into_names_tables_and_lists)
{
    const char *file =
        test_file("s.lua", "return { " SMALL "mac = '802.11', flows = { { from = 0, to = 1, rate = 1 } } }");
    command_result result = test_command(
        "swans run %s --set mac.rts_threshold=0 --set flows.1.rate=3 --set 'flows.2={from=2,to=3,rate=0.1,start=0.5}'"
        " --set net.queue=9 --set field.wrap=true",
        file);
    assert_contains(result.out, "rts 31,");
    assert_contains(test_command("swans run %s --set mac=dumb --set mac=802.11", file).out, "acks 10");
    assert_contains(test_command("swans run %s --set duration.x=1", file).err, "cannot set duration.x");
}

Test(scenario, paths_are_relative_to_the_file_or_for_set_to_the_working_directory)
{
    test_file("s.lua", "return { duration = 1, mobility = { model = 'trace', file = 'trace' } }");
    test_file("trace", "0 1 1\n");
    const char *enter =
        test_format("mkdir -p %s && cd %s && echo 0 2 2 > trace", test_path("other"), test_path("other"));
    assert_contains(test_command("%s && swans positions ../s.lua --at 0", enter).out, "0,0,1.0");
    assert_contains(test_command("%s && swans positions ../s.lua --at 0 --set mobility.file=trace", enter).out,
                    "0,0,2.0");
}

Test(scenario, layers_and_applications_can_differ_by_node)
{
    swans_network *network = rig_run(
        "duration = 100, placement = { {0, 0}, {400, 0}, {-400, 0} }, per_node = true, radio = { power = 0 },"
        "overrides = { { nodes = {1}, radio = { power = 15 } } }, apps = { { model = 'heartbeat', nodes = {0, 1} } }");
    assert_between(swans_result(network, "per_node.2.heartbeat.sent"), 24, 33);
    assert_equal(swans_result(network, "per_node.1.heartbeat.received"),
                 swans_result(network, "per_node.2.heartbeat.sent"));
    assert_equal(swans_result(network, "radio.received"), swans_result(network, "per_node.2.radio.sent"));
    swans_destroy(network);
}
