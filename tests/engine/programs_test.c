/* The manual's examples and jist-bench, as a user runs them. */
#include "support/files.h"

#include <stdlib.h>

static const char *output_of(const char *command)
{
    command_result result = test_command("%s", command);
    cr_assert_eq(result.status, 0, "%s: %s", command, result.err);
    return result.out;
}

static double number_after(const char *text, const char *label)
{
    assert_contains(text, label);
    return strtod(strstr(text, label) + strlen(label), NULL);
}

Test(programs, hello)
{
    cr_assert_str_eq(output_of("hello"), "hello world 1, t=1\nhello world 2, t=2\nhello world 3, t=3\n");
}

/* An M/M/1 queue at load 1/2 holds 1 customer on average, who stays for 2 mean service times. */
Test(programs, the_tutorial_s_bank_agrees_with_theory)
{
    assert_near(number_after(output_of("bank_events"), ""), 1, 0.2);
    assert_near(number_after(output_of("bank_processes"), "takes "), 60, 12);
}

Test(programs, the_tutorial_s_branches_give_one_answer_on_any_threads)
{
    const char *one = output_of("bank_threads 1");
    assert_between(number_after(one, ""), 350, 450);
    cr_assert_str_eq(output_of("bank_threads 3"), one);
}

static const char *digest_of(const char *arguments)
{
    const char *out = output_of(test_format("jist-bench %s --json", arguments));
    assert_contains(out, "\"digest\": ");
    return test_format("%.18s", strstr(out, "\"digest\": ") + strlen("\"digest\": "));
}

Test(programs, phold_and_the_airport_have_one_digest_each)
{
    const char *phold = digest_of("phold --entities 64 --end 10 --threads 1");
    cr_assert_str_eq(digest_of("phold --entities 64 --end 10 --threads 3"), phold);
    cr_assert_str_neq(digest_of("phold --entities 64 --end 11"), phold);
    const char *airport = digest_of("airport --flights 100 --wake actions");
    cr_assert_str_eq(digest_of("airport --flights 100 --wake polled"), airport);
    cr_assert_str_eq(digest_of("airport --flights 100 --wake watched"), airport);
}

Test(programs, each_benchmark_does_the_work_that_it_is_asked_for)
{
    static const char *const commands[] = {"chain --count 300", "call --count 300", "idle --entities 7 --events 300",
                                           "round-robin --entities 7 --count 300", "mm1 --count 300"};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        assert_equal(number_after(output_of(test_format("jist-bench %s --json", commands[i])), "\"operations\": "),
                     300);
    cr_assert_eq(test_command("jist-bench chain --count -1").status, 2);
    cr_assert_eq(test_command("jist-bench chain --flights 1").status, 2);
}

#if !defined(JIST_THREAD_SANITIZER) && !defined(JIST_ADDRESS_SANITIZER) && defined(__x86_64__)
Test(programs, the_epidemic_spreads_alike_on_any_threads)
{
    const char *one = output_of("epidemic --threads 1");
    cr_assert_gt(number_after(one, ""), 160000);
    cr_assert_str_eq(output_of("epidemic --threads 16"), one);
}
#endif
