/* The two patterns of time that are hardest on an event queue. */
#include "bench.h"

#include <math.h>

typedef struct {
    bench_run *run;
    uint64_t left;
    bool spreads;
} ticker;

JIST_CLASS(ticker, EVENT(tick));

/* Ticks of a nanosecond reach an hour within this many doublings. */
enum { DOUBLINGS = 42 };

static void ticker_on_tick(ticker *self)
{
    self->run->operations++;
    self->run->digest = digest_with(self->run->digest, (uint64_t)jist_now());
    if (!--self->left)
        return;
    jist_sleep(self->spreads ? (jist_time)exp2(jist_uniform(0, DOUBLINGS)) : UNIT);
    ticker_tick(ticker_this());
}

static void start_tickers(bench_run *run, bool spreads)
{
    for (uint64_t i = 0; i < run->entities; i++)
        ticker_tick(ticker_create_in(jist_group_create(), &(ticker){run, run->count, spreads}));
}

static void set_up_instant(void *run)
{
    start_tickers(run, false);
}

static void set_up_spread(void *run)
{
    start_tickers(run, true);
}

const benchmark instant_benchmark = {
    "instant",
    "--entities N --count M",
    "N entities tick M times, all at the same instants",
    {.entities = 100000, .count = 50},
    .set_up = set_up_instant,
};

const benchmark spread_benchmark = {
    "spread",
    "--entities N --count M",
    "N entities tick M times, after delays from a nanosecond to an hour",
    {.entities = 100000, .count = 50},
    .set_up = set_up_spread,
};
