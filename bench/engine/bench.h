/* What a benchmark of the engine is. Each is a model written against the public API alone. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <jist/jist.h>

/* Ticks in one unit of model time. */
#define UNIT (INT64_C(1) << 30)

typedef enum { WAKE_POLLED, WAKE_WATCHED, WAKE_ACTIONS } wake_method;

/* One run: the options, and what the model reports. */
typedef struct {
    uint64_t count, entities, events, flights, end;
    wake_method wake;

    uint64_t operations, digest;
    /* One more figure, if the model has one. */
    const char *figure_name;
    double figure;
} bench_run;

typedef struct {
    const char *name, *options, *description;
    bench_run defaults;
    jist_time lookahead;
    /* Gets the bench_run. It runs alone, and is not timed. */
    jist_function *set_up;
} benchmark;

extern const benchmark chain_benchmark, phold_benchmark, idle_benchmark, call_benchmark, round_robin_benchmark,
    mm1_benchmark, airport_benchmark, instant_benchmark, spread_benchmark;

static inline uint64_t digest_with(uint64_t digest, uint64_t value)
{
    return (digest ^ value) * 0x9e3779b97f4a7c15U + 1;
}

static inline jist_time ticks(double units)
{
    return (jist_time)(units * UNIT);
}

#endif
