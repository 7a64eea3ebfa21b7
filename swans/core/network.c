/* Making, running and freeing a network. */
#include "core/network.h"

#include "app/flows.h"
#include "core/shortage.h"
#include "field/field.h"
#include "mobility/trace.h"
#include "results/recorder.h"
#include "routing/static.h"
#include "scenario/read.h"

#include <stdarg.h>
#include <stdlib.h>
#include <time.h>

swans_status swans_report(swans_error *error, swans_status status, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return status;
}

static swans_status outcome(const swans_network *network, jist_status status, swans_error *error)
{
    if (status == JIST_OK)
        return SWANS_OK;
    const char *cause =
        network->sim && *jist_sim_error(network->sim) ? jist_sim_error(network->sim) : jist_status_text(status);
    return swans_report(error, status == JIST_INTERRUPTED ? SWANS_INTERRUPTED : SWANS_FAILED, "%s", cause);
}

static unsigned threads_that_pay(const swans_network *network)
{
    unsigned busy = network->field->hop > 10 * SWANS_TURNAROUND ? network->node_count / NODES_PER_THREAD : 1;
    unsigned processors = jist_available_processors();
    processors = processors < JIST_MAX_THREADS ? processors : JIST_MAX_THREADS;
    return busy < 1 ? 1 : busy < processors ? busy : processors;
}

static bool report_progress(void *context, jist_time now)
{
    const swans_network *network = context;
    return network->options.progress(network->options.progress_context, swans_seconds(now),
                                     swans_seconds(network->duration));
}

static bool allocate_counters(swans_network *network, unsigned threads)
{
    /* The slack keeps two workers' counters out of one cache line. */
    for (unsigned i = 0; i < threads; i++)
        if (!(network->tallies[i].counters =
                  swans_arena_alloc(&network->memory, network->counter_count + 16, sizeof(uint64_t))))
            return false;
    if (network->per_node_results)
        network->node_counters =
            swans_arena_alloc(&network->memory, (size_t)network->node_count * network->counter_count, sizeof(uint64_t));
    network->nodes = (node **)swans_arena_alloc(&network->memory, network->node_count, sizeof(node *));
    return network->nodes && (network->node_counters || !network->per_node_results);
}

static swans_status start(swans_network *network, swans_error *error)
{
    const swans_options *options = &network->options;
    if (options->threads > JIST_MAX_THREADS)
        return swans_report(error, SWANS_BAD_INPUT, "there can be at most %d threads", JIST_MAX_THREADS);
    jist_config config = {
        .seed = network->seed,
        .threads = options->threads ? options->threads : threads_that_pay(network),
        .lookahead = SWANS_TURNAROUND,
        .hop = network->field->hop,
        .max_distance = LEVEL_CAP,
        .unit_ticks = SWANS_SECOND,
        .unit_name = "s",
        .progress = options->progress ? report_progress : NULL,
        .progress_context = network,
        .profile = options->profile,
        .trace_depth = options->trace_depth,
    };
    if (!allocate_counters(network, config.threads))
        return outcome(network, JIST_NO_MEMORY, error);
    swans_status status = swans_recorder_open(network, error);
    if (status == SWANS_OK)
        status = outcome(network, jist_sim_create(&config, &network->sim), error);
    return status == SWANS_OK ? outcome(network, jist_sim_call(network->sim, swans_build_nodes, network), error)
                              : status;
}

static double wall_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

swans_network *swans_new_network(const swans_options *options)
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
    *network = NULL;
    double began = wall_clock();
    swans_network *made = swans_new_network(options);
    if (!made)
        return swans_report(error, SWANS_FAILED, "out of memory");
    swans_watch_for_shortage();
    swans_status status = swans_unless_short(swans_read_scenario(scenario, made, error), error);
    if (status == SWANS_OK)
        status = start(made, error);
    if (status != SWANS_OK) {
        swans_destroy(made);
        return status;
    }
    made->wall_seconds = wall_clock() - began;
    *network = made;
    return SWANS_OK;
}

