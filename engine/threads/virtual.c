#include "threads/virtual.h"

#include "process/sanitizers.h"
#include "threads/machine.h"
#include "threads/work_clock.h"

#include <stdlib.h>

/* Both save the caller's registers at `left`. jist_switch_swap() goes on with the registers saved at `to`, and
 * jist_switch_begin() calls `body` on the stack at `top`. */
void jist_switch_swap(char **left, char *to);
void jist_switch_begin(char **left, char *top, jist_function *body, void *context);

enum {
    /* Shared data is kept a pair of cache lines apart, so each pair is tracked as one line. The team and the LBTS have
     * TEAM_LINES of them, and each worker's shared state has WORKER_SHARED_LINES that change during a phase. */
    TEAM_LINES = offsetof(jist_sim, config) / CACHE_SEPARATION,
    WORKER_SHARED_LINES = offsetof(worker_shared, neighbours) / CACHE_SEPARATION,
    /* A waiting core polls again after this time plus a part of its wait, since some of its decisions go by the clock.
     */
    LEAST_POLL_NS = 500,
    POLLS_PER_WAIT = 2,
    /* A seeded delay is up to 2^k ns. k is small at most steps, and up to this at a few. */
    LONGEST_STALL_BITS = 18,
};

/* In nanoseconds. `swans scaling` measures them. */
typedef struct {
    /* To fetch a cache line from another core: by itself, and as one of a series. */
    double single, streamed;
    /* To wake a sleeping thread: what the waker spends, and the delay until the thread runs. */
    double wake_call, wake_delay;
} core_costs;

typedef struct {
    int64_t clock;
    /* When the core goes on, unless something wakes it earlier. This is its key in the heap, and `rank` its index. */
    int64_t due;
    unsigned rank;
    /* Whether a line that the core holds has changed since the core last waited, and whether the core is polling. */
    bool is_stale, is_idle;
    char *pointer, *mapping;
    stack_switch stack;
} core;

struct virtual_cores {
    unsettled_accesses unsettled;
    jist_sim *sim;
    void (*follow)(team_thread *);
    bool is_seeded;
    uint64_t stream;
    core_costs costs;
    work_clock work;
    unsigned running;
    core cores[JIST_MAX_THREADS];
    uint8_t heap[JIST_MAX_THREADS];
    /* For each line, `holders` has this many words, with a bit for each core that holds the line. */
    unsigned words;
    uint64_t holders[];
};

static const char *setting(const char *name)
{
    const char *value = secure_getenv(name);
    return value && *value ? value : NULL;
}

bool jist_uses_virtual_cores(void)
{
    return setting("JIST_PREDICT") || setting("JIST_SCHEDULE");
}

static bool read_costs(core_costs *costs)
{
    const char *text = setting("JIST_PREDICT_COSTS");
    if (!text)
        return false;
    double *values[] = {&costs->single, &costs->streamed, &costs->wake_call, &costs->wake_delay};
    size_t count = sizeof values / sizeof *values;
    for (size_t i = 0; i < count; i++) {
        char *end = NULL;
        *values[i] = (double)strtoul(text, &end, 10);
        char separator = i + 1 < count ? ',' : '\0';
        if (end == text || *values[i] >= 1e9 || *end != separator)
            return false;
        text = end + 1;
    }
    return true;
}

/* 0 if it is not stated, and negative if it is no whole number of picoseconds. */
static double stated_event_ns(void)
{
    const char *text = setting("JIST_PREDICT_EVENT_PS");
    if (!text)
        return 0;
    char *end = NULL;
    long long picoseconds = strtoll(text, &end, 10);
    return *end ? -1 : (double)picoseconds / 1000;
}

const char *jist_virtual_error(void)
{
    if (setting("JIST_PREDICT") && setting("JIST_SCHEDULE"))
        return "JIST_PREDICT and JIST_SCHEDULE are both set";
    if (setting("JIST_PREDICT") && !read_costs(&(core_costs){0}))
        return "JIST_PREDICT needs JIST_PREDICT_COSTS, four whole numbers with commas between; swans scaling sets "
               "both";
    if (setting("JIST_PREDICT") && stated_event_ns() < 0)
        return "JIST_PREDICT_EVENT_PS must be a whole number of picoseconds";
    return NULL;
}

static size_t stack_size_of(const virtual_cores *self)
{
    return rounded_up(self->sim->config.stack_size, STACK_GUARD_SIZE);
}

