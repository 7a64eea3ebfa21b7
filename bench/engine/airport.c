/* Air traffic, after Tortuga's model. A flight lands, taxies to a gate, stays, taxies back and takes
 * off. It waits its turn for each runway, taxiway and gate, and learns that the turn has come from a
 * polled trigger, a watched trigger or an action. */
#include "bench.h"

enum { RUNWAYS, TAXIWAYS, GATES, FACILITIES };

static const struct {
    unsigned facility;
    double mean_minutes;
} legs[] = {{RUNWAYS, 0.7}, {TAXIWAYS, 2}, {GATES, 30}, {TAXIWAYS, 2}, {RUNWAYS, 0.7}};

static const uint64_t capacities[FACILITIES] = {[RUNWAYS] = 2, [TAXIWAYS] = 6, [GATES] = 40};

/* Flights take numbered tickets, and all below `admitted` may go on. */
typedef struct {
    uint64_t tickets, admitted;
    /* Those who wait for an action. */
    struct flight *first, *last;
} facility;

typedef struct {
    bench_run *run;
    facility facilities[FACILITIES];
} airport;

typedef struct flight {
    airport *place;
    facility *wanted;
    uint64_t ticket;
    jist_handle handle;
    struct flight *behind;
} flight;

JIST_CLASS(flight, AGENDA(), ACTION(clear));

static void flight_on_clear(flight *self)
{
    (void)self;
}

static bool is_admitted(void *context)
{
    const flight *self = context;
    return self->ticket < JIST_READ(self->wanted->admitted);
}

static void enter(flight *self, facility *wanted, wake_method wake)
{
    self->wanted = wanted;
    self->ticket = wanted->tickets++;
    if (self->ticket < wanted->admitted)
        return;
    if (wake != WAKE_ACTIONS) {
        jist_wait_for(&(jist_trigger){is_admitted, self, wake == WAKE_WATCHED}, 1, JIST_END);
        return;
    }
    self->behind = NULL;
    *(wanted->first ? &wanted->last->behind : &wanted->first) = self;
    wanted->last = self;
    jist_wait_for_action(JIST_END);
}

static void leave(facility *used, wake_method wake)
{
    if (wake == WAKE_WATCHED)
        JIST_WRITE(used->admitted, used->admitted + 1);
    else
        used->admitted++;
    if (used->first) {
        flight_clear((flight_ref){used->first->handle});
        used->first = used->first->behind;
    }
}

static void flight_on_agenda(flight *self)
{
    bench_run *run = self->place->run;
    self->handle = jist_this();
    for (size_t i = 0; i < sizeof legs / sizeof *legs; i++) {
        facility *needed = &self->place->facilities[legs[i].facility];
        enter(self, needed, run->wake);
        jist_wait(ticks(legs[i].mean_minutes * jist_uniform(0.5, 1.5)));
        leave(needed, run->wake);
    }
    run->operations++;
    run->digest = digest_with(run->digest, (uint64_t)jist_now());
}

static void close_airport(void *place)
{
    jist_free(place, sizeof(airport));
}

/* All flights are made before the run, so their ids and random streams are the same in all three ways. */
static void set_up(void *context)
{
    bench_run *run = context;
    airport *place = jist_alloc_zeroed(sizeof *place);
    place->run = run;
    for (size_t i = 0; i < FACILITIES; i++)
        place->facilities[i].admitted = capacities[i];
    for (uint64_t i = 0; i < run->flights; i++) {
        jist_sleep(ticks(jist_exponential(1)));
        flight_start(flight_create(&(flight){.place = place}));
    }
    jist_run_at(JIST_END, close_airport, place);
}

const benchmark airport_benchmark = {
    "airport",
    "--flights N --wake polled|watched|actions",
    "flights queue for runways, taxiways and gates",
    {.flights = 100000, .wake = WAKE_WATCHED},
    .set_up = set_up,
};
