#include "threads/virtual.h"

#include "process/sanitizers.h"
#include "threads/machine.h"

#include <stdlib.h>

/* Save the caller's registers at `left`. The first goes on with those saved at `to`, the second calls `body` at `top`.
 */
void jist_switch_swap(char **left, char *to);
void jist_switch_begin(char **left, char *top, jist_function *body, void *context);

enum {
    /* Shared lines are kept apart, so each stands for its pair: those of the team and the census, and three of a
       station. */
    TEAM_LINES = offsetof(jist_sim, config) / CACHE_SEPARATION,
    STATION_LINES = offsetof(station, near) / CACHE_SEPARATION,
    /* A waiting core looks again after this, and a part of its wait, since some of what it does goes by the clock. */
    LEAST_POLL_NS = 500,
    POLLS_PER_WAIT = 2,
    CLOCK_SAMPLES = 1001,
    /* A seeded delay is up to 2^k ns. k is small at most steps, and up to this at a few. */
    LONGEST_STALL_BITS = 18,
};

/* In nanoseconds: to fetch a line from another core, alone and as one of a series; to wake a thread, for the waker and
 * until the thread runs. bench/peers/core_costs.c measures them. */
typedef struct {
    double single, streamed, ring, wake;
} core_costs;

typedef struct {
    int64_t clock;
    /* When it goes on unless something wakes it earlier: its key in the heap, and its place there. */
    int64_t due;
    unsigned rank;
    /* Whether a line that it holds has changed since it last waited. */
    bool is_stale, is_idle;
    char *pointer, *mapping;
    stack_switch stack;
} core;

struct virtual_cores {
    jist_sim *sim;
    void (*follow)(team_thread *);
    bool is_seeded;
    uint64_t stream;
    core_costs costs;
    /* The wall's time up to which the running core has been charged, and what reading that clock takes. */
    int64_t charged_until, clock_cost;
    unsigned running;
    core cores[JIST_MAX_THREADS];
    uint8_t heap[JIST_MAX_THREADS];
    /* For each line, so many words with a bit for each core that holds it. */
    unsigned words;
    uint64_t holders[];
};

static const char *setting(const char *name)
{
    const char *value = secure_getenv(name);
    return value && *value ? value : NULL;
}

bool jist_plays_threads(void)
{
    return setting("JIST_PREDICT") || setting("JIST_SCHEDULE");
}

static bool read_costs(core_costs *costs)
{
    const char *text = setting("JIST_PREDICT_COSTS");
    double *values[] = {&costs->single, &costs->streamed, &costs->ring, &costs->wake};
    for (size_t i = 0; text && i < sizeof values / sizeof *values; i++) {
        char *end = NULL;
        *values[i] = (double)strtoul(text, &end, 10);
        text = end != text && *values[i] < 1e9 && *end == (i < 3 ? ',' : '\0') ? end + 1 : NULL;
    }
    return text;
}

const char *jist_virtual_error(void)
{
    if (setting("JIST_PREDICT") && setting("JIST_SCHEDULE"))
        return "JIST_PREDICT and JIST_SCHEDULE are both set";
    if (setting("JIST_PREDICT") && !read_costs(&(core_costs){0}))
        return "JIST_PREDICT needs JIST_PREDICT_COSTS, four whole numbers with commas between; bench/scaling.py sets "
               "both";
    return NULL;
}

static int64_t cost_of_clock(void)
{
    int64_t first = jist_wall_ns_();
    int64_t last = first;
    for (unsigned i = 1; i < CLOCK_SAMPLES; i++)
        last = jist_wall_ns_();
    return (last - first) / (CLOCK_SAMPLES - 1);
}

static size_t stack_size_of(const virtual_cores *self)
{
    return rounded_up(self->sim->config.stack_size, STACK_GUARD_SIZE);
}

virtual_cores *jist_virtual_create(jist_sim *sim, void (*follow)(struct team_thread *))
{
    unsigned words = (sim->team.count + 63) / 64;
    virtual_cores *self =
        calloc(1, sizeof *self + (TEAM_LINES + STATION_LINES * sim->worker_count) * words * sizeof(uint64_t));
    if (!self)
        return NULL;
    const char *seed = setting("JIST_SCHEDULE");
    self->sim = sim;
    self->words = words;
    self->follow = follow;
    self->is_seeded = sim->team.is_seeded = seed;
    self->stream = seed ? jist_hash_bytes(seed, strlen(seed)) : 0;
    if (!seed) {
        read_costs(&self->costs);
        self->clock_cost = earlier(cost_of_clock(), cost_of_clock());
    }
    self->charged_until = jist_wall_ns_();
    for (unsigned i = 0; i < sim->team.count; i++) {
        core *each = &self->cores[i];
        *each = (core){
            .clock = 1, .due = i ? INT64_MAX : 1, .rank = i, .mapping = i ? jist_map_stack(stack_size_of(self)) : NULL};
        each->stack = (stack_switch){each->mapping, stack_size_of(self)};
        self->heap[i] = (uint8_t)i;
        if (i && !each->mapping) {
            jist_virtual_free(self);
            return NULL;
        }
    }
    return self;
}

