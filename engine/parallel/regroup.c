/* Moving groups between workers, and their events after them. */
#include "core/call.h"
#include "core/observe.h"
#include "parallel/mailbox.h"
#include "parallel/pins.h"

bool jist_group_move(jist_group group, unsigned index)
{
    worker *self = lone_worker("move a group");
    jist_sim *sim = self->sim;
    JIST_REQUIRE(group.bits && group.bits < sim->group_slots, "cannot move a group: there is no such one");
    JIST_REQUIRE(index < sim->worker_count, "there is no worker %u among %u", index, sim->worker_count);
    if (sim->places[group.bits].worker == index)
        return true;
    jist_find_pins(self);
    if (jist_is_pinned(self, group.bits))
        return false;
    sim->places[group.bits] = (group_place){.worker = (uint8_t)index};
    sim->groups_moved = sim->distances_changed = true;
    sim->space.changed = sim->config.placed;
    return true;
}

static void collect(worker *self, void *unused)
{
    (void)unused;
    jist_collect_mail(self);
}

void *jist_batch_forward_(unsigned to, size_t size)
{
    worker *self = running_worker();
    const batch_box *original = batch_of(&self->next);
    batch_box *box = jist_new_batch(self, original->batch, size);
    box->is_placed = true;
    box->is_quiet = original->is_quiet;
    jist_mail(self, to, &(event){self->next.time, self->next.order, {0}, jist_batch_call(self, box)});
    return box->data;
}

/* Leaves the call word zero if the event has gone elsewhere. */
static void send_on(void *context, event *pending)
{
    worker *self = context;
    if (pending->target.bits) {
        unsigned owner = self->sim->places[handle_group(pending->target)].worker;
        if (owner == self->index)
            return;
        jist_mail(self, owner, pending);
    } else {
        batch_box *box = batch_of(pending);
        if (!box->is_placed)
            return;
        self->next = *pending;
        ((const struct jist_placed_batch_ *)box->batch)->rehome(box->data);
        count_memory(self, JIST_MEMORY_EVENTS, -(int64_t)sizeof *pending);
        jist_discard_call(self, pending->call);
    }
    pending->call = 0;
}

static void sort_out(worker *self, void *unused)
{
    (void)unused;
    jist_queue_sift(&self->queue, send_on, self);
    jist_take_bearings(self);
}

void jist_rehome_events(worker *leader)
{
    /* In a task of its own, or an event that one worker has sent on would be sent on again by the next. */
    jist_run_task(leader, collect, NULL);
    jist_run_task(leader, sort_out, NULL);
    leader->sim->groups_moved = false;
}

/* Each worker takes a stretch of the slots, and leaves the hulls of those in its own row of `partial`. */
static void assign_stretch(worker *self, void *partial)
{
    jist_sim *sim = self->sim;
    size_t begin = share_begin(sim, sim->group_slots, self->index);
    size_t end = share_begin(sim, sim->group_slots, self->index + 1);
    hull *hulls = (hull *)partial + self->index * sim->worker_count;
    for (unsigned i = 0; i < sim->worker_count; i++)
        hulls[i] = empty_hull();
    for (size_t slot = begin; slot < end; slot++) {
        site place = sim->space.sites[slot];
        if (is_nowhere(place))
            continue;
        uint8_t *owner = &sim->places[slot].worker;
        unsigned region = jist_region_of(sim, place);
        if (region != *owner && !jist_is_pinned(self, (uint32_t)slot))
            *owner = (uint8_t)region;
        extend_hull(&hulls[*owner], place);
    }
}

static void join_hulls(worker *self, void *partial)
{
    jist_sim *sim = self->sim;
    hull whole = empty_hull();
    for (unsigned row = 0; row < sim->worker_count; row++) {
        const hull *part = (const hull *)partial + row * sim->worker_count + self->index;
        if (part->low[0] > part->high[0])
            continue;
        extend_hull(&whole, (site){{part->low[0], part->low[1]}});
        extend_hull(&whole, (site){{part->high[0], part->high[1]}});
    }
    sim->space.hulls[self->index] = whole;
    jist_collect_mail(self);
}

bool jist_regroup(worker *leader)
{
    jist_sim *sim = leader->sim;
    space *plane = &sim->space;
    plane->changed = false;
    bool is_whole = sim->team.pace.wants_whole && !jist_has_processes(sim);
    /* Hulls matter to nobody while one worker has all that is placed. */
    if (sim->worker_count == 1 ||
        (is_whole && plane->is_whole && !sim->groups_moved && plane->groups_then == sim->group_count)) {
        plane->is_uneven = false;
        return false;
    }
    plane->groups_then = sim->group_count;
    if (!plane->is_cut || plane->is_uneven || (plane->is_whole && !is_whole))
        jist_draw_cuts(leader);
    plane->is_whole = is_whole;
    for (unsigned i = 0; i < sim->worker_count; i++)
        plane->weighed_events[i] = sim->workers[i]->events;
    jist_find_pins(leader);
    plane->partial_hulls = jist_pool_grow(&leader->memory, plane->partial_hulls, &plane->partial_capacity,
                                          (size_t)sim->worker_count * sim->worker_count, sizeof(hull));
    jist_run_task(leader, assign_stretch, plane->partial_hulls);
    jist_run_task(leader, join_hulls, plane->partial_hulls);
    jist_run_task(leader, sort_out, NULL);
    sim->groups_moved = false;
    return true;
}

bool jist_regroup_(void)
{
    return jist_regroup(lone_worker("regroup"));
}

void jist_regroup_with_(jist_function *function, void *context)
{
    space *plane = &lone_worker("regroup")->sim->space;
    plane->has_placed_batches = true;
    plane->regroup = function;
    plane->regroup_context = context;
}
