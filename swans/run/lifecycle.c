/* Making, running and freeing a network. */
#include "exec/named_files.h"
#include "flows/flows.h"
#include "link/shortest_paths.h"
#include "link/wires.h"
#include "motion/location.h"
#include "node/overrun.h"
#include "node/own_samples.h"
#include "phy/phy.h"
#include "record/recorder.h"
#include "run/build.h"
#include "run/control.h"
#include "run/journal.h"
#include "run/outside_parts.h"
#include "run/survey.h"
#include "run/thread_count.h"
#include "scenario/live_traffic.h"
#include "scenario/read.h"
#include "sumo/coupling.h"
#include "support/shortage.h"
#include "traces/trace.h"

#include "results/results.h"
#include "results/statistics.h"
#include "run/idleness.h"
#include "scenario/actions.h"
#include "support/c_locale.h"
#include <jist/detail/clock.h>
#include <stdlib.h>

/* A node's layers call each other as functions, so only an application that loops comes near this. */
enum { LONGEST_INSTANT_CHAIN = 1000000 };

/* A model that is not self-contained may size arrays by the threads or by this limit, and may call jist_end(), whose
 * delay follows from the greatest distance. */
enum { SHARING_MOST_THREADS = 64, SHARING_DISTANCE = 6 };

/* The models of mobility have had their say as they were read. */
static bool is_self_contained(const swans_network *network)
{
    bool all = network->is_self_contained && swans_is_medium_self_contained(network->medium) &&
               swans_is_phy_self_contained(network->phy);
    for (uint32_t i = 0; i < network->counts.block_count; i++)
        all &= network->counts.blocks[i].model->self_contained;
    return all;
}

static unsigned default_threads(const swans_network *network)
{
    unsigned most = network->is_self_contained ? JIST_MAX_THREADS : SHARING_MOST_THREADS;
    unsigned processors = jist_available_processors();
    if (processors < most)
        most = processors;
    unsigned paying = swans_threads_that_pay(network);
    return paying < most ? paying : most;
}

static bool may_go_on(void *context, jist_time now)
{
    const swans_network *network = context;
    const swans_options *options = &network->options;
    return !swans_recorder_has_failed(network) &&
           swans_tell_progress(options->progress, options->progress_context, swans_seconds(now),
                               swans_seconds(network->settings.duration));
}

static bool allocate_counters(swans_network *network)
{
    /* The slack keeps two workers' counters out of one cache line. */
    counter_table *counts = &network->counts;
    for (worker_tally *each = counts->tallies; each < counts->tallies + jist_sim_workers(network->sim); each++) {
        each->counters =
            swans_arena_alloc(&network->memory, counts->counter_count + counts->statistic_words + 16, sizeof(uint64_t));
        if (!each->counters)
            return false;
        each->samples = each->counters + counts->counter_count;
    }
    if (network->settings.per_node_results)
        network->counts.by_node = swans_arena_alloc(
            &network->memory, (size_t)network->nodes.count * network->counts.counter_count, sizeof(uint64_t));
    network->nodes.hosts = (node **)swans_arena_alloc(&network->memory, network->nodes.count, sizeof(node *));
    return network->nodes.hosts && (network->counts.by_node || !network->settings.per_node_results) &&
           swans_allocate_own_samples(network);
}

static swans_status check_counter_paths(const swans_network *network, swans_error *error)
{
    for (const counter_block *block = network->counts.blocks;
         block < network->counts.blocks + network->counts.block_count; block++)
        for (const swans_counter *each = block->model->counters; each && each->path; each++)
            if (swans_result_in_the_way(network, each->path))
                return swans_report(error, SWANS_BAD_INPUT,
                                    "model %s: its counter \"%s\" collides with the result \"%s\"", block->model->name,
                                    each->path, swans_result_in_the_way(network, each->path));
    return swans_check_statistic_paths(network, error);
}