void swans_destroy(swans_network *network)
{
    if (!network)
        return;
    jist_sim_destroy(network->sim);
    swans_recorder_close(network);
    swans_flows_free(network->flows);
    swans_free_static_routes(network->oracle);
    swans_field_free(network->field);
    swans_trace_free(network->trace);
    jist_free(network->node_memory, network->node_memory_size);
    swans_arena_free(&network->memory);
    free(network);
}

swans_status swans_run_until(swans_network *network, double seconds, swans_error *error)
{
    jist_time until = seconds >= 0 ? swans_ticks(seconds) : -1;
    until = until < network->duration ? until : network->duration;
    if (until < jist_sim_now(network->sim))
        return swans_report(error, SWANS_BAD_INPUT, "cannot run until %g s: the clock is at %g s", seconds,
                            swans_seconds(jist_sim_now(network->sim)));
    double began = wall_clock();
    swans_status status = outcome(network, jist_sim_run_until(network->sim, until), error);
    network->wall_seconds += wall_clock() - began;
    if (status == SWANS_OK && until < network->duration)
        return status;
    /* After a failure the files hold all that led to it, which is what its cause is found from. */
    swans_status written = swans_recorder_publish(network, status == SWANS_FAILED ? NULL : error);
    return written == SWANS_OK ? status : written;
}

swans_status swans_run(swans_network *network, swans_error *error)
{
    return swans_run_until(network, 2 * SWANS_MAX_SECONDS, error);
}

size_t swans_node_count(const swans_network *network)
{
    return network->node_count;
}

const char *swans_name_of(const swans_network *network, uint32_t number, char buffer[16])
{
    if (network->trace)
        return swans_trace_name(network->trace, number);
    (void)snprintf(buffer, 16, "%" PRIu32, number);
    return buffer;
}

const char *swans_node_name(swans_network *network, size_t number)
{
    return number < network->node_count ? swans_name_of(network, (uint32_t)number, network->name_buffer) : NULL;
}

bool swans_find_node(const swans_network *network, const char *name, uint32_t *number)
{
    if (network->trace)
        return swans_trace_find(network->trace, name, number);
    char *end = NULL;
    unsigned long long value = strtoull(name, &end, 10);
    *number = (uint32_t)value;
    return *name >= '0' && *name <= '9' && !*end && value < network->node_count;
}

const char *swans_counter_path(const swans_network *network, uint32_t counter)
{
    const counter_block *block = &network->blocks[network->block_count - 1];
    while (block->first > counter)
        block--;
    return block->model->counters[counter - block->first].path;
}

swans_status swans_positions(swans_network *network, double seconds, swans_point *positions, swans_error *error)
{
    if (!(seconds >= 0 && seconds <= SWANS_MAX_SECONDS))
        return swans_report(error, SWANS_BAD_INPUT, "a time must lie between 0 and %g s, and %g does not",
                            SWANS_MAX_SECONDS, seconds);
    for (uint32_t i = 0; i < network->node_count; i++)
        positions[i] = swans_position_at(network, i, swans_ticks(seconds));
    return SWANS_OK;
}

typedef struct {
    swans_layer *layer;
    void (*function)(swans_layer *layer, void *context);
    void *context;
} layer_visit;

static void visit_layer(void *context)
{
    const layer_visit *visit = context;
    jist_visit(node_of(visit->layer)->entity);
    visit->function(visit->layer, visit->context);
}

swans_status swans_visit(swans_network *network, size_t number, const char *model,
                         void (*function)(swans_layer *layer, void *context), void *context, swans_error *error)
{
    const node *host = number < network->node_count ? network->nodes[number] : NULL;
    for (unsigned i = 0; host && i < host->stack->layer_count; i++) {
        const layer_info *info = &host->stack->layers[i];
        if (strcmp(info->model->name, model) == 0)
            return outcome(
                network,
                jist_sim_call(network->sim, visit_layer, &(layer_visit){layer_in(host, info), function, context}),
                error);
    }
    return swans_report(error, SWANS_BAD_INPUT, "there is no node %zu with a layer \"%s\"", number, model);
}
