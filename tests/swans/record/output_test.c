#include "swans/rig.h"

static command_result here(const char *command)
{
    test_file("f.csv", "from,to,rate\n0,1,50\n");
    test_file("s.lua", "return { duration = 10, placement = { {0, 0}, {9, 0} }, flows = 'f.csv' }");
    return test_command("cd %s && %s", test_path(""), command);
}

Test(output, none_replaces_an_input_or_another_output)
{
    static const char *const cases[][2] = {
        {"swans run s.lua --log ./f.csv", "it is an input of the scenario"},
        {"ln -s s.lua link; swans run s.lua --report link", "it is the scenario"},
        {"swans run s.lua --pcap x --log x", "it is another output"},
        {"swans sweep s.lua --db db && swans report db -o db", "it is the study's database"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        command_result result = here(cases[i][0]);
        cr_assert_eq(result.status, 2, "%s", cases[i][0]);
        assert_contains(result.err, cases[i][1]);
    }
    cr_assert_eq(here("swans verify db").status, 0);
}

Test(output, a_link_is_followed_and_its_file_replaced_whole_or_not_at_all)
{
    cr_assert_str_eq(here("echo earlier > real; chmod 640 real; ln -s real link; (ulimit -f 1; swans run s.lua --log "
                          "link) > /dev/null; cat real")
                         .out,
                     "earlier\n");
    cr_assert_str_eq(here("swans run s.lua --log link > /dev/null; readlink link; stat -c %a real; head -c 6 real").out,
                     "real\n640\ntime_s");
    assert_contains(here("swans run s.lua --log /dev/stdout | cat").out, "time_s,node");
}

Test(output, a_write_that_fails_stops_an_endless_run)
{
    static const char *const commands[] = {
        "swans run s.lua --set duration=1e9 --log /dev/full",
        "swans run s.lua --set duration=1e9 --pcap /dev/stdout",
        "echo 'while true do print(1) jist.sleep(1) end' > p.lua; swans script p.lua",
    };
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        const char *err = here(test_format("{ %s; echo status $? >&2; } | head -c 1", commands[i])).err;
        assert_contains(err, "cannot write");
        assert_contains(err, "status 1\n");
    }
}

Test(output, a_network_that_is_destroyed_between_steps_keeps_its_files)
{
    const char *keys = "duration = 10, placement = { {0, 0}, {9, 0} }, apps = { 'heartbeat' }";
    const char *log = test_file("log.csv", "earlier");
    swans_destroy(rig_create(keys, (swans_options){.event_log = log}));
    cr_assert_str_eq(test_read(log), "earlier");
    swans_network *network = rig_create(keys, (swans_options){.event_log = log});
    rig_run_until(network, 6);
    swans_destroy(network);
    assert_contains(test_read(log), "transmit");
}