static swans_status check_for_overrun(const swans_network *network, swans_error *error)
{
    char overrun[192];
    return swans_find_overrun(network, overrun, sizeof overrun) ? swans_report(error, SWANS_FAILED, "%s", overrun)
                                                                : SWANS_OK;
}

static swans_status start(swans_network *network, swans_error *error)
{
    const swans_options *options = &network->options;
    if (options->threads > JIST_MAX_THREADS)
        return swans_report(error, SWANS_BAD_INPUT, "there can be at most %d threads", JIST_MAX_THREADS);
    if (JIST_ROOM_IS_USED_(options))
        return swans_report(error, SWANS_BAD_INPUT, "the options are of a later version, or did not start as zero");
    network->is_self_contained = is_self_contained(network);
    unsigned threads = options->threads ? options->threads : default_threads(network);
    jist_config config = {
        .seed = network->settings.seed,
        .threads = threads,
        .workers = network->is_self_contained ? 0 : threads,
        .expected_groups = swans_nodes_to_share_out(network),
        .placed = threads > 1,
        .lookahead = SWANS_TURNAROUND,
        .hop = network->shortest_frame,
        .max_distance = network->is_self_contained ? GREATEST_DISTANCE : SHARING_DISTANCE,
        .unit_ticks = SWANS_SECOND,
        .unit_name = "s",
        .progress = may_go_on,
        .progress_context = network,
        .patience = options->patience,
        .max_depth = LONGEST_INSTANT_CHAIN,
        .profile = options->profile,
        .cause_depth = options->cause_depth,
        .check = options->check,
    };
    swans_fit_to_wires(network, &config);
    if (jist_config_error(&config))
        return swans_report(error, SWANS_BAD_INPUT, "%s", jist_config_error(&config));
    swans_status status = swans_recorder_open(network, error);
    if (status == SWANS_OK)
        status = swans_engine_outcome(NULL, jist_sim_create(&config, &network->sim), error);
    if (status == SWANS_OK && !allocate_counters(network))
        return swans_engine_outcome(NULL, JIST_NO_MEMORY, error);
    return status == SWANS_OK
               ? swans_engine_outcome(network->sim, jist_sim_call(network->sim, swans_build_nodes, network), error)
               : status;
}

static swans_network *new_network(const swans_options *options)
{
    swans_network *made = aligned_alloc(_Alignof(swans_network), sizeof *made);
    if (made)
        memset(made, 0, sizeof *made);
    if (made && options)
        made->options = *options;
    return made;
}

swans_status swans_create(const swans_scenario *scenario, const swans_options *options, swans_network **network,
                          swans_error *error)
{
    USE_C_LOCALE();
    *network = NULL;
    double began = jist_wall_seconds_();
    swans_network *made = new_network(options);
    if (!made)
        return swans_out_of_memory(error);
    swans_watch_for_shortage();
    json_t *tree = NULL;
    file_list files = {0};
    swans_status status = swans_unless_short(swans_read_scenario(scenario, made, &tree, &files, error), error);
    if (status == SWANS_OK)
        status =
            swans_unless_short(swans_open_journal(made, tree, &files) ? SWANS_OK : swans_out_of_memory(error), error);
    swans_free_file_list(&files);
    json_decref(tree);
    if (status == SWANS_OK && (status = check_counter_paths(made, error)) == SWANS_OK)
        status = start(made, error);
    if (status == SWANS_OK)
        status = check_for_overrun(made, error);
    if (status == SWANS_OK)
        status = swans_act_before_events(made, error);
    if (status != SWANS_OK) {
        swans_destroy(made);
        return status;
    }
    made->wall_seconds = jist_wall_seconds_() - began;
    *network = made;
    return SWANS_OK;
}

