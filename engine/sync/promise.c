#include "sync/promise.h"

#include "core/call.h"
#include "core/observe.h"

static batch_box *batch_of(const event *pending)
{
    uint64_t call = pending->call;
    return call_pointer(call_id(call) == CALL_TRACED ? jist_traced_call(call) : call);
}

static unsigned distance_of(const jist_sim *sim, const event *pending)
{
    return pending->target.bits ? sim->places[handle_group(pending->target)].distance : batch_of(pending)->distance;
}

static jist_time bound_at(const jist_sim *sim, jist_time time, unsigned distance)
{
    return time_after(time, sim->config.lookahead + distance * sim->config.hop);
}

jist_time jist_event_bound(const jist_sim *sim, const event *pending)
{
    return bound_at(sim, pending->time, sim->config.max_distance ? distance_of(sim, pending) : 0);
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

static jist_time least_bound(worker *self, jist_time next)
{
    link_state *link = &self->link;
    while (link->border_count && link->border[0].time < next)
        drop_first_border_event(link);
    jist_time bound = bound_at(self->sim, next, self->sim->config.max_distance);
    return link->border_count ? earlier(bound, link->border[0].bound) : bound;
}

static void track_anew(void *context, const event *pending)
{
    /* A batch's distance was worked out from the groups' old ones. */
    if (!pending->target.bits)
        batch_of(pending)->distance = 0;
    jist_track_border_event(context, pending);
}

void jist_reset_promises(jist_sim *sim)
{
    if (sim->groups_moved)
        jist_rehome_events(sim);
    for (unsigned i = 0; i < sim->worker_count; i++) {
        worker *each = sim->workers[i];
        link_state *link = &each->link;
        jist_collect_mail(each);
        if (sim->distances_changed && link->tracks_distances) {
            link->border_count = 0;
            jist_queue_for_each(&each->queue, track_anew, each);
        }
        link->safe = 0;
        link->promise = link->promised = least_bound(each, jist_queue_earliest(&each->queue));
    }
    sim->distances_changed = false;
}

void jist_publish_promise(worker *self, jist_time next)
{
    link_state *link = &self->link;
    if (link->filled_outboxes)
        jist_post_outboxes(self);
    /* What was promised for an event binds all that follows from it. Only mail can take it back. */
    link->promised = later(link->promised, least_bound(self, next));
    if (link->promised != atomic_load_explicit(&link->promise, memory_order_relaxed)) {
        link->promise = link->promised;
        jist_wake_unblocked(self);
    }
}

jist_time jist_least_promise(const jist_sim *sim, const worker *reader)
{
    jist_time least = JIST_END;
    for (unsigned i = 0; i < sim->worker_count; i++)
        if (sim->workers[i] != reader)
            least = earlier(least, published_time(&sim->workers[i]->link));
    return least;
}

static uint64_t parcels_posted(const jist_sim *sim)
{
    uint64_t total = 0;
    for (unsigned i = 0; sim->worker_count > 2 && i < sim->worker_count; i++)
        total += sim->workers[i]->link.parcels_posted;
    return total;
}

bool jist_look_around(worker *self)
{
    const jist_sim *sim = self->sim;
    link_state *link = &self->link;
    uint64_t posted = parcels_posted(sim);
    jist_time least = jist_least_promise(sim, self);
    bool complete = posted == parcels_posted(sim);
    /* A parcel that was missed is stamped no earlier than the last safe time. */
    if (!complete)
        least = earlier(least, time_after(link->safe, sim->config.lookahead));
    link->safe = later(link->safe, least);
    jist_collect_mail(self);
    return complete;
}