virtual_cores *jist_virtual_create(jist_sim *sim, void (*follow)(struct team_thread *))
{
    unsigned words = (sim->team.count + 63) / 64;
    virtual_cores *self =
        calloc(1, sizeof *self + (TEAM_LINES + WORKER_SHARED_LINES * sim->worker_count) * words * sizeof(uint64_t));
    if (!self)
        return NULL;
    const char *seed = setting("JIST_SCHEDULE");
    self->sim = sim;
    self->words = words;
    self->follow = follow;
    self->is_seeded = seed != NULL;
    self->unsettled.room = self->is_seeded ? 0 : MOST_UNSETTLED;
    sim->team.is_seeded = self->is_seeded;
    if (seed) {
        self->stream = jist_hash_bytes(seed, strlen(seed));
    } else {
        read_costs(&self->costs);
        jist_start_work_clock(&self->work, stated_event_ns());
    }
    for (unsigned i = 0; i < sim->team.count; i++) {
        core *each = &self->cores[i];
        *each = (core){.clock = 1, .due = 1, .rank = i};
        self->heap[i] = (uint8_t)i;
        /* Core 0 runs on the real thread's stack. The others begin parked. */
        if (i > 0) {
            each->due = INT64_MAX;
            each->mapping = jist_map_stack(stack_size_of(self));
            if (!each->mapping) {
                jist_virtual_free(self);
                return NULL;
            }
        }
        each->stack = (stack_switch){.bottom = each->mapping, .size = stack_size_of(self)};
    }
    return self;
}

void jist_virtual_free(virtual_cores *self)
{
    if (!self)
        return;
    for (unsigned i = 1; i < self->sim->team.count; i++) {
        if (!self->cores[i].mapping)
            break;
        finish_stack_switch(&self->cores[i].stack);
        jist_unmap_stack(self->cores[i].mapping, stack_size_of(self));
    }
    free(self);
}

uint64_t jist_virtual_draw(virtual_cores *self)
{
    return jist_stream_next(&self->stream);
}

static int64_t due_at(const virtual_cores *self, unsigned rank)
{
    return self->cores[self->heap[rank]].due;
}

static void put_at(virtual_cores *self, unsigned rank, unsigned index)
{
    self->heap[rank] = (uint8_t)index;
    self->cores[index].rank = rank;
}

static void set_due(virtual_cores *self, unsigned index, int64_t due)
{
    unsigned count = self->sim->team.count;
    unsigned hole = self->cores[index].rank;
    while (hole) {
        unsigned parent = (hole - 1) / 2;
        if (due >= due_at(self, parent))
            break;
        put_at(self, hole, self->heap[parent]);
        hole = parent;
    }
    for (unsigned child = 2 * hole + 1; child < count; child = 2 * hole + 1) {
        if (child + 1 < count && due_at(self, child + 1) < due_at(self, child))
            child++;
        if (due < due_at(self, child))
            break;
        put_at(self, hole, self->heap[child]);
        hole = child;
    }
    put_at(self, hole, index);
    self->cores[index].due = due;
}

static void begin_core(void *context)
{
    virtual_cores *self = context;
    team_thread *thread = &self->sim->team.threads[self->running];
    jist_running_worker = NULL;
    thread->stack = jist_stack_here(self->cores[self->running].mapping);
    if (!self->is_seeded)
        jist_skip_work(&self->work);
    /* Nothing wakes a core after the simulation's last job, so this never returns. */
    self->follow(thread);
}

/* Lets the running core rest until `due`. What the switching takes is charged to nobody. */
static void rest_until(virtual_cores *self, int64_t due)
{
    core *leaving = &self->cores[self->running];
    set_due(self, self->running, due);
    self->running = self->heap[0];
    core *next = &self->cores[self->running];
    next->clock = later(next->clock, next->due);
    if (next != leaving) {
        worker *held = jist_running_worker;
        announce_stack_switch(&leaving->stack, &next->stack);
        if (next->pointer)
            jist_switch_swap(&leaving->pointer, next->pointer);
        else
            jist_switch_begin(&leaving->pointer, next->mapping + stack_size_of(self), begin_core, self);
        jist_running_worker = held;
    }
    if (!self->is_seeded)
        jist_skip_work(&self->work);
}

int64_t jist_virtual_now(virtual_cores *self)
{
    core *own = &self->cores[self->running];
    if (!self->is_seeded)
        own->clock += jist_charge_work(&self->work);
    return own->clock;
}

