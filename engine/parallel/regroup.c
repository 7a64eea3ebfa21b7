#include "parallel/regroup.h"

#include "core/call.h"
#include "core/observe.h"

bool jist_group_move(jist_group group, unsigned index)
{
    worker *self = serial_worker("move a group");
    jist_sim *sim = self->sim;
    JIST_REQUIRE(group.bits && group.bits < sim->groups.slots, "cannot move a group: there is no such one");
    JIST_REQUIRE(index < sim->worker_count, "there is no worker %u among %u", index, sim->worker_count);
    if (sim->groups.assignments[group.bits].worker == index)
        return true;
    jist_find_pins(self);
    if (jist_is_pinned(self, group.bits))
        return false;
    sim->groups.assignments[group.bits] = (group_assignment){.worker = (uint8_t)index};
    sim->groups.have_moved = true;
    sim->groups.distances_changed = true;
    sim->space.changed = sim->config.placed;
    return true;
}

void *jist_batch_forward_(unsigned to, size_t size)
{
    worker *self = running_worker();
    const event *original = &self->dispatch.next;
    const batch_box *original_box = batch_of(original);
    batch_box *box = jist_new_batch(self, original_box->batch, size);
    box->is_placed = true;
    box->is_quiet = original_box->is_quiet;
    event forwarded = {.time = original->time, .order = original->order, .call = jist_batch_call(self, box)};
    jist_send_message(self, to, &forwarded);
    return box->data;
}

/* Sends an event on to its group's worker, or lets a placed batch forward itself. Zeroes the call word of an event that
 * must leave this queue. */
static void migrate_event(void *context, event *pending)
{
    worker *self = context;
    if (is_batch(pending)) {
        batch_box *box = batch_of(pending);
        if (!box->is_placed)
            return;
        self->dispatch.next = *pending;
        ((const struct jist_placed_batch_ *)box->batch)->rehome(box->data);
        count_memory(self, JIST_MEMORY_EVENTS, -(int64_t)sizeof *pending);
        jist_discard_call(self, pending->call);
    } else {
        unsigned owner = self->sim->groups.assignments[handle_group(pending->target)].worker;
        if (owner == self->index)
            return;
        jist_send_message(self, owner, pending);
    }
    pending->call = 0;
}

static void receive_messages(worker *self, void *unused)
{
    (void)unused;
    jist_receive_messages(self);
}

/* All inboxes must have been emptied in an earlier task. Otherwise a worker could receive an event that another has
 * just sent on, and send it on again. */
static void migrate_queue(worker *self, void *unused)
{
    (void)unused;
    jist_queue_sift(&self->queue, migrate_event, self);
    jist_find_neighbours(self);
}

void jist_migrate_events(worker *leader)
{
    jist_run_task(leader, receive_messages, NULL);
    jist_run_task(leader, migrate_queue, NULL);
    leader->sim->groups.have_moved = false;
}

static rectangle *partial_bounds_row(const jist_sim *sim, unsigned row)
{
    return sim->regrouping.partial_bounds + row * sim->worker_count;
}

/* Assigns the groups in this worker's share of the slots, and fills in its row of the partial bounds. */
static void assign_share(worker *self, void *unused)
{
    (void)unused;
    jist_sim *sim = self->sim;
    size_t begin = share_begin(sim, sim->groups.slots, self->index);
    size_t end = share_begin(sim, sim->groups.slots, self->index + 1);
    rectangle *bounds = partial_bounds_row(sim, self->index);
    for (unsigned i = 0; i < sim->worker_count; i++)
        bounds[i] = empty_rectangle();
    for (size_t slot = begin; slot < end; slot++) {
        position point = sim->space.positions[slot];
        if (is_nowhere(point))
            continue;
        uint8_t *owner = &sim->groups.assignments[slot].worker;
        unsigned region = jist_region_of(sim, point);
        if (region != *owner && !jist_is_pinned(self, (uint32_t)slot))
            *owner = (uint8_t)region;
        extend_rectangle(&bounds[*owner], point);
    }
}

/* Finds this worker's bounding rectangle from all rows of the partial bounds, and empties its inbox. */
static void join_bounds(worker *self, void *unused)
{
    (void)unused;
    jist_sim *sim = self->sim;
    rectangle whole = empty_rectangle();
    for (unsigned row = 0; row < sim->worker_count; row++) {
        const rectangle *part = &partial_bounds_row(sim, row)[self->index];
        if (is_empty_rectangle(part))
            continue;
        extend_rectangle(&whole, (position){.at = {part->low[0], part->low[1]}});
        extend_rectangle(&whole, (position){.at = {part->high[0], part->high[1]}});
    }
    sim->space.bounds[self->index] = whole;
    jist_receive_messages(self);
}

static bool is_to_be_merged(const jist_sim *sim)
{
    return sim->team.tuner.wants_merged && !jist_has_processes(sim);
}

/* Whether one worker has all placed groups, and will keep them. Bounding rectangles then matter to nobody. */
static bool stays_on_one_worker(const jist_sim *sim)
{
    if (sim->worker_count == 1)
        return true;
    bool has_new_groups = sim->regrouping.group_count != sim->groups.count;
    return is_to_be_merged(sim) && sim->partition.is_merged && !sim->groups.have_moved && !has_new_groups;
}

bool jist_regroup(worker *leader)
{
    jist_sim *sim = leader->sim;
    partition *regions = &sim->partition;
    regrouping *self = &sim->regrouping;
    sim->space.changed = false;
    if (stays_on_one_worker(sim)) {
        regions->is_unbalanced = false;
        return false;
    }
    self->group_count = sim->groups.count;
    bool merges = is_to_be_merged(sim);
    bool splits = regions->is_merged && !merges;
    bool changes_count = regions->regions != sim->team.tuner.wanted_regions;
    regions->regions = sim->team.tuner.wanted_regions;
    if (!regions->exists || regions->is_unbalanced || splits || changes_count)
        jist_partition_plane(leader);
    regions->is_merged = merges;
    for (unsigned i = 0; i < sim->worker_count; i++)
        regions->events_at_check[i] = sim->workers[i]->events;
    jist_find_pins(leader);
    self->partial_bounds = jist_pool_grow(&leader->memory, self->partial_bounds, &self->partial_capacity,
                                          (size_t)sim->worker_count * sim->worker_count, sizeof(rectangle));
    jist_run_task(leader, assign_share, NULL);
    jist_run_task(leader, join_bounds, NULL);
    jist_run_task(leader, migrate_queue, NULL);
    sim->groups.have_moved = false;
    return true;
}

bool jist_regroup_(void)
{
    return jist_regroup(serial_worker("regroup"));
}

bool jist_stays_on_one_worker_(void)
{
    return stays_on_one_worker(serial_worker("regroup")->sim);
}

void jist_regroup_with_(jist_function *function, void *context)
{
    jist_sim *sim = serial_worker("regroup")->sim;
    sim->space.has_placed_batches = true;
    sim->regrouping.function = function;
    sim->regrouping.context = context;
}
