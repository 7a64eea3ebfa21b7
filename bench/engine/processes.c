/* Processes that wait: Tortuga's round robin, and an M/M/1 queue. */
#include "bench.h"

typedef struct {
    bench_run *run;
    uint64_t waits;
} runner;

JIST_CLASS(runner, AGENDA());

static void runner_on_agenda(runner *self)
{
    for (uint64_t left = self->waits; left; left--)
        jist_wait((jist_time)self->run->entities);
    self->run->operations += self->waits;
    self->run->digest = digest_with(self->run->digest, (uint64_t)jist_now());
}

static void set_up_round_robin(void *context)
{
    bench_run *run = context;
    for (uint64_t i = 0; i < run->entities; i++) {
        runner_start(runner_create(&(runner){run, run->count / run->entities + (i < run->count % run->entities)}));
        jist_sleep(1);
    }
}

const benchmark round_robin_benchmark = {
    "round-robin",
    "--entities N --count M",
    "N agendas take turns in M timed waits",
    {.entities = 100000, .count = 10000000},
    .set_up = set_up_round_robin,
};

#define LOAD 0.9

typedef struct {
    bench_run *run;
    jist_channel line;
} station;

static void arrive(void *context)
{
    const station *place = context;
    for (uint64_t i = 0; i < place->run->count; i++) {
        jist_wait(ticks(jist_exponential(1 / LOAD)));
        jist_time now = jist_now();
        jist_channel_send(place->line, &now, JIST_END);
    }
}

static void serve(void *context)
{
    const station *place = context;
    bench_run *run = place->run;
    jist_tally in_system = {0};
    while (in_system.count < run->count) {
        jist_time arrived = 0;
        jist_channel_receive(place->line, &arrived, JIST_END);
        jist_wait(ticks(jist_exponential(1)));
        jist_tally_add(&in_system, (double)(jist_now() - arrived) / UNIT);
        run->digest = digest_with(run->digest, (uint64_t)jist_now());
    }
    run->operations = in_system.count;
    run->figure_name = "mean_time_in_system";
    run->figure = in_system.mean;
}

static void set_up_mm1(void *run)
{
    station place = {run, jist_channel_create("line", sizeof(jist_time), SIZE_MAX)};
    jist_thread_start(arrive, &place, sizeof place);
    jist_thread_start(serve, &place, sizeof place);
}

const benchmark mm1_benchmark = {
    "mm1", "--count N", "an M/M/1 queue at load 0.9, as two processes", {.count = 5000000}, .set_up = set_up_mm1,
};
