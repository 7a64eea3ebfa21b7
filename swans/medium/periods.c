/* When a period begins, whether it is stretched, and where the engine finds the nodes. */
#include "medium/lazy_sums.h"
#include "medium/remembered.h"
#include "medium/small_field.h"

/* The engine's unit of distance exceeds what a signal can span by this factor, which covers its rounding of places. */
#define UNIT_MARGIN 1.01

enum {
    /* A signal costs about as much as indexing this many antennas does, or regrouping four times as many nodes. */
    ANTENNAS_PER_SIGNAL = 40,
    /* A stretched period grows until it has a signal for every so many antennas. */
    ANTENNAS_PER_SIGNAL_WANTED = 8,
    USUAL_PATIENCE = 4,
    /* With fewer than one in this many antennas present, regrouping costs more than the rest of a period's work. */
    FEW_PRESENT = 8,
    MOST_SLACK_HALVINGS = 5,
};

/* Whether there are periods depends on threads and binning, and the ids of entities that are made later must not. So
 * periods are scheduled in the name of an entity with a group of its own. */
typedef struct {
    char unused;
} period_scheduler;

JIST_PRIVATE_CLASS_(period_scheduler, FIELD(char, unused));

static double unit_of(const medium *self)
{
    return (self->reach + 2 * self->greatest_slack) * UNIT_MARGIN;
}

/* A field that wraps around is folded in half both ways, which brings its edges together and stretches nothing. */
static void place_node(const medium *self, const node *host, swans_point place)
{
    const field_shape *field = &self->motion->field;
    if (field->wraps)
        place = (swans_point){fmin(place.x, field->size.x - place.x), fmin(place.y, field->size.y - place.y)};
    jist_group_place(jist_group_of(host->entity), place.x / unit_of(self), place.y / unit_of(self));
}

/* The antennas of a node come on together, so its first is present whenever any is on. */
static void place_present_nodes(void *context, size_t begin, size_t end)
{
    const medium *self = context;
    for (size_t i = begin; i < end; i++) {
        uint32_t radio = self->period.present.radios[i];
        const node *host = node_of_antenna(self, radio);
        if (host->first_radio == radio)
            place_node(self, host, self->period.places[radio]);
    }
}

static void place_nodes_together(void *context, size_t begin, size_t end)
{
    const medium *self = context;
    for (size_t number = begin; number < end; number++)
        place_node(self, self->network->nodes.hosts[number], (swans_point){0, 0});
}

static void place_nodes_at_first_places(void *context, size_t begin, size_t end)
{
    const medium *self = context;
    const population *nodes = &self->network->nodes;
    for (size_t number = begin; number < end; number++)
        place_node(self, nodes->hosts[number], swans_wrapped(self->motion, nodes->places[number]));
}

/* Returns whether any node may have changed worker. */
static bool assign_workers(medium *self, bool on_one_worker, bool must_regroup)
{
    period_state *period = &self->period;
    bool was_on_one_worker = period->is_on_one_worker;
    period->is_on_one_worker = on_one_worker;
    /* No node needs a new place while the engine keeps its regions merged. */
    if (self->region_count == 1 || (!on_one_worker && !was_on_one_worker && jist_stays_on_one_worker_()))
        return jist_regroup_();
    if (on_one_worker && was_on_one_worker)
        return must_regroup && jist_regroup_();
    bool some_lack_a_place = !period->members || was_on_one_worker;
    if (on_one_worker)
        jist_in_parallel(self->network->nodes.count, place_nodes_together, self);
    else if (some_lack_a_place && period->present.count < self->radio_count)
        jist_in_parallel(self->network->nodes.count, place_nodes_at_first_places, self);
    if (!on_one_worker)
        jist_in_parallel(period->present.count, place_present_nodes, self);
    return jist_regroup_();
}

static uint64_t take_signal_count(medium *self)
{
    uint64_t count = 0;
    for (region *part = self->regions; part < self->regions + self->region_count; part++) {
        count += part->signal_count;
        part->signal_count = 0;
    }
    return count;
}

/* Judges the period that ends now, and returns for how long the next is to be stretched, or 0. A stretched period is
 * too short if the periods that it stood for would have been. */
static jist_time choose_stretch(medium *self, uint64_t signals)
{
    period_state *period = &self->period;
    period_stretch *stretch = &period->stretch;
    uint64_t work = period->present.count + (self->region_count > 1 ? self->radio_count / 4 : 0);
    uint64_t signals_per_stray = signals / (period->stay_count / 2 + 1);
    bool was_short = signals_per_stray * ANTENNAS_PER_SIGNAL * self->region_count < work;
    /* A live SUMO ends each period before long, and brings nodes that have no place yet. */
    if (!was_short || period->slack_halvings > 0 || self->network->sumo) {
        *stretch = (period_stretch){.patience = USUAL_PATIENCE};
        return 0;
    }
    stretch->short_periods++;
    if (stretch->short_periods < stretch->patience)
        return 0;
    jist_time duration = jist_now() - period->begin;
    bool grows = signals * ANTENNAS_PER_SIGNAL_WANTED < work && period->stay_count < period->present.count / 8 + 32;
    if (stretch->duration && stretch->duration < duration)
        duration = stretch->duration;
    return grows && duration < self->network->settings.duration ? 2 * duration : duration;
}

