#include "threads/team.h"

#include "core/check.h"
#include "debug/signals.h"
#include "host/c_locale.h"
#include "threads/machine.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { PROGRESS_INTERVAL_NS = 100000000, CUT_OFF_INTERVAL_NS = 25000000, NS_PER_SECOND = 1000000000 };

static void lead(team_thread *self)
{
    team *crew = &self->sim->team;
    worker *leader = self->sim->workers[0];
    adopt_worker(self, leader);
    pthread_mutex_lock(&crew->lock);
    while (!crew->quitting) {
        if (!crew->request) {
            pthread_cond_wait(&crew->for_leader, &crew->lock);
            continue;
        }
        pthread_mutex_unlock(&crew->lock);
        crew->request(leader, crew->request_context);
        pthread_mutex_lock(&crew->lock);
        crew->request = NULL;
        pthread_cond_signal(&crew->for_driver);
    }
    pthread_mutex_unlock(&crew->lock);
}

static void *thread_main(void *argument)
{
    team_thread *self = argument;
    use_c_locale();
    watched_thread watch;
    jist_watch_thread(&watch, self->sim);
    self->stack = jist_stack_here(NULL);
    pthread_mutex_lock(&self->sim->team.lock);
    self->sim->team.settled++;
    pthread_cond_signal(&self->sim->team.for_driver);
    pthread_mutex_unlock(&self->sim->team.lock);
    (self->index ? jist_follow : lead)(self);
    jist_unwatch_thread(&watch);
    return NULL;
}

/* jemalloc crashes if a thread's first allocation finds no address space for its arena. So each thread starts only if
 * there is room for that, and makes it before the next takes any. */
static bool start_thread(team *crew, const pthread_attr_t *attributes, size_t stack_size)
{
    enum { ROOM_FOR_ARENA = 16 << 20 };
    team_thread *next = &crew->threads[crew->started];
    size_t size = stack_size + STACK_GUARD_SIZE + ROOM_FOR_ARENA;
    void *room = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (room == MAP_FAILED || munmap(room, size) || pthread_create(&next->id, attributes, thread_main, next))
        return false;
    crew->started++;
    pthread_mutex_lock(&crew->lock);
    while (crew->settled < crew->started)
        pthread_cond_wait(&crew->for_driver, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
    return true;
}

static bool start_threads(team *crew, unsigned count, size_t stack_size)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    bool fine = !pthread_attr_setstacksize(&attributes, stack_size) &&
                !pthread_attr_setguardsize(&attributes, STACK_GUARD_SIZE);
    while (fine && crew->started < count)
        fine = start_thread(crew, &attributes, stack_size);
    pthread_attr_destroy(&attributes);
    return fine;
}

bool jist_team_start(jist_sim *sim)
{
    team *crew = &sim->team;
    jist_claim_signals();
    crew->end_time = JIST_END;
    crew->active = crew->count;
    crew->roster = 1;
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->for_leader, NULL);
    pthread_cond_init(&crew->for_driver, &monotonic);
    pthread_condattr_destroy(&monotonic);

    for (unsigned i = 0; i < crew->count; i++) {
        crew->threads[i].sim = sim;
        crew->threads[i].index = i;
    }
    bool plays = crew->count > 1 && jist_plays_threads();
    if (plays && !(crew->virtual_cores = jist_virtual_create(sim, jist_follow)))
        return false;
    return start_threads(crew, plays ? 1 : crew->count, sim->config.stack_size);
}

/* A line for bench/scaling.py. Whatever else the process spent was serial. */
static void write_times(const jist_sim *sim)
{
    const team *crew = &sim->team;
    const char *path = secure_getenv("JIST_TIMES");
    if (!path || !*path)
        return;
    int64_t waiting = 0;
    for (unsigned i = 0; i < crew->count; i++)
        waiting += crew->threads[i].waiting_ns;
    FILE *file = fopen(path, "ae");
    if (file)
        (void)fprintf(file,
                      "{\"threads\": %u, \"workers\": %u, \"predicted\": %s, \"parallel_ns\": %" PRId64
                      ", \"parallel_wall_ns\": %" PRId64 ", \"working_ns\": %" PRId64 "}\n",
                      crew->count, sim->worker_count, crew->virtual_cores ? "true" : "false", crew->job_ns,
                      crew->job_wall_ns, crew->present_ns - waiting);
    if (!file || (ferror(file) | fclose(file)))
        (void)fprintf(sim->config.log, "warning: JIST_TIMES: cannot write %s\n", path);
}

void jist_team_stop(jist_sim *sim)
{
    team *crew = &sim->team;
    pthread_mutex_lock(&crew->lock);
    crew->quitting = true;
    pthread_cond_signal(&crew->for_leader);
    pthread_mutex_unlock(&crew->lock);
    for (unsigned i = 1; i < crew->started; i++)
        jist_ring(&crew->threads[i]);
    for (unsigned i = 0; i < crew->started; i++)
        pthread_join(crew->threads[i].id, NULL);
    write_times(sim);
    jist_virtual_free(crew->virtual_cores);
    crew->virtual_cores = NULL;
    pthread_cond_destroy(&crew->for_leader);
    pthread_cond_destroy(&crew->for_driver);
    pthread_mutex_destroy(&crew->lock);
    jist_return_signals();
}

static struct timespec time_from_now(int64_t nanoseconds)
{
    int64_t due = jist_wall_ns_() + nanoseconds;
    return (struct timespec){due / NS_PER_SECOND, due % NS_PER_SECOND};
}

static jist_time time_reached(const jist_sim *sim)
{
    jist_time reached = 0;
    for (unsigned i = 0; i < sim->worker_count; i++)
        reached = later(reached, atomic_load_explicit(&sim->stations[i].place.reached, memory_order_relaxed));
    return reached;
}

/* Reports progress, and takes an interrupt one step further. `asked_at` is when that was first asked for. */
static void look_in(jist_sim *sim, int64_t *asked_at)
{
    team *crew = &sim->team;
    const jist_config *config = &sim->config;
    double late = crew->interrupted ? (double)(jist_wall_ns_() - *asked_at) * 1e-9 - config->patience : 0;
    if (crew->overdue) {
        /* Events that heed the interrupt have had their chance by now. */
        if (late > 0.2)
            jist_cut_off_events(sim);
        return;
    }
    jist_excuse_host(sim);
    bool goes_on = config->progress(config->progress_context, time_reached(sim));
    jist_excuse_host(sim);
    if (!goes_on && !atomic_exchange(&crew->interrupted, true))
        *asked_at = jist_wall_ns_();
    crew->overdue = config->patience > 0 && late > 0;
}

void jist_team_request(jist_sim *sim, worker_call *request, void *context, bool watched)
{
    team *crew = &sim->team;
    const jist_config *config = &sim->config;
    pthread_mutex_lock(&crew->lock);
    crew->interrupted = crew->overdue = false;
    int64_t asked_at = 0;
    crew->request = request;
    crew->request_context = context;
    pthread_cond_signal(&crew->for_leader);
    while (crew->request) {
        struct timespec due = time_from_now(crew->overdue ? CUT_OFF_INTERVAL_NS : PROGRESS_INTERVAL_NS);
        if (!watched || !config->progress) {
            pthread_cond_wait(&crew->for_driver, &crew->lock);
        } else if (pthread_cond_timedwait(&crew->for_driver, &crew->lock, &due) == ETIMEDOUT) {
            pthread_mutex_unlock(&crew->lock);
            look_in(sim, &asked_at);
            pthread_mutex_lock(&crew->lock);
        }
    }
    pthread_mutex_unlock(&crew->lock);
}