swans_status swans_survey_scenario(const swans_scenario *scenario, bool allow_exec, scenario_survey *found,
                                   swans_error *error)
{
    swans_network *network = new_network(&(swans_options){.allow_exec = allow_exec});
    if (!network)
        return swans_out_of_memory(error);
    swans_status status = swans_read_scenario(scenario, network, &found->tree, &found->files, error);
    if (status == SWANS_OK && !swans_list_files_of_programs(network, &found->files))
        status = swans_out_of_memory(error);
    found->nodes = network->nodes.count;
    if (status == SWANS_OK) {
        found->threads_that_pay = swans_threads_that_pay(network);
        found->outside_part = swans_outside_part(network);
    }
    if (status == SWANS_OK && (status = check_counter_paths(network, error)) == SWANS_OK && found->results &&
        !(*found->results = swans_result_shape(network)))
        status = swans_out_of_memory(error);
    swans_destroy(network);
    return status;
}

void swans_destroy(swans_network *network)
{
    if (!network)
        return;
    network->is_closing = true;
    swans_stop_sumo(network->sumo);
    jist_sim_destroy(network->sim);
    if (network->has_run)
        swans_recorder_publish(network, NULL);
    swans_recorder_close(network);
    swans_flows_free(network->flows);
    swans_free_journal(network);
    swans_free_actions(network);
    swans_free_shortest_paths(network->oracle);
    swans_free_locations(network);
    swans_free_sumo(network->sumo);
    swans_free_phy(network->phy);
    swans_free_medium(network->medium);
    swans_free_motion(network->motion);
    swans_trace_free(network->trace);
    swans_free_names(&network->nodes.names);
    swans_free_uses(&network->files);
    jist_free(network->nodes.memory, network->nodes.memory_size);
    swans_arena_free(&network->memory);
    free(network);
}

/* An action ends a step, so that it has exactly the effect of a driver's order. */
static swans_status run_with_actions(swans_network *network, jist_time until, swans_error *error)
{
    for (;;) {
        jist_time due = swans_next_action_time(network);
        jist_time end = due < until ? due : until;
        swans_status status = swans_engine_outcome(network->sim, jist_sim_run_until(network->sim, end), error);
        /* A model may have ended the run. */
        if (status != SWANS_OK || jist_sim_now(network->sim) < due)
            return status;
        status = swans_act_after_events(network, error);
        /* What an action has started for this very time runs in the next step, if there is one. */
        if (status != SWANS_OK || end == until)
            return status;
    }
}

swans_status swans_run_until(swans_network *network, double seconds, swans_error *error)
{
    jist_time until = seconds >= 0 ? swans_ticks(seconds) : -1;
    until = until < network->settings.duration ? until : network->settings.duration;
    if (until < jist_sim_now(network->sim))
        return swans_report(error, SWANS_BAD_INPUT, "cannot run until %g s: the clock is at %g s", seconds,
                            swans_seconds(jist_sim_now(network->sim)));
    if (!network->has_run)
        swans_warn_of_idle_plan(network);
    network->has_run = true;
    double began = jist_wall_seconds_();
    swans_status status = network->sumo ? swans_start_sumo(network->sumo, error) : SWANS_OK;
    if (status != SWANS_OK)
        return status;
    status = run_with_actions(network, until, error);
    if (status == SWANS_FAILED && network->sumo)
        swans_explain_failure_of_sumo(network->sumo, error);
    network->wall_seconds += jist_wall_seconds_() - began;
    if (status == SWANS_OK && until < network->settings.duration)
        return status;
    if (status == SWANS_OK)
        status = check_for_overrun(network, error);
    if (status == SWANS_OK)
        swans_warn_of_idle_run(network);
    if (status == SWANS_OK && network->sumo)
        swans_warn_of_unused_choices(network);
    /* After a failure the files hold all that led to it, which is what its cause is found from. */
    swans_status written = swans_recorder_publish(network, status == SWANS_FAILED ? NULL : error);
    return written == SWANS_OK ? status : written;
}

swans_status swans_run(swans_network *network, swans_error *error)
{
    return swans_run_until(network, 2 * SWANS_MAX_SECONDS, error);
}