/* Named cells are narrow, so a search among them gains much from a small slack. That makes periods short, and so is
 * kept only while they have many signals. */
static void adapt_slack(medium *self, uint64_t signals)
{
    period_state *period = &self->period;
    if (signals < period->present.count / 2 && period->slack_halvings > 0)
        period->slack_halvings--;
    else if (signals > 2 * (uint64_t)period->present.count && self->channel.naming_stage &&
             period->slack_halvings < MOST_SLACK_HALVINGS)
        period->slack_halvings++;
}

/* Returns whether other antennas are present than before. */
static bool plan(medium *self, jist_time stretch_duration)
{
    period_stretch *stretch = &self->period.stretch;
    bool is_changed = false;
    stretch->duration = stretch_duration;
    if (swans_plan_period(self, jist_now() + stretch_duration, &is_changed))
        return is_changed;
    stretch->duration = 0;
    stretch->patience = 2 * stretch->short_periods;
    swans_plan_period(self, jist_now(), &is_changed);
    return is_changed;
}

static void end_period(void *context);

static void schedule_end(medium *self)
{
    jist_handle driver = jist_visit(self->period.scheduler);
    jist_run_at(self->period.end, end_period, self);
    jist_visit(driver);
}

/* One worker that looks at every antenna for each signal needs neither places nor indexes. */
static bool needs_periods(const medium *self)
{
    bool is_linear =
        self->binning == BINNING_LINEAR || (self->binning == BINNING_AUTO && self->radio_count <= LINEAR_LIMIT);
    return self->region_count > 1 || !is_linear || self->network->sumo;
}

static double span_of(const medium *self, double reach)
{
    return (reach + 2 * self->slack) / unit_of(self) + UNIT_MARGIN - 1;
}

static double greatest_lock_reach(const medium *self)
{
    double greatest = 0;
    for (uint32_t group = 0; group < self->group_count; group++)
        greatest = fmax(greatest, self->groups[group].lock_reach);
    return greatest;
}

static void begin_period(medium *self, jist_time stretch_duration, bool must_regroup)
{
    period_state *period = &self->period;
    bool may_have_newcomers = period->is_cut_short && self->network->sumo;
    period->is_cut_short = false;
    period->begin = jist_now();
    period->end = JIST_END;
    swans_catch_up_all(self);
    swans_reset_remembered(self);
    swans_choose_small_field(self);
    self->slack = ldexp(self->greatest_slack, -period->slack_halvings);
    period->span = span_of(self, self->reach);
    period->lock_span = span_of(self, greatest_lock_reach(self));
    period->places = jist_alloc(self->radio_count * sizeof *period->places);
    bool is_changed = needs_periods(self) && plan(self, stretch_duration);
    bool are_few_present =
        period->stretch.short_periods >= USUAL_PATIENCE && period->present.count < self->radio_count / FEW_PRESENT;
    is_changed |= assign_workers(self, period->stretch.duration || are_few_present, must_regroup);
    if (is_changed || may_have_newcomers || !period->members)
        swans_list_members(self);
    jist_on_each_worker_(swans_index_region, self);
    jist_free(period->places, self->radio_count * sizeof *period->places);
    period->places = NULL;
    if (period->end <= self->network->settings.duration + SWANS_TURNAROUND)
        schedule_end(self);
}

/* The engine may have begun another period since this one's end was scheduled. */
static void end_period(void *context)
{
    medium *self = context;
    if (jist_now() < self->period.end)
        return;
    uint64_t signals = take_signal_count(self);
    adapt_slack(self, signals);
    /* No stretch could have foreseen an order to move. */
    begin_period(self, self->period.is_cut_short ? 0 : choose_stretch(self, signals), false);
}

void swans_restart_period(void *context)
{
    medium *self = context;
    take_signal_count(self);
    begin_period(self, self->period.stretch.duration, true);
}

void swans_end_period_now(medium *self)
{
    if (self->period.is_cut_short)
        return;
    self->period.is_cut_short = true;
    self->period.end = jist_now();
    schedule_end(self);
}

void swans_begin_first_period(medium *self)
{
    period_state *period = &self->period;
    period->scheduler = period_scheduler_create_in(jist_group_create_on(0), NULL).handle;
    period->stretch.patience = USUAL_PATIENCE;
    period->slack_halvings = self->channel.naming_stage ? MOST_SLACK_HALVINGS : 0;
    period->present.radios = jist_alloc(self->radio_count * sizeof(uint32_t));
    period->present.count = self->radio_count;
    for (uint32_t radio = 0; radio < self->radio_count; radio++)
        period->present.radios[radio] = radio;
    jist_regroup_with_(swans_restart_period, self);
    begin_period(self, 0, true);
}

void swans_free_periods(medium *self)
{
    period_state *period = &self->period;
    swans_free_regions(self);
    jist_free(period->present.radios, self->radio_count * sizeof(uint32_t));
    jist_free(period->present.arrivals, period->present.arrival_capacity * sizeof(coming_arrival));
    jist_free(period->stays, period->stay_capacity * sizeof *period->stays);
    jist_free(period->stay_places, period->stay_place_capacity * sizeof *period->stay_places);
    jist_free(period->places, self->radio_count * sizeof *period->places);
}
