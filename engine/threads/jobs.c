/* Opening a job, and joining one. */
#include "threads/machine.h"

static void do_part(team_thread *self)
{
    team *crew = &self->sim->team;
    int64_t began = machine_ns(self->sim);
    crew->job(self, crew->job_context);
    crew->present_ns += machine_ns(self->sim) - began;
}

/* A follower counts itself in and then looks whether the job is open; the leader closes it and then looks who is in.
 * Both are sequentially consistent, so no thread is in a job that the leader has left. */
void jist_follow(team_thread *self)
{
    team *crew = &self->sim->team;
    for (uint32_t seen = 0;;) {
        jist_await_ring(self, seen);
        seen = self->doorbell;
        if (crew->quitting)
            return;
        touch(self->sim, &crew->inside, TOUCH_WRITE);
        crew->inside++;
        touch(self->sim, &crew->is_open, TOUCH_READ);
        if (crew->is_open)
            do_part(self);
        touch(self->sim, &crew->inside, TOUCH_WRITE);
        crew->inside--;
    }
}

static void close_job(jist_sim *sim)
{
    team *crew = &sim->team;
    touch(sim, &crew->is_open, TOUCH_WRITE);
    crew->is_open = false;
    for (unsigned tries = 0; touch(sim, &crew->inside, TOUCH_READ), crew->inside; tries++) {
        /* A thread that naps in the job would otherwise sleep its nap out. */
        for (unsigned i = 1; tries == 0 && i < crew->count; i++)
            if (crew->threads[i].is_asleep && (i < crew->active || crew->threads[i].is_needed))
                jist_ring(&crew->threads[i]);
        jist_spin(sim, tries);
    }
}

void jist_run_job(jist_sim *sim, unsigned count, job_part *part, void *context)
{
    team *crew = &sim->team;
    int64_t began = machine_ns(sim);
    int64_t began_on_wall = jist_wall_ns_();
    crew->job = part;
    crew->job_context = context;
    touch(sim, &crew->is_open, TOUCH_WRITE);
    crew->is_open = true;
    for (unsigned i = 1; i < crew->count; i++)
        if (i < count || crew->threads[i].is_needed)
            jist_ring(&crew->threads[i]);
    do_part(&crew->threads[0]);
    close_job(sim);
    jist_running_worker = sim->workers[0];
    crew->job_ns += machine_ns(sim) - began;
    crew->job_wall_ns += jist_wall_ns_() - began_on_wall;
}

unsigned jist_own_thread_(void)
{
    return running_worker()->thread->index;
}
