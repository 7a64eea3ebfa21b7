#include "sync/team.h"

#include "core/check.h"
#include "debug/signals.h"
#include "debug/timeline.h"
#include "host/c_locale.h"
#include "host/clock.h"
#include "sync/promise.h"

#include <errno.h>

enum { PROGRESS_INTERVAL_NS = 100000000, CUT_OFF_INTERVAL_NS = 25000000, NS_PER_SECOND = 1000000000 };

static void lead(worker *self, team *crew)
{
    while (!crew->quitting) {
        if (!crew->task) {
            pthread_cond_wait(&crew->for_leader, &crew->lock);
            continue;
        }
        pthread_mutex_unlock(&crew->lock);
        crew->task(self, crew->task_context);
        pthread_mutex_lock(&crew->lock);
        crew->task = NULL;
        pthread_cond_signal(&crew->for_driver);
    }
}

static void work_guarded(worker *self, void *unused)
{
    (void)unused;
    jist_work(self);
}

static void follow(worker *self, team *crew)
{
    for (uint64_t done = 0; !crew->quitting;) {
        if (crew->phase == done) {
            pthread_cond_wait(&crew->for_followers, &crew->lock);
            continue;
        }
        done = crew->phase;
        pthread_mutex_unlock(&crew->lock);
        jist_guard(self, work_guarded, NULL);
        pthread_mutex_lock(&crew->lock);
        if (!--crew->followers_running)
            pthread_cond_signal(&crew->for_leader);
    }
}

static void *thread_main(void *argument)
{
    worker *self = argument;
    team *crew = &self->sim->team;
    jist_running_worker = self;
    use_c_locale();
    watched_thread watch;
    jist_watch_thread(&watch, self->sim);
    jist_context_init(&self->context);
    pthread_mutex_lock(&crew->lock);
    (self->index ? follow : lead)(self, crew);
    pthread_mutex_unlock(&crew->lock);
    jist_unwatch_thread(&watch);
    jist_context_finish(&self->context);
    return NULL;
}

bool jist_team_start(jist_sim *sim)
{
    team *crew = &sim->team;
    jist_claim_signals();
    crew->end_time = JIST_END;
    crew->uncrowded = sim->worker_count == 1 || sim->worker_count <= jist_available_processors();
    crew->timeline = sim->worker_count > 1 ? jist_open_timeline() : NULL;
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->for_leader, NULL);
    pthread_cond_init(&crew->for_followers, NULL);
    pthread_cond_init(&crew->for_driver, &monotonic);
    pthread_condattr_destroy(&monotonic);

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    bool fine = !pthread_attr_setstacksize(&attributes, sim->config.stack_size) &&
                !pthread_attr_setguardsize(&attributes, STACK_GUARD_SIZE);
    while (fine && crew->started < sim->worker_count) {
        fine = !pthread_create(&crew->threads[crew->started], &attributes, thread_main, sim->workers[crew->started]);
        crew->started += fine;
    }
    pthread_attr_destroy(&attributes);
    return fine;
}

void jist_team_stop(jist_sim *sim)
{
    team *crew = &sim->team;
    pthread_mutex_lock(&crew->lock);
    crew->quitting = true;
    pthread_cond_signal(&crew->for_leader);
    pthread_cond_broadcast(&crew->for_followers);
    pthread_mutex_unlock(&crew->lock);
    for (unsigned i = 0; i < crew->started; i++)
        pthread_join(crew->threads[i], NULL);
    if (crew->timeline)
        (void)fclose(crew->timeline);
    pthread_cond_destroy(&crew->for_leader);
    pthread_cond_destroy(&crew->for_followers);
    pthread_cond_destroy(&crew->for_driver);
    pthread_mutex_destroy(&crew->lock);
    jist_return_signals();
}

static struct timespec time_from_now(int64_t nanoseconds)
{
    int64_t due = wall_ns() + nanoseconds;
    return (struct timespec){due / NS_PER_SECOND, due % NS_PER_SECOND};
}

static jist_time time_reached(const jist_sim *sim)
{
    jist_time reached = 0;
    for (unsigned i = 0; i < sim->worker_count; i++)
        reached = later(reached, atomic_load_explicit(&sim->workers[i]->link.reached, memory_order_relaxed));
    return reached;
}

/* Reports progress, and takes an interrupt one step further. `asked_at` is when that was first asked for. */
static void look_in(jist_sim *sim, int64_t *asked_at)
{
    team *crew = &sim->team;
    const jist_config *config = &sim->config;
    double late = crew->interrupted ? (double)(wall_ns() - *asked_at) * 1e-9 - config->patience : 0;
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
        *asked_at = wall_ns();
    crew->overdue = config->patience > 0 && late > 0;
}

void jist_team_request(jist_sim *sim, team_task *task, void *context, bool watched)
{
    team *crew = &sim->team;
    const jist_config *config = &sim->config;
    pthread_mutex_lock(&crew->lock);
    crew->interrupted = crew->overdue = false;
    int64_t asked_at = 0;
    crew->task = task;
    crew->task_context = context;
    pthread_cond_signal(&crew->for_leader);
    while (crew->task) {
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

jist_time jist_run_phase(worker *leader, jist_time limit)
{
    jist_sim *sim = leader->sim;
    team *crew = &sim->team;
    crew->limit = limit;
    if (sim->worker_count == 1) {
        jist_work(leader);
        return crew->limit;
    }
    jist_reset_promises(sim);
    if (crew->timeline)
        jist_record_stretch(crew->timeline, (timeline_record){TIMELINE_ALONE}, &leader->link.timeline_mark);
    pthread_mutex_lock(&crew->lock);
    crew->phase++;
    crew->followers_running = sim->worker_count - 1;
    pthread_cond_broadcast(&crew->for_followers);
    pthread_mutex_unlock(&crew->lock);
    jist_guard(leader, work_guarded, NULL);
    pthread_mutex_lock(&crew->lock);
    while (crew->followers_running)
        pthread_cond_wait(&crew->for_leader, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
    return crew->limit;
}