void jist_virtual_free(virtual_cores *self)
{
    for (unsigned i = 1; self && i < self->sim->team.count && self->cores[i].mapping; i++) {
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
    for (; hole && due < due_at(self, (hole - 1) / 2); hole = (hole - 1) / 2)
        put_at(self, hole, self->heap[(hole - 1) / 2]);
    for (unsigned child; (child = 2 * hole + 1) < count; hole = child) {
        child += child + 1 < count && due_at(self, child + 1) < due_at(self, child);
        if (due < due_at(self, child))
            break;
        put_at(self, hole, self->heap[child]);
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
    self->charged_until = jist_wall_ns_();
    /* Nothing rings after the simulation's last job, so this never returns. */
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
        self->charged_until = jist_wall_ns_();
}

int64_t jist_virtual_now(virtual_cores *self)
{
    core *own = &self->cores[self->running];
    if (self->is_seeded)
        return own->clock;
    int64_t now = jist_wall_ns_();
    own->clock += later(now - self->charged_until - self->clock_cost, 1);
    self->charged_until = now;
    return own->clock;
}

void jist_virtual_step(virtual_cores *self)
{
    if (self->is_seeded) {
        uint64_t bits = jist_virtual_draw(self);
        unsigned scale = 4 + 2 * (unsigned)__builtin_ctzll(bits | 1U << (LONGEST_STALL_BITS - 4) / 2);
        self->cores[self->running].clock += 1 + (int64_t)(bits >> (64 - scale));
    }
    rest_until(self, jist_virtual_now(self));
}

void jist_virtual_fetch(virtual_cores *self, unsigned single, unsigned streamed)
{
    self->cores[self->running].clock += (int64_t)(single * self->costs.single + streamed * self->costs.streamed);
}

static uint64_t *holders_of(virtual_cores *self, const void *line)
{
    size_t index = ((uintptr_t)line - (uintptr_t)self->sim) / CACHE_SEPARATION;
    if (index >= TEAM_LINES) {
        size_t offset = (uintptr_t)line - (uintptr_t)self->sim->stations;
        index = TEAM_LINES + offset / sizeof(station) * STATION_LINES + offset % sizeof(station) / CACHE_SEPARATION;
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
            was_shared = holder->is_stale = true;
            if (holder->is_idle && later(now, holder->clock) < holder->due)
                set_due(self, index, later(now, holder->clock));
        }
    }
    return was_shared;
}

void jist_virtual_touch(virtual_cores *self, const void *line, touch_kind kind)
{
    if (self->is_seeded)
        jist_virtual_step(self);
    uint64_t *holders = holders_of(self, line);
    uint64_t *word = &holders[self->running / 64];
    uint64_t bit = UINT64_C(1) << self->running % 64;
    bool misses = !(*word & bit);
    if (kind == TOUCH_WRITE)
        misses |= invalidate(self, holders);
    *word |= bit;
    if (misses)
        jist_virtual_fetch(self, kind != TOUCH_STREAMED, kind == TOUCH_STREAMED);
}

void jist_virtual_idle(virtual_cores *self, int64_t waited_ns)
{
    core *own = &self->cores[self->running];
    int64_t now = jist_virtual_now(self);
    own->is_idle = true;
    rest_until(self, now + (own->is_stale ? 1 : LEAST_POLL_NS + earlier(waited_ns, AWAKE_NS) / POLLS_PER_WAIT));
    own->is_idle = own->is_stale = false;
}

void jist_virtual_park(virtual_cores *self)
{
    jist_virtual_now(self);
    rest_until(self, INT64_MAX);
}

void jist_virtual_ring(virtual_cores *self, unsigned index)
{
    core *own = &self->cores[self->running];
    const core *other = &self->cores[index];
    bool is_parked = other->due == INT64_MAX;
    bool sleeps = is_parked && jist_virtual_now(self) - other->clock > AWAKE_NS;
    int64_t arrival = own->clock + (int64_t)(sleeps ? self->costs.wake : self->costs.single);
    own->clock += (int64_t)(sleeps ? self->costs.ring : self->costs.single);
    if (is_parked || (other->is_idle && arrival < other->due))
        set_due(self, index, later(arrival, other->clock));
}
