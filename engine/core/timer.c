/* Timers. Cancelling one only empties its cell; the event is skipped when it comes up. */
#include "core/call.h"

static uint32_t generation_of(const timer_cell *cell)
{
    return atomic_load_explicit(&cell->generation, memory_order_relaxed);
}

static uint64_t empty_cell(timer_cell *cell)
{
    uint64_t call = cell->call;
    cell->call = 0;
    atomic_store_explicit(&cell->generation, generation_of(cell) + 1, memory_order_relaxed);
    return call;
}

HOT_INLINE jist_timer start_timer(worker *self, jist_time time, jist_handle to, uint64_t call)
{
    uint32_t slot = self->slots.timers.freed;
    if (slot)
        self->slots.timers.freed = timer_cell_at(self->sim, slot)->group;
    else
        slot = jist_slab_claim(&self->sim->timers, &self->slots.timers, &self->memory, sizeof(timer_cell));
    JIST_REQUIRE(slot, "more than 2^%d timers are pending", SLAB_INDEX_BITS);
    timer_cell *cell = timer_cell_at(self->sim, slot);
    cell->group = self->index << GROUP_BITS | handle_group(to);
    cell->call = call;
    post_call(self, time, to, (uint64_t)slot << 16 | CALL_TIMER);
    return (jist_timer){(uint64_t)generation_of(cell) << 32 | slot};
}

jist_timer jist_start_timer(worker *self, jist_time time, jist_handle to, uint64_t call)
{
    return start_timer(self, time, to, call);
}

jist_timer jist_arm_(jist_handle to, uint32_t method, const void *arguments, jist_time delay)
{
    worker *self = running_worker();
    JIST_REQUIRE(group_is_local(self, handle_group(to)), "a timer for %s needs an entity of the caller's group",
                 jist_methods[method].method->name);
    jist_time time = jist_deadline(self, delay, "timer");
    return start_timer(self, time, to, jist_pack_call(self, method, arguments));
}

uint64_t jist_timer_call(const worker *self, uint64_t timer_call)
{
    return timer_cell_at(self->sim, (uint32_t)(timer_call >> 16))->call;
}

static void free_cell(timer_cell *cell, uint32_t slot, uint32_t *first)
{
    cell->group = *first;
    *first = slot;
}

/* A timer that has followed its group from another worker shares a cache line with that worker's cells. If this worker
 * used the cell again and again, so would both. */
__attribute__((noinline)) static uint64_t take_stray_timer(worker *self, timer_cell *cell, uint32_t slot)
{
    uint32_t owner = cell->group >> GROUP_BITS;
    uint64_t call = empty_cell(cell);
    free_cell(cell, slot, &self->slots.stray_timers);
    cell->call = owner;
    return call;
}

uint64_t jist_take_timer(worker *self, uint64_t timer_call)
{
    uint32_t slot = (uint32_t)(timer_call >> 16);
    timer_cell *cell = timer_cell_at(self->sim, slot);
    if (UNLIKELY(cell->group >> GROUP_BITS != self->index))
        return take_stray_timer(self, cell, slot);
    free_cell(cell, slot, &self->slots.timers.freed);
    return empty_cell(cell);
}

void jist_return_timer_cells(jist_sim *sim)
{
    for (unsigned i = 0; i < sim->worker_count; i++) {
        uint32_t *strays = &sim->workers[i]->slots.stray_timers;
        while (*strays) {
            uint32_t slot = *strays;
            timer_cell *cell = timer_cell_at(sim, slot);
            *strays = cell->group;
            free_cell(cell, slot, &sim->workers[cell->call]->slots.timers.freed);
            cell->call = 0;
        }
    }
}

static timer_cell *pending_cell(const worker *self, jist_timer timer)
{
    if (!timer.bits)
        return NULL;
    timer_cell *cell = timer_cell_at(self->sim, (uint32_t)timer.bits);
    if (generation_of(cell) != timer.bits >> 32)
        return NULL;
    JIST_REQUIRE(group_is_local(self, cell->group % (1U << GROUP_BITS)), "the timer belongs to another group");
    return cell;
}

bool jist_cancel(jist_timer timer)
{
    worker *self = running_worker();
    timer_cell *cell = pending_cell(self, timer);
    if (!cell)
        return false;
    uint64_t call = empty_cell(cell);
    if (call_id(call) < FIRST_METHOD || jist_methods[call_id(call)].boxed)
        jist_discard_call(self, call);
    return true;
}

bool jist_timer_pending(jist_timer timer)
{
    return pending_cell(running_worker(), timer);
}

DISPOSE_WITH(CALL_TIMER, jist_take_timer);
