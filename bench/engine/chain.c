/* The least that an event and a blocking call can cost, and the least memory that they need. */
#include "bench.h"

typedef struct {
    bench_run *run;
    uint64_t left;
} chain;

JIST_CLASS(chain, EVENT(step));

static void chain_on_step(chain *self)
{
    if (!--self->left) {
        self->run->operations = self->run->count;
        self->run->digest = digest_with(0, (uint64_t)jist_now());
        return;
    }
    jist_sleep(1);
    chain_step(chain_this());
}

static void set_up_chain(void *context)
{
    bench_run *run = context;
    chain_step(chain_create(&(chain){run, run->count}));
}

const benchmark chain_benchmark = {
    "chain", "--count N", "one entity calls itself one tick later", {.count = 50000000}, .set_up = set_up_chain,
};

typedef struct {
    uint64_t served;
} callee;

JIST_CLASS(callee, BLOCKING(void, serve));

static void callee_on_serve(callee *self)
{
    self->served++;
    jist_sleep(1);
}

typedef struct {
    bench_run *run;
} caller;

JIST_CLASS(caller, EVENT(begin));

static void caller_on_begin(caller *self)
{
    callee_ref other = callee_create(NULL);
    for (uint64_t i = 0; i < self->run->count; i++)
        callee_serve(other);
    self->run->operations = callee_state(other)->served;
    self->run->digest = digest_with(0, (uint64_t)jist_now());
}

static void set_up_call(void *run)
{
    caller_begin(caller_create(&(caller){run}));
}

const benchmark call_benchmark = {
    "call", "--count N", "blocking calls to an entity that sleeps one tick", {.count = 10000000}, .set_up = set_up_call,
};

typedef struct {
    bench_run *run;
} idler;

JIST_CLASS(idler, EVENT(touch));

static void idler_on_touch(idler *self)
{
    self->run->operations++;
    self->run->digest = digest_with(self->run->digest, (uint64_t)jist_now());
}

/* Keeps no handles, which would count as memory. */
static void set_up_idle(void *context)
{
    bench_run *run = context;
    for (uint64_t made = 0; made < run->entities; made++) {
        idler_ref entity = idler_create(&(idler){run});
        for (uint64_t sent = made; sent < run->events; sent += run->entities) {
            jist_sleep(1 + (jist_time)jist_random_below(2000));
            idler_touch(entity);
        }
    }
}

const benchmark idle_benchmark = {
    "idle",
    "--entities N --events M",
    "empty entities and events without arguments, for memory",
    {.entities = 1000000, .events = 1000000},
    .set_up = set_up_idle,
};
