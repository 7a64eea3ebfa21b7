/* Making and freeing a simulation. */
#include "core/call.h"
#include "core/check.h"
#include "core/dispatch.h"
#include "core/observe.h"
#include "process/scene.h"
#include "sync/promise.h"

#include <errno.h>
#include <stdlib.h>

enum {
    /* Fewer groups than this seldom hold enough events within one lookahead to pay for a thread. */
    GROUPS_PER_THREAD = 2048,
    DEFAULT_MAX_DEPTH = 100000000,
    DEFAULT_STACK_SIZE = 8 << 20,
    LEAST_STACK_SIZE = 256 << 10,
};

const char *jist_config_error(const jist_config *config)
{
    if (!config)
        return NULL;
    if (config->threads > JIST_MAX_THREADS)
        return "threads is more than JIST_MAX_THREADS, 64";
    if (config->max_distance > JIST_MAX_DISTANCE)
        return "max_distance is more than JIST_MAX_DISTANCE, 16";
    if (config->lookahead < 0 || config->lookahead > JIST_END / 2)
        return "lookahead is negative, or more than half of all time";
    if (config->hop < 0 || config->hop > JIST_END / 2 / JIST_MAX_DISTANCE)
        return "hop is negative, or more than a 32nd of all time";
    if (config->unit_ticks < 0)
        return "unit_ticks is negative";
    if (config->max_depth == UINT32_MAX)
        return "max_depth must be less than UINT32_MAX";
    if (config->stack_size && config->stack_size < LEAST_STACK_SIZE)
        return "stack_size is less than 256 KiB";
    return JIST_ROOM_IS_USED_(config) ? "it has options of a later version, or did not start as zero" : NULL;
}

static unsigned threads_that_pay(const jist_config *config)
{
    size_t busy = config->lookahead ? config->expected_groups / GROUPS_PER_THREAD : 1;
    if (busy <= 1)
        return 1;
    unsigned processors = jist_available_processors();
    processors = processors < JIST_MAX_THREADS ? processors : JIST_MAX_THREADS;
    return busy < processors ? (unsigned)busy : processors;
}

static jist_config with_defaults(jist_config config)
{
    config.threads = config.threads ? config.threads : threads_that_pay(&config);
    config.max_distance = config.hop ? config.max_distance : 0;
    config.unit_ticks = config.unit_ticks ? config.unit_ticks : 1;
    config.unit_name = config.unit_name ? config.unit_name : "ticks";
    config.output = config.output ? config.output : stdout;
    config.log = config.log ? config.log : stderr;
    config.max_depth = config.max_depth ? config.max_depth : DEFAULT_MAX_DEPTH;
    config.stack_size = config.stack_size ? config.stack_size : DEFAULT_STACK_SIZE;
    config.check |= jist_check_is_asked_for_();
    return config;
}

static void *allocate_aligned(size_t size)
{
    void *memory = aligned_alloc(CACHE_SEPARATION, size);
    return memory ? memset(memory, 0, size) : NULL;
}

static worker *new_worker(jist_sim *sim, unsigned index)
{
    worker *made = allocate_aligned(sizeof *made);
    if (!made)
        return NULL;
    made->sim = sim;
    made->index = index;
    made->checker = sim->checker;
    list_init(&made->waiters);
    list_init(&made->stirred_scenes);
    if (!jist_pool_init(&made->memory, index)) {
        free(made);
        return NULL;
    }
    jist_queue_init(&made->queue, &made->memory);
    made->link.inbox_bound = made->link.awaited = JIST_END;
    made->link.tracks_distances = sim->worker_count > 1 && sim->config.max_distance;
    made->careful_sends = made->link.tracks_distances;
    return made;
}

static void prepare(worker *leader, void *unused)
{
    (void)unused;
    leader->alone = true;
    jist_create_root(leader);
    leader->alone = false;
}

static void prepare_guarded(worker *leader, void *prepared)
{
    *(bool *)prepared = jist_guard(leader, prepare, NULL);
}

static void discard_event(void *leader, const event *pending)
{
    jist_discard_call(leader, pending->call);
}

static void destroy_entities(worker *leader, void *context)
{
    uint32_t *next_slot = context;
    while (*next_slot < leader->sim->entities.claimed)
        jist_destroy_slot(leader, (*next_slot)++);
}

static void drop_pending(worker *leader, void *unused)
{
    (void)unused;
    jist_sim *sim = leader->sim;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        worker *each = sim->workers[i];
        jist_queue_for_each(&each->queue, discard_event, leader);
        jist_link_finish(each, discard_event, leader);
        jist_discard_call(leader, each->failure.call);
        for (size_t k = 0; k < each->lone_calls.count; k++)
            discard_event(leader, &each->lone_calls.items[k]);
    }
    for (size_t i = 0; i < sim->displaced.count; i++)
        discard_event(leader, &sim->displaced.items[i]);
    for (unsigned i = 0; i < sim->worker_count; i++)
        jist_drop_waiters(leader, sim->workers[i]);
    for (unsigned i = 0; i < sim->worker_count; i++)
        jist_free_scenes(sim->workers[i]);
}

