/* What would change a result is honoured, warned of or refused. */
#include "swans/rig.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>

#define PAIR "duration = 5, placement = { {0, 0}, {0.5, 0} }, "

static command_result run(const char *keys, const char *options)
{
    return test_command("swans run %s %s", test_file("s.lua", test_format("return { %s }", keys)), options);
}

static void assert_warns(const char *keys, const char *warning)
{
    command_result result = run(keys, "");
    cr_assert_eq(result.status, 0, "%s", result.err);
    assert_contains(result.err, warning);
}

Test(silence, naming_the_same_model_keeps_its_settings)
{
    const char *keys = PAIR "mac = { model = '802.11', rts_threshold = 0 }, flows = { { from = 0, to = 1, rate = 1 } }";
    assert_contains(run(keys, "--json --set mac=dumb --set mac=802.11 --set mac.rts_threshold=1").out, "\"rts\": 5");
    assert_contains(run(keys, "--json --set mac=802.11").out, "\"rts\": 5");
    assert_contains(run(keys, "--json --set 'mac={model=\"802.11\"}'").out, "\"rts\": 0");
}

Test(silence, a_strong_signal_is_heard_or_the_run_fails)
{
    const char *keys = PAIR "radio = { threshold = -30 }, apps = { 'heartbeat' }";
    swans_network *network = rig_run(test_format("%s, field = { limit = -140 }", keys));
    assert_between(swans_result(network, "heartbeat.sent"), 1, 100);
    assert_equal(swans_result(network, "heartbeat.received"), swans_result(network, "heartbeat.sent"));
    swans_destroy(network);
    command_result result = run(keys, "--set field.limit=-190");
    cr_assert_neq(result.status, 0);
    assert_contains(result.err, "field.limit");
}

Test(silence, a_seed_is_never_clamped)
{
    assert_contains(run(PAIR, "--set seed=9223372036854775808").err, "seed");
    assert_contains(run(PAIR, "--json --set seed=9223372036854775807").out, "\"seed\": 9223372036854775807");
}

Test(silence, an_external_entity_is_refused_and_not_read)
{
    test_file("part.xml", "<timestep time='1'><vehicle id='a' x='9' y='9'/></timestep>");
    test_file("fcd.xml",
              "<!DOCTYPE fcd-export [ <!ENTITY part SYSTEM 'part.xml'> ]>\n<fcd-export>\n&part;</fcd-export>");
    assert_contains(rig_refusal("duration = 2, mobility = { model = 'trace', file = 'fcd.xml' }"), "fcd.xml:3");
}

Test(silence, what_is_not_modelled_is_warned_of_or_refused)
{
    const char *flow = "set a [new Agent/%s]\n$ns_ attach-agent $node_(0) $a\nset b [new Agent/TCPSink]\n"
                       "$ns_ attach-agent $node_(1) $b\n$ns_ connect $a $b\nset f [$a attach-source FTP]\n"
                       "$ns_ at 1 \"$f start\"\n";
    test_file("flows", test_format(flow, "TCP/Vegas"));
    assert_warns(PAIR "flows = 'flows'", "flows:1: Agent/TCP/Vegas sends as");
    test_file("flows", test_format(flow, "Ping"));
    assert_contains(rig_refusal(PAIR "flows = 'flows'"), "Agent/Ping");
    assert_warns(PAIR "flows = { { from = 0, to = 1, transport = 'tcp', rate = 4 } }", "rate and jitter are ignored");
    assert_warns(PAIR "routing = { model = 'aodv', jitter = 1e-12 }", "rounded to 0");
    assert_warns(PAIR "net = setmetatable({}, { __index = { ttl = 1 } })", "only its own keys count");
}

