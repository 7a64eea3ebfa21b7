/* Moving groups between workers. Their events follow them before the next phase. */
#include "sync/promise.h"

/* A frame resumes only on the stack that it was saved from, and a scene lives in its worker's table. */
static bool holds_processes(const worker *each)
{
    return each->context.has_suspended || each->scenes.count;
}

bool jist_group_move(jist_group group, unsigned index)
{
    worker *self = running_worker();
    jist_sim *sim = self->sim;
    JIST_REQUIRE(self->alone, "only code that runs alone can move a group");
    JIST_REQUIRE(group.bits && group.bits < sim->group_slots, "cannot move a group: there is no such one");
    JIST_REQUIRE(index < sim->worker_count, "there is no worker %u among %u", index, sim->worker_count);
    group_place *place = &sim->places[group.bits];
    if (place->worker == index)
        return true;
    if (holds_processes(sim->workers[place->worker]) || group.bits == handle_group(sim->root))
        return false;
    *place = (group_place){.worker = (uint8_t)index};
    sim->groups_moved = sim->distances_changed = true;
    return true;
}

static void count_event(void *count, const event *pending)
{
    (void)pending;
    ++*(size_t *)count;
}

static void set_aside(void *context, const event *pending)
{
    event_array *displaced = context;
    event_copy(&displaced->items[displaced->count++], pending);
}

/* If memory runs out on the way, each event is either in a queue or still in `displaced`. */
static void sort_out(jist_sim *sim, worker *from)
{
    event_array *displaced = &sim->displaced;
    size_t count = 0;
    jist_queue_for_each(&from->queue, count_event, &count);
    displaced->items = jist_pool_grow(&from->memory, displaced->items, &displaced->capacity, count, sizeof(event));
    jist_queue_for_each(&from->queue, set_aside, displaced);
    jist_queue_finish(&from->queue);
    memset(&from->queue, 0, sizeof from->queue);
    jist_queue_init(&from->queue, &from->memory);
    for (; displaced->count; displaced->count--) {
        const event *pending = &displaced->items[displaced->count - 1];
        queue_push(&(pending->target.bits ? worker_of(sim, pending->target) : from)->queue, *pending);
    }
}

void jist_rehome_events(jist_sim *sim)
{
    for (unsigned i = 0; i < sim->worker_count; i++)
        jist_collect_mail(sim->workers[i]);
    for (unsigned i = 0; i < sim->worker_count; i++)
        sort_out(sim, sim->workers[i]);
    jist_pool_give_back(sim->displaced.items);
    sim->displaced = (event_array){0};
    sim->groups_moved = false;
}
