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
    cell->group = handle_group(to);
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

uint64_t jist_take_timer(worker *self, uint64_t timer_call)
{
    uint32_t slot = (uint32_t)(timer_call >> 16);
    timer_cell *cell = timer_cell_at(self->sim, slot);
    cell->group = self->slots.timers.freed;
    self->slots.timers.freed = slot;
    return empty_cell(cell);
}

static timer_cell *pending_cell(const worker *self, jist_timer timer)
{
    if (!timer.bits)
        return NULL;
    timer_cell *cell = timer_cell_at(self->sim, (uint32_t)timer.bits);
    if (generation_of(cell) != timer.bits >> 32)
        return NULL;
    JIST_REQUIRE(group_is_local(self, cell->group), "the timer belongs to another group");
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
