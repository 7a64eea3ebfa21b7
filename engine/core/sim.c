/* Making and freeing a simulation. */
#include "core/call.h"
#include "core/check.h"
#include "core/config.h"
#include "core/dispatch.h"
#include "core/observe.h"
#include "process/scene.h"

#include <errno.h>
#include <stdlib.h>

/* Workers that share a thread would crowd the same sets of its cache if all began at one offset in a page. */
enum { PAGE_BYTES = 4096, STAGGER = 7 * CACHE_SEPARATION };

static void *allocate_aligned(size_t size)
{
    void *memory = aligned_alloc(CACHE_SEPARATION, size);
    return memory ? memset(memory, 0, size) : NULL;
}

static worker *new_worker(jist_sim *sim, unsigned index)
{
    /* Most of the struct is first touched by the worker's own thread, or never. */
    size_t stagger = (size_t)index * STAGGER % PAGE_BYTES;
    char *block = calloc(1, sizeof(worker) + stagger + 2 * CACHE_SEPARATION);
    if (!block)
        return NULL;
    worker *made = (worker *)(void *)(block + stagger + CACHE_SEPARATION - (uintptr_t)block % CACHE_SEPARATION);
    made->block = block;
    made->sim = sim;
    made->context.event_loop = jist_event_loop;
    made->index = index;
    made->debug.checker = sim->debug.checker;
    list_init(&made->processes.waiters);
    list_init(&made->processes.stirred_scenes);
    unsigned arenas = sim->team.count < MOST_ARENAS ? sim->team.count : MOST_ARENAS;
    unsigned arena = index * arenas / sim->worker_count;
    if (!jist_pool_init(&made->memory, arena, &sim->reserves[arena], sim->worker_count)) {
        free(block);
        return NULL;
    }
    jist_queue_init(&made->queue, &made->memory, sim->worker_count);
    made->sync.ran_until = -1;
    made->sync.tracks_distances = sim->worker_count > 1 && sim->config.max_distance && !sim->config.placed;
    made->mode.careful_sends = made->sync.tracks_distances;
    worker_shared *shared = shared_of(made);
    shared->inbox.earliest = JIST_END;
    /* Worker 0 runs serial code, and so stays with the leader. */
    shared->scheduling.thread = index ? ANY_THREAD : 0;
    jist_find_neighbours(made);
    return made;
}

static void prepare(worker *leader, void *unused)
{
    (void)unused;
    const worker_mode saved_mode = leader->mode;
    leader->mode.serial = true;
    jist_create_root(leader);
    leader->mode = saved_mode;
}

static void prepare_guarded(worker *leader, void *prepared)
{
    *(bool *)prepared = jist_guard(leader, prepare, NULL);
}

static void discard_event(void *self, const event *pending)
{
    jist_discard_call(self, pending->call);
}

typedef struct {
    uint32_t next, end;
} slot_range;

static void destroy_range(worker *self, void *context)
{
    slot_range *slots = context;
    while (slots->next < slots->end)
        jist_destroy_slot(self, slots->next++);
}

/* A destructor that fails does not keep the others from running. */
static void destroy_slots(worker *self, slot_range slots)
{
    while (slots.next < slots.end)
        jist_guard(self, destroy_range, &slots);
}

static void drop_events_of(worker *self, worker *owner)
{
    jist_queue_for_each(&owner->queue, discard_event, self);
    jist_queue_finish(&owner->queue);
    jist_finish_messages(owner, discard_event, self);
    jist_discard_call(self, owner->failing.first.call);
    for (size_t k = 0; k < owner->serial_calls.count; k++)
        discard_event(self, &owner->serial_calls.items[k]);
}

static void drop_pending(worker *leader, void *unused)
{
    (void)unused;
    jist_sim *sim = leader->sim;
    for (unsigned i = 0; i < sim->worker_count; i++)
        drop_events_of(leader, sim->workers[i]);
    for (unsigned i = 0; i < sim->worker_count; i++)
        jist_drop_waiters(leader, sim->workers[i]);
    for (unsigned i = 0; i < sim->worker_count; i++)
        jist_free_scenes(sim->workers[i]);
}

static void destroy_share(worker *self, void *context)
{
    uint32_t claimed = *(const uint32_t *)context;
    uint32_t begin = (uint32_t)share_begin(self->sim, claimed, self->index);
    uint32_t end = (uint32_t)share_begin(self->sim, claimed, self->index + 1);
    destroy_slots(self, (slot_range){.next = begin, .end = end});
}

static void drop_share(worker *self, void *unused)
{
    (void)unused;
    drop_events_of(self, self);
    jist_free_scenes(self);
    jist_pool_drain(&self->memory);
}

void jist_destroy_in_parallel_(void)
{
    serial_worker("choose how entities are destroyed")->sim->entities.destroys_in_parallel = true;
}

