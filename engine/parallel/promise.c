/* Publishing a worker's front. */
#include "parallel/promise.h"

#include "parallel/mailbox.h"
#include "parallel/notice.h"

static front own_front(worker *self)
{
    if (self->failing.first.happened)
        return flat_front(JIST_END);
    if (self->sim->space.span)
        return jist_survey_front(self);
    return flat_front(jist_least_stated_bound(self, next_event_time(self)));
}

static void report_mail(jist_sim *sim, notice *own, jist_time mailed)
{
    touch(sim, &sim->census.number, TOUCH_READ);
    uint32_t number = sim->census.number;
    if (atomic_load_explicit(&own->census, memory_order_relaxed) == number)
        mailed = earlier(mailed, read_time(&own->mailed));
    touch(sim, own, TOUCH_WRITE);
    write_time(&own->mailed, mailed);
    may_stall(sim);
    atomic_store_explicit(&own->census, number, memory_order_release);
}

void jist_publish_promise(worker *self)
{
    jist_sim *sim = self->sim;
    station *own = station_of(self);
    front *promised = &self->view.promised;
    /* What was promised for an event binds all that follows from it. Only mail can take it back. */
    front found = own_front(self);
    bool rises = found.anywhere > promised->anywhere;
    promised->anywhere = later(promised->anywhere, found.anywhere);
    for (unsigned side = 0; side < SIDES; side++) {
        rises |= found.beyond[side] > promised->beyond[side];
        promised->beyond[side] = later(promised->beyond[side], found.beyond[side]);
    }
    pass_time(sim);
    jist_time mailed = jist_post_outboxes(self);
    if (mailed != JIST_END && sim->takes_census)
        report_mail(sim, &own->posted, mailed);
    if (!rises)
        return;
    lock_inbox(sim, &own->mail);
    front published = *promised;
    lower_front(&published, &own->mail.reach);
    write_front(sim, &own->posted, &published);
    unlock_inbox(sim, &own->mail);
}

jist_time jist_reset_promises(jist_sim *sim)
{
    jist_time first = JIST_END;
    sim->takes_census = false;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        outlook *view = &sim->workers[i]->view;
        station *own = &sim->stations[i];
        jist_time soonest = earlier(jist_queue_earliest(&sim->workers[i]->queue), own->mail.soonest);
        first = earlier(first, soonest);
        view->safe = 0;
        view->promised = flat_front(time_after(soonest, sim->config.lookahead));
        view->border_is_stale |= sim->distances_changed && view->tracks_distances;
        /* The mail's front was worked out from places and distances that may have changed since. */
        own->mail.reach = flat_front(time_after(own->mail.soonest, sim->config.lookahead));
        write_front(sim, &own->posted, &view->promised);
        sim->takes_census |= own->has_far;
    }
    sim->distances_changed = false;
    sim->census.floor = time_after(first, sim->config.lookahead);
    sim->census.least = -1;
    return first;
}
