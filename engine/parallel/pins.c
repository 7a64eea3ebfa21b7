#include "parallel/pins.h"

#include "core/observe.h"
#include "parallel/mailbox.h"
#include "process/continuation.h"
#include "process/scene.h"

/* A frame that serves a blocking call owns its caller's frame. */
static void pin_callers(jist_sim *sim, jist_handle owner, const frame *saved)
{
    for (;;) {
        uint32_t group = handle_group(owner);
        atomic_fetch_or_explicit(&sim->pins[group / 64], UINT64_C(1) << group % 64, memory_order_relaxed);
        if (!saved || !is_blocking_call(saved->call))
            return;
        const call_box *box = call_pointer(saved->call);
        owner = box->caller;
        saved = box->caller_frame;
    }
}

static void pin_for_event(void *sim, const event *pending)
{
    uint64_t call = plain_call(pending->call);
    if (call_id(call) == CALL_RESUME) {
        pin_callers(sim, pending->target, call_pointer(call));
    } else if (call_id(call) == CALL_WAKE) {
        pin_callers(sim, pending->target, ((const waiter *)call_pointer(call))->frame);
    } else if (call_id(call) == CALL_RETURN || is_blocking_call(call)) {
        const call_box *box = call_pointer(call);
        pin_callers(sim, box->caller, box->caller_frame);
    }
}

static void pin_for_worker(worker *self, void *unused)
{
    (void)unused;
    jist_collect_mail(self);
    jist_queue_for_each(&self->queue, pin_for_event, self->sim);
    for (list *entry = self->processes.waiters.next; entry != &self->processes.waiters; entry = entry->next) {
        const waiter *waiting = ITEM_OF(entry, waiter, entry);
        pin_callers(self->sim, waiting->entity, waiting->frame);
    }
}

void jist_find_pins(worker *leader)
{
    jist_sim *sim = leader->sim;
    if (sim->pins_are_fresh || !jist_has_processes(sim))
        return;
    size_t words = sim->group_slots / 64;
    sim->pins = jist_pool_grow(&leader->memory, (void *)sim->pins, &sim->pins_capacity, words, sizeof *sim->pins);
    memset((void *)sim->pins, 0, sim->pins_capacity * sizeof *sim->pins);
    jist_run_task(leader, pin_for_worker, NULL);
    sim->pins_are_fresh = true;
}

bool jist_is_pinned(worker *self, uint32_t group)
{
    const jist_sim *sim = self->sim;
    return group == handle_group(sim->root) ||
           (group / 64 < sim->pins_capacity && sim->pins[group / 64] >> group % 64 & 1) || jist_find_scene(self, group);
}