static void destroy_contents(worker *leader, void *unused)
{
    (void)unused;
    jist_sim *sim = leader->sim;
    sim->run.closing = true;
    leader->mode.serial = true;
    leader->mode.careful_sends = true;
    leader->current.event = (event){.time = sim->run.clock};
    leader->current.now = sim->run.clock;
    bool may_run_side_by_side = sim->entities.destroys_in_parallel || !sim->entities.has_teardown_code;
    if (may_run_side_by_side && !sim->debug.checker && !jist_has_processes(sim)) {
        jist_run_task(leader, destroy_share, &(uint32_t){sim->entities.records.claimed});
        jist_run_task(leader, drop_share, NULL);
        return;
    }
    /* Destructors may make more entities. */
    uint32_t done = 0;
    while (done < sim->entities.records.claimed) {
        uint32_t end = sim->entities.records.claimed;
        destroy_slots(leader, (slot_range){.next = done, .end = end});
        done = end;
    }
    jist_guard(leader, drop_pending, NULL);
}

static void free_worker(worker *finished)
{
    if (!finished)
        return;
    jist_context_finish(&finished->context);
    jist_observer_finish(finished);
    jist_output_finish(&finished->output);
    jist_queue_finish(&finished->queue);
    jist_pool_give_back(finished->self_destroyed.items);
    jist_pool_give_back(finished->serial_calls.items);
    jist_pool_give_back(finished->processes.returned);
    jist_pool_give_back(finished->sync.border.items);
    jist_pool_give_back(finished->sync.summary.suffixes);
    jist_pool_drain(&finished->memory);
    free(finished->block);
}

static void free_sim(jist_sim *sim)
{
    jist_intern_finish(&sim->interned);
    for (unsigned i = 0; i < sim->worker_count; i++)
        free_worker(sim->workers[i]);
    for (unsigned i = 0; i < MOST_ARENAS; i++)
        jist_pool_give_back(sim->reserves[i]);
    jist_slab_finish(&sim->entities.records);
    jist_slab_finish(&sim->timers);
    jist_pool_give_back(sim->groups.counters);
    jist_pool_give_back(sim->groups.assignments);
    jist_pool_give_back((void *)sim->pins.bits);
    jist_pool_give_back(sim->space.positions);
    jist_pool_give_back(sim->partition.sample.calls);
    jist_pool_give_back(sim->regrouping.partial_bounds);
    jist_checker_finish(sim);
    free(sim->shared);
    free(sim->team.threads);
    free(sim);
}

static void open_trace(jist_sim *sim)
{
    const char *path = secure_getenv("JIST_TRACE");
    if (!path || !*path)
        return;
    sim->debug.trace = fopen(path, "we");
    if (!sim->debug.trace)
        (void)fprintf(sim->config.log, "warning: JIST_TRACE: cannot write %s: %s\n", path, strerror(errno));
}

static void close_trace(jist_sim *sim)
{
    if (sim->debug.trace && (ferror(sim->debug.trace) | fclose(sim->debug.trace)))
        (void)fputs("warning: JIST_TRACE: a write failed, so the list of events is not whole\n", sim->config.log);
}

static bool add_workers(jist_sim *sim)
{
    open_trace(sim);
    sim->shared = allocate_aligned(sim->worker_count * sizeof *sim->shared);
    sim->team.threads = allocate_aligned(sim->team.count * sizeof *sim->team.threads);
    if (!sim->shared || !sim->team.threads || !jist_checker_init(sim))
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
    made->config = jist_complete_config(config ? *config : (jist_config){0});
    made->worker_count = made->config.workers;
    made->team.count = jist_threads_for(&made->config);
    made->space.max_travel_time = made->config.placed ? made->config.max_distance * made->config.hop : 0;
    bool chose_workers = !config || !config->workers;
    jist_init_partition(made, chose_workers);
    for (unsigned i = 0; i < made->worker_count; i++)
        made->space.bounds[i] = empty_rectangle();
    made->run.error = "";
    made->entities.close_agenda = jist_close_agenda;
    jist_slab_init(&made->entities.records, made->worker_count);
    jist_slab_init(&made->timers, made->worker_count);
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
    if (!sim->run.is_corrupt)
        jist_team_request(sim, destroy_contents, NULL, false);
    jist_team_stop(sim);
    close_trace(sim);
    if (!sim->run.is_corrupt)
        free_sim(sim);
}

jist_time jist_sim_now(const jist_sim *sim)
{
    return sim->run.clock;
}

const char *jist_sim_error(const jist_sim *sim)
{
    return sim->run.error;
}

unsigned jist_sim_threads(const jist_sim *sim)
{
    return sim->config.threads;
}

unsigned jist_sim_workers(const jist_sim *sim)
{
    return sim->worker_count;
}

jist_worker_stats jist_sim_worker_stats(const jist_sim *sim, unsigned index)
{
    jist_worker_stats stats = {0};
    if (index < sim->worker_count)
        stats.events = sim->workers[index]->events;
    if (index < sim->team.count)
        stats.waiting_seconds = (double)sim->team.threads[index].waiting_ns * 1e-9;
    return stats;
}

uint64_t jist_sim_events(const jist_sim *sim)
{
    uint64_t events = 0;
    for (unsigned i = 0; i < sim->worker_count; i++)
        events += sim->workers[i]->events;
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
