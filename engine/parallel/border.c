/* Distances that a model states, with jist_group_set_distance(). They know no direction, and the few events near a
 * border are kept in a heap as they enter the queue. */
#include "core/call.h"
#include "parallel/promise.h"

static unsigned distance_of(const jist_sim *sim, const event *pending)
{
    return pending->target.bits ? sim->places[handle_group(pending->target)].distance : batch_of(pending)->distance;
}

static jist_time bound_at(const jist_sim *sim, jist_time time, unsigned distance)
{
    return time_after(time, sim->config.lookahead + distance * sim->config.hop);
}

jist_time jist_stated_bound(const jist_sim *sim, const event *pending)
{
    return bound_at(sim, pending->time, distance_of(sim, pending));
}

void jist_track_border_event(worker *self, const event *pending)
{
    unsigned distance = distance_of(self->sim, pending);
    if (distance == self->sim->config.max_distance)
        return;
    outlook *view = &self->view;
    border_event added = {bound_at(self->sim, pending->time, distance), pending->time};
    view->border =
        jist_pool_grow(&self->memory, view->border, &view->border_capacity, view->border_count + 1, sizeof added);
    size_t hole = view->border_count++;
    for (; hole && added.bound < view->border[(hole - 1) / 2].bound; hole = (hole - 1) / 2)
        view->border[hole] = view->border[(hole - 1) / 2];
    view->border[hole] = added;
}

static void drop_first_border_event(outlook *view)
{
    border_event last = view->border[--view->border_count];
    size_t hole = 0;
    for (size_t child = 1; child < view->border_count; child = 2 * hole + 1) {
        child += view->border[child + 1].bound < view->border[child].bound;
        if (last.bound <= view->border[child].bound)
            break;
        view->border[hole] = view->border[child];
        hole = child;
    }
    view->border[hole] = last;
}

static void track_anew(void *context, const event *pending)
{
    /* A batch's distance was worked out from the groups' old ones. */
    if (!pending->target.bits)
        batch_of(pending)->distance = 0;
    jist_track_border_event(context, pending);
}

jist_time jist_least_stated_bound(worker *self, jist_time next)
{
    outlook *view = &self->view;
    if (view->border_is_stale) {
        view->border_count = 0;
        jist_queue_for_each(&self->queue, track_anew, self);
        view->border_is_stale = false;
    }
    while (view->border_count && view->border[0].time < next)
        drop_first_border_event(view);
    view->held_by = view->border_count ? view->border[0].time : JIST_END;
    jist_time bound = bound_at(self->sim, next, view->tracks_distances ? self->sim->config.max_distance : 0);
    return view->border_count ? earlier(bound, view->border[0].bound) : bound;
}
