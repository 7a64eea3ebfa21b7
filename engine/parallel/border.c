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
    link_state *link = &self->link;
    border_event added = {bound_at(self->sim, pending->time, distance), pending->time};
    link->border =
        jist_pool_grow(&self->memory, link->border, &link->border_capacity, link->border_count + 1, sizeof added);
    size_t hole = link->border_count++;
    for (; hole && added.bound < link->border[(hole - 1) / 2].bound; hole = (hole - 1) / 2)
        link->border[hole] = link->border[(hole - 1) / 2];
    link->border[hole] = added;
}

static void drop_first_border_event(link_state *link)
{
    border_event last = link->border[--link->border_count];
    size_t hole = 0;
    for (size_t child = 1; child < link->border_count; child = 2 * hole + 1) {
        child += link->border[child + 1].bound < link->border[child].bound;
        if (last.bound <= link->border[child].bound)
            break;
        link->border[hole] = link->border[child];
        hole = child;
    }
    link->border[hole] = last;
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
    link_state *link = &self->link;
    if (link->border_is_stale) {
        link->border_count = 0;
        jist_queue_for_each(&self->queue, track_anew, self);
        link->border_is_stale = false;
    }
    while (link->border_count && link->border[0].time < next)
        drop_first_border_event(link);
    link->held_by = link->border_count ? link->border[0].time : JIST_END;
    jist_time bound = bound_at(self->sim, next, link->tracks_distances ? self->sim->config.max_distance : 0);
    return link->border_count ? earlier(bound, link->border[0].bound) : bound;
}
