/* Pointers to the locals of a blocked process. Events normally share one stack, so such a pointer silently leads into
 * another event's frames. Here a process keeps the stack that it blocked on, its *lane*, and the event loop goes on in
 * another. Once all lanes are taken, processes share the worker's own stack again, and go unchecked. */
#include "check/checker.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_LANES = 2048, ROOM_ABOVE_TOP = 64 };

typedef struct {
    /* The mapping is a guard and `size` bytes. */
    char *bottom;
    size_t size;
    /* While a process is blocked on it: who and since when, and where the fence begins if there is one. */
    jist_handle owner;
    uint32_t method;
    jist_time since;
    char *fence;
    uint16_t next_free;
} lane;

typedef struct lane_pool {
    /* Lane 0 stands for the worker's own stack. */
    lane items[MOST_LANES];
    uint16_t count, first_free;
    /* The lane that was just left. It cannot be fenced until the stack pointer is elsewhere. */
    uint16_t left;
    size_t left_size;
} lane_pool;

lane_pool *jist_new_lanes(void)
{
    return calloc(1, sizeof(lane_pool));
}

void jist_free_lanes(lane_pool *self)
{
    for (size_t i = 1; self && i <= self->count; i++)
        jist_unmap_stack(self->items[i].bottom, self->items[i].size);
    free(self);
}

static char *top_of(const worker *self, uint16_t index)
{
    const lane *chosen = &self->watch.checker->lanes->items[index];
    return index ? chosen->bottom + chosen->size - ROOM_ABOVE_TOP : self->context.own_top;
}

static uint16_t take_lane(const worker *self)
{
    lane_pool *lanes = self->watch.checker->lanes;
    uint16_t index = lanes->first_free;
    if (index) {
        lanes->first_free = lanes->items[index].next_free;
        return index;
    }
    size_t size = rounded_up(self->sim->config.stack_size, STACK_GUARD_SIZE);
    char *bottom = lanes->count + 1 < MOST_LANES ? jist_map_stack(size) : NULL;
    if (!bottom)
        return 0;
    lanes->items[++lanes->count] = (lane){.bottom = bottom, .size = size};
    return lanes->count;
}

static void give_back(lane_pool *lanes, uint16_t index)
{
    if (!index)
        return;
    lanes->items[index].next_free = lanes->first_free;
    lanes->first_free = index;
}

/* The word at the top holds the scheduler's stack pointer, which the event loop returns to. */
static void move_to(worker *self, uint16_t index)
{
    stack_context *context = &self->context;
    char *top = top_of(self, index);
    if (context->running)
        *(void **)(void *)top = *(void **)(void *)context->top;
    context->top = top;
    context->bottom = index ? self->watch.checker->lanes->items[index].bottom : context->own_bottom;
    context->lane = index;
}

void jist_enter_free_lane(worker *self)
{
    if (!self->context.lane)
        move_to(self, take_lane(self));
}

char *jist_choose_lane(worker *self)
{
    self->context.next_lane = take_lane(self);
    return top_of(self, self->context.next_lane);
}

void jist_leave_lane(worker *self, frame *saved)
{
    lane_pool *lanes = self->watch.checker->lanes;
    saved->lane = lanes->left = self->context.lane;
    lanes->left_size = saved->size;
    lane *held = &lanes->items[saved->lane];
    held->owner = self->current.target;
    held->method = call_id(saved->call);
    held->since = self->current.time;
    move_to(self, self->context.next_lane);
}

void jist_fence_left_lane(worker *self)
{
    lane_pool *lanes = self->watch.checker->lanes;
    uint16_t index = lanes->left;
    lanes->left = 0;
    if (!index || !jist_may_fence(self->watch.checker, &self->watch.checker->credit_for_lanes))
        return;
    lane *held = &lanes->items[index];
    char *start = top_of(self, index) - lanes->left_size;
    start -= (uintptr_t)start % (uintptr_t)getpagesize();
    if (mprotect(start, (size_t)(held->bottom + held->size - start), PROT_NONE) == 0)
        held->fence = start;
}

static void lift_fence(lane *held)
{
    if (held->fence && mprotect(held->fence, (size_t)(held->bottom + held->size - held->fence), PROT_READ | PROT_WRITE))
        jist_out_of_memory();
    held->fence = NULL;
}

#define ADVICE "Locals move while their process is blocked: share an entity's state, or memory from jist_alloc()"

void jist_return_to_lane(worker *self, const frame *saved)
{
    lane_pool *lanes = self->watch.checker->lanes;
    lane *held = &lanes->items[saved->lane];
    lift_fence(held);
    if (saved->lane && memcmp(top_of(self, saved->lane) - saved->size, saved->stack, saved->size) != 0)
        jist_report_past_mistake(
            held->method, "while it was blocked, from %s on, another event wrote to a local variable of its. " ADVICE,
            jist_format_time(held->since).text);
    give_back(lanes, self->context.lane);
    move_to(self, saved->lane);
}

void jist_vacate_lane(worker *self, const frame *saved)
{
    lift_fence(&self->watch.checker->lanes->items[saved->lane]);
    give_back(self->watch.checker->lanes, saved->lane);
}

bool jist_explain_lane_fault(const worker *self, const char *address, char *text, size_t size)
{
    const lane_pool *lanes = self->watch.checker->lanes;
    for (const lane *each = lanes->items + 1; each <= lanes->items + lanes->count; each++) {
        if (!each->fence || (uintptr_t)address - (uintptr_t)each->bottom >= each->size)
            continue;
        (void)snprintf(text, size, "it uses a local variable of %s of %s, which has been blocked since %s. " ADVICE,
                       jist_call_name(each->method).text, jist_entity_name(self->sim, each->owner).text,
                       jist_format_time(each->since).text);
        return true;
    }
    return false;
}
