#include "run/survey.h"
#include "swans/rig.h"

#include "node/network.h"

#include <stdlib.h>

static unsigned threads_that_pay(const char *keys)
{
    swans_error error;
    swans_scenario *scenario = NULL;
    const char *path = test_file("scenario.lua", test_format("return { %s }", keys));
    cr_assert_eq(swans_scenario_load(path, &scenario, &error), SWANS_OK, "%s", error.message);
    scenario_survey found = {0};
    cr_assert_eq(swans_survey_scenario(scenario, false, &found, &error), SWANS_OK, "%s", error.message);
    json_decref(found.tree);
    swans_free_file_list(&found.files);
    swans_scenario_destroy(scenario);
    return found.threads_that_pay;
}

#define FIELD "duration = 1, field = { neighbours = 10 }, "

Test(thread_count, every_radio_gets_a_thread_for_so_many_nodes)
{
    cr_assert_eq(threads_that_pay(FIELD "nodes = 9999"), 1);
    cr_assert_eq(threads_that_pay(FIELD "nodes = 40000"), 8);
    cr_assert_eq(threads_that_pay(FIELD "nodes = 40000, radio = '802.11p'"), 8);
    cr_assert_eq(threads_that_pay(FIELD "nodes = 9999, radio = '802.11a'"), 1);
    cr_assert_eq(threads_that_pay(FIELD "nodes = 40000, radio = '802.11a'"), 8);
    cr_assert_eq(threads_that_pay(FIELD "nodes = 10000, radio = '802.11g'"), 2);
}

Test(thread_count, a_run_and_a_sweep_take_those_threads_as_far_as_there_are_processors)
{
    const char *path = test_file("s.lua", "return { duration = 1e-3, field = { neighbours = 10 }, nodes = 15000 }");
    const char *threads = "grep -oE '\"threads\": ?[0-9]+' | tr -d ' '";
    cr_assert_str_eq(test_command("JIST_PROCESSORS=2 swans run %s --json | %s", path, threads).out, "\"threads\":2\n");
    const char *database = test_path("db");
    cr_assert_eq(test_command("JIST_PROCESSORS=8 swans sweep %s --db %s", path, database).status, 0);
    command_result stored = test_command("python3 -c 'import sqlite3; print(*sqlite3.connect(\"%s\")"
                                         ".execute(\"SELECT results_json FROM runs\"))' | %s",
                                         database, threads);
    cr_assert_str_eq(stored.out, "\"threads\":3\n");
}

/* Vehicle i is on the road from i ms to 12 s later. */
Test(thread_count, only_nodes_that_are_present_at_once_count)
{
    const char *path = test_path("road.csv");
    FILE *file = fopen(path, "w");
    cr_assert_not_null(file);
    (void)fputs("id,time,x,y\n", file);
    for (int i = 0; i < 20000; i++)
        (void)fprintf(file, "v%d,%.3f,0,%d\nv%d,%.3f,100,%d\n", i, i * 1e-3, i, i, i * 1e-3 + 12, i);
    cr_assert_eq(fclose(file), 0);
    const char *trace = "mobility = { model = 'trace', file = 'road.csv', outside =";
    cr_assert_eq(threads_that_pay(test_format("duration = 40, %s 'rest' }", trace)), 4);
    cr_assert_eq(threads_that_pay(test_format("duration = 40, %s 'absent', longest_gap = 20 }", trace)), 2);
    cr_assert_eq(threads_that_pay(test_format("duration = 1e6, %s 'absent', longest_gap = 20 }", trace)), 2);
    cr_assert_eq(threads_that_pay(test_format("duration = 9, %s 'absent', longest_gap = 20 }", trace)), 1);
}

static unsigned regions_on_four_threads(const char *keys)
{
    swans_network *network = rig_create(keys, (swans_options){.threads = 4});
    unsigned count = jist_sim_workers(network->sim);
    swans_destroy(network);
    return count;
}

Test(thread_count, a_crowded_field_gets_fewer_regions)
{
    setenv("JIST_PROCESSORS", "4", true);
    cr_assert_eq(regions_on_four_threads(FIELD "nodes = 13000"), 16);
    cr_assert_eq(regions_on_four_threads("duration = 1, field = { neighbours = 100 }, nodes = 13000"), 4);
}
