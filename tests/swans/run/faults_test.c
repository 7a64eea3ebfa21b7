#include "swans/rig.h"

#include <pthread.h>
#include <stdlib.h>

#define SMALL "tests/faults/small.lua"

static void assert_fails_with(command_result result, int status, const char *cause)
{
    cr_assert_eq(result.status, status, "%s", result.err);
    assert_contains(result.err, cause);
}

Test(faults, a_full_disk_is_reported_for_every_output)
{
    static const char *const options[] = {"--pcap /dev/full", "--log /dev/full", "--report /dev/full", "> /dev/full"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        assert_fails_with(test_command("swans run " SMALL " %s", options[i]), 1, "cannot write");
}

Test(faults, a_failed_write_leaves_the_earlier_file_and_no_draft)
{
    const char *log = test_file("log.csv", "earlier");
    assert_fails_with(test_command("ulimit -f 1; swans run " SMALL " --log %s > /dev/null", log), 1, "cannot write");
    cr_assert_str_eq(test_command("cat %s*", log).out, "earlier");
}

Test(faults, a_closed_pipe_is_an_error_and_no_signal)
{
    assert_contains(
        test_command("{ swans positions scenarios/beacons.lua --set nodes=20000 --at 0; echo status $? >&2; } | true")
            .err,
        "Broken pipe\nstatus 1");
}

/* Sanitizers need more address space than any cap leaves. */
#if !defined(JIST_ADDRESS_SANITIZER) && !defined(JIST_THREAD_SANITIZER)
#define CAPPED "ulimit -v 1200000; ulimit -t 10; swans run "

Test(faults, running_out_of_memory_or_threads_is_an_error)
{
    assert_fails_with(test_command("ulimit -v 700000; swans run scenarios/beacons.lua --set nodes=8000000 --threads 1"),
                      1, "out of memory");
    assert_fails_with(test_command("ulimit -v 300000; JIST_PROCESSORS=64 swans run " SMALL " --threads 64"), 1,
                      "out of memory or threads");
}

Test(faults, input_past_a_limit_is_refused_in_little_memory_and_time)
{
    static const char *const changes[][2] = {
        {"nodes=17000000", "nodes"},
        {"duration=2e9", "duration"},
        {"flows={{from=0,to=1,rate=2e9}}", "rate"},
        {"flows={count=1e12}", "count"},
        {"flows=/dev/zero", "not a text file"},
        {"field={(function() local t = {} for i = 1, 1e5 do t = {t} end return t end)()}", "nested"},
    };
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
        assert_fails_with(test_command(CAPPED "scenarios/beacons.lua --set nodes=9 --set '%s'", changes[i][0]), 2,
                          changes[i][1]);
    assert_fails_with(test_command("yes 1 | tr '\\n' ' ' | (" CAPPED SMALL " --set mobility.file=/dev/stdin)"), 2,
                      "longer than 256 MiB");
}
#endif

Test(faults, a_rate_of_zero_or_nearly_zero_never_wraps_the_clock)
{
#define FLOW_AT(rate) \
    "duration = 1e9, placement = { {0, 0}, {1, 0} }, flows = { { from = 0, to = 1, rate = " rate " } }"
    assert_contains(rig_refusal(FLOW_AT("0")), "rate: must be");
    assert_contains(rig_refusal(FLOW_AT("1e-300")), "rate: must be");
    swans_network *network = rig_run(FLOW_AT("1.5e-9"));
    assert_equal(swans_result(network, "flows.sent"), 2);
    swans_destroy(network);
}

Test(faults, a_number_that_may_be_in_thousands_is_not_guessed)
{
    static const char *const files[] = {"from;to;size\n0;1;1,000", "from,to,size\n0,1,1.000",
                                        "from,to,size\n0,1,\"1,000\"", "from\tto\trate\n0\t1\t1,000",
                                        "from;to;rate\n0;1;1.000"};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_contains(rig_refusal(test_format("duration = 1, placement = { {0, 0}, {1, 0} }, flows = '%s'",
                                                test_file("flows.csv", files[i]))),
                        "thousands");
}

/* Leaves the sum of the mean delays of `*count` runs there, or -1. */
static void *run_repeatedly(void *count)
{
    double sum = 0;
    swans_scenario *scenario = NULL;
    bool fine = swans_scenario_load(SMALL, &scenario, NULL) == SWANS_OK;
    for (int i = 0; fine && i < *(double *)count; i++) {
        swans_network *network = NULL;
        fine = swans_create(scenario, &(swans_options){.threads = 2}, &network, NULL) == SWANS_OK &&
               swans_run(network, NULL) == SWANS_OK;
        sum += fine ? swans_result(network, "flows.mean_delay") : 0;
        swans_destroy(network);
    }
    swans_scenario_destroy(scenario);
    *(double *)count = fine ? sum : -1;
    return NULL;
}

#ifdef JIST_THREAD_SANITIZER
enum { RUNS = 10 };
#else
enum { RUNS = 500 };
#endif

/* The leak checker sees to the rest. */
Test(faults, a_thousand_networks_run_two_at_a_time_and_leave_no_files_open)
{
    double results[] = {1, RUNS, RUNS};
    run_repeatedly(&results[0]);
    const char *open_files = test_command("ls /proc/$PPID/fd /proc/$PPID/task | wc -l").out;
    pthread_t other;
    cr_assert_eq(pthread_create(&other, NULL, run_repeatedly, &results[1]), 0);
    run_repeatedly(&results[2]);
    pthread_join(other, NULL);
    cr_assert_gt(results[0], 0);
    assert_near(results[1], RUNS * results[0], 1e-9);
    assert_equal(results[2], results[1]);
    cr_assert_str_eq(test_command("ls /proc/$PPID/fd /proc/$PPID/task | wc -l").out, open_files);
}