static void demolish(worker *leader, void *unused)
{
    (void)unused;
    jist_sim *sim = leader->sim;
    sim->closing = leader->alone = leader->careful_sends = true;
    leader->current = (event){.time = sim->clock};
    leader->now = sim->clock;
    /* A destructor that fails does not keep the others from running. */
    for (uint32_t next_slot = 0; !jist_guard(leader, destroy_entities, &next_slot);)
        ;
    jist_guard(leader, drop_pending, NULL);
}

static void free_worker(worker *finished)
{
    if (!finished)
        return;
    jist_observer_finish(finished);
    jist_output_finish(&finished->output);
    jist_queue_finish(&finished->queue);
    jist_pool_give_back(finished->doomed.items);
    jist_pool_give_back(finished->lone_calls.items);
    jist_pool_give_back(finished->returned);
    jist_pool_finish(&finished->memory);
    free(finished);
}

static void free_sim(jist_sim *sim)
{
    jist_intern_finish(&sim->interned);
    for (unsigned i = 0; i < sim->worker_count; i++)
        free_worker(sim->workers[i]);
    jist_slab_finish(&sim->entities);
    jist_slab_finish(&sim->timers);
    jist_pool_give_back(sim->counters);
    jist_pool_give_back(sim->places);
    jist_pool_give_back(sim->displaced.items);
    jist_checker_finish(sim);
    free(sim);
}

static void open_trace(jist_sim *sim)
{
    const char *path = secure_getenv("JIST_TRACE");
    if (path && *path && !(sim->trace = fopen(path, "we")))
        (void)fprintf(sim->config.log, "warning: JIST_TRACE: cannot write %s: %s\n", path, strerror(errno));
}

static void close_trace(jist_sim *sim)
{
    if (sim->trace && (ferror(sim->trace) | fclose(sim->trace)))
        (void)fputs("warning: JIST_TRACE: a write failed, so the list of events is not whole\n", sim->config.log);
}

static bool add_workers(jist_sim *sim)
{
    open_trace(sim);
    if (!jist_checker_init(sim))
        return false;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        sim->workers[i] = new_worker(sim, i);
        if (!sim->workers[i] || !jist_observer_init(sim->workers[i]))
            return false;
    }
    return true;
}

jist_status jist_sim_create(const jist_config *config, jist_sim **sim)
{
    *sim = NULL;
    if (jist_config_error(config))
        return JIST_INVALID;
    jist_sim *made = allocate_aligned(sizeof *made);
    if (!made)
        return JIST_NO_MEMORY;
    made->config = with_defaults(config ? *config : (jist_config){0});
    made->worker_count = made->config.lookahead ? made->config.threads : 1;
    made->error = "";
    jist_slab_init(&made->entities);
    jist_slab_init(&made->timers);
    jist_intern_init(&made->interned);
    bool prepared = false;
    if (add_workers(made)) {
        if (jist_team_start(made))
            jist_team_request(made, prepare_guarded, &prepared, false);
        if (!prepared)
            jist_team_stop(made);
    }
    if (!prepared) {
        close_trace(made);
        free_sim(made);
        return JIST_NO_MEMORY;
    }
    *sim = made;
    return JIST_OK;
}

void jist_sim_destroy(jist_sim *sim)
{
    if (!sim)
        return;
    if (!sim->wrecked)
        jist_team_request(sim, demolish, NULL, false);
    jist_team_stop(sim);
    close_trace(sim);
    if (!sim->wrecked)
        free_sim(sim);
}

jist_time jist_sim_now(const jist_sim *sim)
{
    return sim->clock;
}

const char *jist_sim_error(const jist_sim *sim)
{
    return sim->error;
}

unsigned jist_sim_threads(const jist_sim *sim)
{
    return sim->config.threads;
}

jist_worker_stats jist_sim_worker_stats(const jist_sim *sim, unsigned index)
{
    return index < sim->worker_count ? sim->workers[index]->stats : (jist_worker_stats){0};
}

uint64_t jist_sim_events(const jist_sim *sim)
{
    uint64_t events = 0;
    for (unsigned i = 0; i < sim->worker_count; i++)
        events += sim->workers[i]->stats.events;
    return events;
}

const char *jist_status_text(jist_status status)
{
    static const char *const texts[] = {
        [JIST_OK] = "done",
        [JIST_INVALID] = "an argument is out of range",
        [JIST_NO_MEMORY] = "out of memory or threads",
        [JIST_FAILED] = "an event failed",
        [JIST_INTERRUPTED] = "interrupted",
    };
    return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}

const char *jist_version(void)
{
    return JIST_VERSION_TEXT;
}