void jist_virtual_begin_slice(virtual_cores *self)
{
    jist_virtual_now(self);
    jist_begin_slice_of_work(&self->work);
}

void jist_virtual_end_slice(virtual_cores *self, uint64_t events)
{
    jist_virtual_now(self);
    jist_end_slice_of_work(&self->work, events);
}

void jist_virtual_fetch(virtual_cores *self, unsigned single, unsigned streamed)
{
    self->cores[self->running].clock += (int64_t)(single * self->costs.single + streamed * self->costs.streamed);
}

static uint64_t *holders_of(virtual_cores *self, const void *line)
{
    size_t index = ((uintptr_t)line - (uintptr_t)self->sim) / CACHE_SEPARATION;
    if (index >= TEAM_LINES) {
        size_t offset = (uintptr_t)line - (uintptr_t)self->sim->shared;
        index = TEAM_LINES + offset / sizeof(worker_shared) * WORKER_SHARED_LINES +
                offset % sizeof(worker_shared) / CACHE_SEPARATION;
    }
    return &self->holders[index * self->words];
}

/* Returns whether any other core held the line. */
static bool invalidate(virtual_cores *self, uint64_t *holders)
{
    bool was_shared = false;
    int64_t now = self->cores[self->running].clock;
    for (unsigned word = 0; word < self->words; word++) {
        for (uint64_t *bits = &holders[word]; *bits; *bits &= *bits - 1) {
            unsigned index = 64 * word + (unsigned)__builtin_ctzll(*bits);
            core *holder = &self->cores[index];
            if (index == self->running)
                continue;
            was_shared = true;
            holder->is_stale = true;
            if (holder->is_idle && later(now, holder->clock) < holder->due)
                set_due(self, index, later(now, holder->clock));
        }
    }
    return was_shared;
}

static void settle_access(virtual_cores *self, line_access access)
{
    uint64_t *holders = holders_of(self, access.line);
    uint64_t *word = &holders[self->running / 64];
    uint64_t bit = UINT64_C(1) << self->running % 64;
    bool misses = !(*word & bit);
    if (access.kind == TOUCH_WRITE || access.kind == TOUCH_POSTED)
        misses |= invalidate(self, holders);
    *word |= bit;
    bool overlaps = access.kind == TOUCH_STREAMED || access.kind == TOUCH_POSTED;
    if (misses)
        jist_virtual_fetch(self, !overlaps, overlaps);
}

/* Brings the running core's clock up to date with its work and its accesses, and returns the clock. */
static int64_t settle(virtual_cores *self)
{
    jist_virtual_now(self);
    for (unsigned i = 0; i < self->unsettled.count; i++)
        settle_access(self, self->unsettled.items[i]);
    self->unsettled.count = 0;
    return self->cores[self->running].clock;
}

void jist_virtual_step(virtual_cores *self)
{
    if (self->is_seeded) {
        uint64_t bits = jist_virtual_draw(self);
        unsigned scale = 4 + 2 * (unsigned)__builtin_ctzll(bits | 1U << (LONGEST_STALL_BITS - 4) / 2);
        self->cores[self->running].clock += 1 + (int64_t)(bits >> (64 - scale));
    }
    rest_until(self, settle(self));
}

void jist_virtual_idle(virtual_cores *self, int64_t waited_ns)
{
    core *own = &self->cores[self->running];
    int64_t now = settle(self);
    own->is_idle = true;
    int64_t poll_interval = LEAST_POLL_NS + earlier(waited_ns, AWAKE_NS) / POLLS_PER_WAIT;
    rest_until(self, own->is_stale ? now + 1 : now + poll_interval);
    own->is_idle = false;
    own->is_stale = false;
}

void jist_virtual_park(virtual_cores *self)
{
    settle(self);
    rest_until(self, INT64_MAX);
}

void jist_virtual_wake(virtual_cores *self, unsigned index)
{
    core *own = &self->cores[self->running];
    const core *other = &self->cores[index];
    bool is_parked = other->due == INT64_MAX;
    bool sleeps = is_parked && jist_virtual_now(self) - other->clock > AWAKE_NS;
    int64_t arrival = own->clock + (int64_t)(sleeps ? self->costs.wake_delay : self->costs.single);
    own->clock += (int64_t)(sleeps ? self->costs.wake_call : self->costs.single);
    if (is_parked || (other->is_idle && arrival < other->due))
        set_due(self, index, later(arrival, other->clock));
}
