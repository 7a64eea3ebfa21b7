/* What a worker shows of its progress, by which the engine looks for an imbalance. */
#include "core/kernel.h"
#include "engine/harness.h"

#include <stdlib.h>

typedef struct {
    char unused;
} pacer;

JIST_CLASS(pacer, EVENT(step, (unsigned, left)));

static uint64_t most_unshown;

static void pacer_on_step(pacer *self, unsigned left)
{
    (void)self;
    const worker *running = running_worker();
    uint64_t shown = shared_of(running)->scheduling.events;
    if (running->events - shown > most_unshown)
        most_unshown = running->events - shown;
    jist_sleep(10);
    if (left)
        pacer_step((pacer_ref){jist_this()}, left - 1);
}

static void start_one_pacer(void *unused)
{
    (void)unused;
    jist_group busy = jist_group_create();
    jist_group_place(busy, 0, 0);
    jist_group_place(jist_group_create(), 1000, 0);
    pacer_step(pacer_create_in(busy, NULL), 5000);
}

/* The other worker is idle, so all events run in one turn. */
Test(progress, a_long_turn_shows_its_events_as_it_goes)
{
    setenv("JIST_PROCESSORS", "2", true);
    jist_config config = {.threads = 2, .placed = true, .lookahead = 1, .hop = 10};
    cr_assert_eq(run_model(config, start_one_pacer, NULL).status, JIST_OK);
    cr_assert_leq(most_unshown, 64);
}