Test(silence, a_host_s_locale_changes_nothing_and_stays_its_own)
{
    cr_assert_eq(test_command("localedef -i de_DE -f UTF-8 %s", test_path("de_DE.UTF-8")).status, 0);
    test_file("fcd.xml",
              "<fcd-export><timestep time='0.5'><vehicle id='a' x='0.5' y='0'/><vehicle id='b' x='90.5' y='0'/>"
              "</timestep><timestep time='9.5'><vehicle id='a' x='7.5' y='0'/><vehicle id='b' x='80.5' y='0'/>"
              "</timestep></fcd-export>");
    test_file("app.lua",
              "for key in pairs { Zoo = 1, ant = 1 } do assert(key == 'Zoo' and tostring(0.5) == '0.5') break end");
    const char *keys = "duration = 5.5, mobility = { model = 'trace', file = 'fcd.xml' }, mac = tostring(802.11), "
                       "apps = { 'heartbeat', { model = 'lua', file = 'app.lua' } }";
    const char *plain = rig_answer(keys, (swans_options){.threads = 2});
    setenv("LOCPATH", test_path(""), true);
    cr_assert_not_null(setlocale(LC_ALL, "de_DE.UTF-8"));
    cr_assert_str_eq(rig_answer(keys, (swans_options){.threads = 2}), plain);
    cr_assert_str_eq(test_format("%.1f", 0.5), "0,5");
    (void)setlocale(LC_ALL, "C");
}

#if !defined(JIST_ADDRESS_SANITIZER) && !defined(JIST_THREAD_SANITIZER)
Test(silence, the_peak_of_memory_is_not_the_parent_s)
{
    const char *json =
        test_command("python3 -c 'import os; ballast = b\"x\" * 2**28; "
                     "os.execvp(\"swans\", [\"swans\", \"run\", \"tests/faults/small.lua\", \"--json\"])'")
            .out;
    const char *label = "\"peak_memory_bytes\":";
    assert_contains(json, label);
    assert_between(strtod(strstr(json, label) + strlen(label), NULL), 1e6, 1e8);
}

Test(silence, a_quota_that_shows_late_leaves_the_earlier_file)
{
    const char *log = test_file("log.csv", "earlier");
    command_result result =
        test_command("LD_PRELOAD=" BINARY_DIR "/full_quota.so swans run tests/faults/small.lua --log %s", log);
    cr_assert_eq(result.status, 1);
    assert_contains(result.err, "quota");
    cr_assert_str_eq(test_read(log), "earlier");
}
#endif

Test(silence, a_radio_without_noise_is_pointed_out)
{
    assert_contains(run(PAIR "radio = { temperature = 0 }", "").err, "radio additive has no noise");
}

#define NO_BREAK "\u00a0"

Test(silence, a_no_break_space_is_a_space_except_in_a_string)
{
    command_result result = run(PAIR "-- it's\n" NO_BREAK "--[=[ ]] ' ]=]\u202f seed" NO_BREAK "= #'\\'" NO_BREAK
                                     "' +" NO_BREAK "#[[" NO_BREAK "]] + #\"--" NO_BREAK "\"" NO_BREAK,
                                "--set 'mac={" NO_BREAK "model=\"dumb\"}'");
    assert_contains(result.out, "seed 9\n");
}

/* A segment of 1,000 bytes and its ACK take over 10 ms at 1 Mbit/s. */
Test(silence, only_a_transfer_that_is_complete_has_a_completion_time)
{
    swans_network *network =
        rig_run(PAIR "warmup = 1.5, flows = { { from = 0, to = 1, transport = 'tcp', start = 1, size "
                     "= 1000, packets = 100 }, { from = 0, to = 1, transport = 'tcp', start = 4, "
                     "size = 1000, packets = 100 } }");
    double seconds = swans_result(network, "flows.each.1.completion_time");
    cr_assert(seconds > 1 && seconds < 1.3, "%g", seconds);
    cr_assert(isnan(swans_result(network, "flows.each.2.completion_time")));
    swans_destroy(network);
}

Test(silence, a_sweep_can_measure_a_completion_time)
{
    const char *file =
        test_file("s.lua", "return { " PAIR "flows = { { from = 0, to = 1, transport = 'tcp', packets = 9 } } }");
    command_result result = test_command("swans sweep %s --seeds 2 --db %s --measure flows.each.1.completion_time",
                                         file, test_path("s.sqlite"));
    cr_assert_eq(result.status, 0, "%s", result.err);
    assert_contains(result.out, "0.059 +-");
}
