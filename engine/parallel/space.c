#include "parallel/space.h"

#include "core/kernel.h"

#include <math.h>

enum {
    /* Up to this many workers, all are neighbours of each other. */
    FEW_WORKERS = 9,
    /* Otherwise neighbours lie within this many units. */
    NEIGHBOUR_UNITS = 6,
};

static int32_t quantized(double coordinate)
{
    /* Pulling far positions in only shortens distances, which is on the safe side. */
    double scaled = coordinate * UNIT;
    if (scaled > INT32_MAX)
        return INT32_MAX;
    if (scaled < -INT32_MAX)
        return -INT32_MAX;
    int32_t towards_zero = (int32_t)scaled;
    return towards_zero > scaled ? towards_zero - 1 : towards_zero;
}

void jist_group_place(jist_group group, double x, double y)
{
    const worker *self = running_worker();
    space *plane = &self->sim->space;
    JIST_REQUIRE(self->mode.serial, "only code that runs alone can place a group");
    JIST_REQUIRE(group_is_local(self, group.bits), "cannot place another group while entities are being built");
    JIST_REQUIRE(self->sim->config.placed, "cannot place a group: the configuration does not have `placed` set");
    JIST_REQUIRE(group.bits && group.bits < self->sim->groups.slots, "cannot place a group: there is no such one");
    JIST_REQUIRE(!isnan(x) && !isnan(y), "cannot place a group at (%g, %g)", x, y);
    plane->positions[group.bits] = (position){.at = {quantized(x), quantized(y)}};
    if (!atomic_load_explicit(&plane->changed, memory_order_relaxed))
        plane->changed = true;
}

void jist_ignore_distances_(void)
{
    space *plane = &running_worker()->sim->space;
    plane->max_travel_time = 0;
    plane->changed = true;
}

void jist_waive_lookahead_(void)
{
    jist_sim *sim = running_worker()->sim;
    JIST_REQUIRE(sim->worker_count == 1, "several workers cannot do without a lookahead");
    sim->space.is_lookahead_waived = true;
}

void jist_shorten_hop_(jist_time hop)
{
    jist_sim *sim = running_worker()->sim;
    JIST_REQUIRE(hop > 0 && hop <= sim->config.hop, "a hop can only become shorter");
    sim->config.hop = hop;
    if (sim->space.max_travel_time)
        sim->space.max_travel_time = sim->config.max_distance * hop;
    sim->space.changed |= sim->config.placed;
}

void jist_set_reaction_time_(jist_time time)
{
    serial_worker("set the reaction time")->sim->space.reaction_time = later(time, 0);
}

static int64_t greater(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* The travel time for a whole number of units, which may be negative. */
static jist_time travel_time(const jist_sim *sim, int64_t units)
{
    int64_t cap = sim->space.max_travel_time ? sim->config.max_distance : 0;
    return sim->config.hop * clamped(units, -cap, cap);
}

/* The travel time across a gap between two rectangles. A call pays for a part of a unit as for a whole unit, but a
 * placed batch crosses that part for nothing. */
static jist_time gap_travel_time(const jist_sim *sim, int64_t gap)
{
    int64_t rounding = sim->space.has_placed_batches ? 0 : UNIT - 1;
    return travel_time(sim, (gap + rounding) >> UNIT_BITS);
}

jist_time jist_least_delay(const jist_sim *sim, uint32_t from, uint32_t to)
{
    if (!sim->space.max_travel_time)
        return sim->config.lookahead;
    position a = sim->space.positions[from];
    position b = sim->space.positions[to];
    if (is_nowhere(a) || is_nowhere(b))
        return sim->config.lookahead + sim->space.max_travel_time;
    int64_t distance = greater(imaxabs((int64_t)a.at[0] - b.at[0]), imaxabs((int64_t)a.at[1] - b.at[1]));
    return sim->config.lookahead + travel_time(sim, (distance + UNIT - 1) >> UNIT_BITS);
}

/* Returns the gap between two rectangles on one axis, and stores the side of `from` that faces `to`. */
static int64_t gap_along(const rectangle *from, const rectangle *to, unsigned axis, uint8_t *side)
{
    int64_t above = (int64_t)to->low[axis] - from->high[axis];
    int64_t below = (int64_t)from->low[axis] - to->high[axis];
    *side = (uint8_t)(2 * axis + (above > below));
    if (is_empty_rectangle(from) || is_empty_rectangle(to))
        return UINT32_MAX;
    return greater(above, below);
}

static int64_t distance_between(const rectangle *from, const rectangle *to)
{
    uint8_t unused_side = 0;
    int64_t gap_x = gap_along(from, to, 0, &unused_side);
    int64_t gap_y = gap_along(from, to, 1, &unused_side);
    return greater(gap_x, gap_y);
}

separation jist_separation(const jist_sim *sim, unsigned sender, unsigned receiver)
{
    const rectangle *bounds = sim->space.bounds;
    separation apart = {.sender = (uint8_t)sender};
    for (unsigned axis = 0; axis < AXES; axis++) {
        int64_t gap = gap_along(&bounds[sender], &bounds[receiver], axis, &apart.sides[axis]);
        apart.gaps[axis] = gap_travel_time(sim, gap);
    }
    return apart;
}

/* Workers nearer than the result are neighbours. `distances` has the distance to each worker. */
static int64_t neighbour_radius(const worker *self, const int64_t *distances)
{
    const jist_sim *sim = self->sim;
    if (sim->worker_count <= FEW_WORKERS)
        return INT64_MAX;
    if (!sim->space.max_travel_time)
        return INT64_MIN;
    for (int64_t radius = NEIGHBOUR_UNITS * UNIT; radius > 0; radius -= UNIT) {
        unsigned count = 0;
        for (unsigned other = 0; other < sim->worker_count; other++)
            if (other != self->index && distances[other] < radius)
                count++;
        if (count <= MOST_NEIGHBOURS)
            return radius;
    }
    return INT64_MIN;
}

/* A bit for each side of the sender whose EOT is of use to the receiver. A side is of no use if the rectangles overlap
 * deeply on its axis, and the other axis parts them better. */
static unsigned sides_facing(const jist_sim *sim, unsigned sender, unsigned receiver)
{
    if (is_empty_rectangle(&sim->space.bounds[receiver]))
        return 0;
    separation apart = jist_separation(sim, sender, receiver);
    unsigned sides = 0;
    for (unsigned axis = 0; axis < AXES; axis++)
        if (apart.gaps[axis] >= earlier(apart.gaps[1 - axis], -sim->config.hop))
            sides |= 1U << apart.sides[axis];
    return sides;
}

/* Draws one side of `interior` back until it is a unit away from another worker's rectangle. */
static void keep_clear_of(rectangle *interior, const rectangle *own, const rectangle *other)
{
    uint8_t sides[AXES];
    int64_t gap_x = gap_along(own, other, 0, &sides[0]);
    int64_t gap_y = gap_along(own, other, 1, &sides[1]);
    unsigned axis = gap_y > gap_x;
    if (sides[axis] % 2)
        interior->high[axis] = (int32_t)clamped((int64_t)other->low[axis] - UNIT, INT32_MIN, interior->high[axis]);
    else
        interior->low[axis] = (int32_t)clamped((int64_t)other->high[axis] + UNIT, interior->low[axis], INT32_MAX);
}

static void add_neighbour(neighbour_list *neighbours, const published_eot *published, separation apart)
{
    jist_time least_travel_time = later(later(apart.gaps[0], apart.gaps[1]), 0);
    unsigned place = neighbours->count++;
    for (; place && neighbours->items[place - 1].least_travel_time > least_travel_time; place--)
        neighbours->items[place] = neighbours->items[place - 1];
    neighbours->items[place] =
        (neighbour){.published = published, .apart = apart, .least_travel_time = least_travel_time};
}

void jist_find_neighbours(worker *self)
{
    const jist_sim *sim = self->sim;
    neighbour_list *neighbours = &shared_of(self)->neighbours;
    sync_state *sync = &self->sync;
    int64_t distances[MOST_WORKERS];
    for (unsigned other = 0; other < sim->worker_count; other++)
        distances[other] = distance_between(&sim->space.bounds[self->index], &sim->space.bounds[other]);
    int64_t radius = neighbour_radius(self, distances);
    neighbours->count = 0;
    neighbours->has_far = false;
    neighbours->far_gap = sim->space.max_travel_time;
    sync->touching_count = 0;
    sync->facing_sides = 0;
    sync->interior = sim->space.bounds[self->index];
    for (unsigned other = 0; other < sim->worker_count; other++) {
        if (other == self->index)
            continue;
        if (distances[other] < UNIT) {
            sync->touching[sync->touching_count++] = (uint8_t)other;
            keep_clear_of(&sync->interior, &sim->space.bounds[self->index], &sim->space.bounds[other]);
        }
        if (distances[other] < radius) {
            add_neighbour(neighbours, &sim->shared[other].published, jist_separation(sim, other, self->index));
            sync->facing_sides |= sides_facing(sim, self->index, other);
        } else {
            jist_time gap = gap_travel_time(sim, greater(distances[other], 0));
            neighbours->has_far = true;
            neighbours->far_gap = earlier(neighbours->far_gap, gap);
        }
    }
}

unsigned jist_worker_of_(jist_handle handle)
{
    return running_worker()->sim->groups.assignments[handle_group(handle)].worker;
}

/* The edges are left out, since they may have been drawn back only as far as their type allows. */
static bool lies_within(const rectangle *area, position point)
{
    return (point.at[0] > area->low[0]) & (point.at[0] < area->high[0]) & (point.at[1] > area->low[1]) &
           (point.at[1] < area->high[1]);
}

static bool is_within(const rectangle *point, const rectangle *area, double radius)
{
    uint8_t unused_side = 0;
    double x = (double)greater(gap_along(point, area, 0, &unused_side), 0);
    double y = (double)greater(gap_along(point, area, 1, &unused_side), 0);
    return x < UNIT && y < UNIT && x * x + y * y < radius * radius * UNIT * UNIT;
}

unsigned jist_workers_within_(jist_handle handle, double radius, unsigned *workers)
{
    const worker *self = running_worker();
    const jist_sim *sim = self->sim;
    /* The running entity's worker is known without its group's assignment, which is rarely in the cache. */
    bool is_running = !self->mode.serial && handle.bits == self->current.event.target.bits;
    const worker *owner = is_running ? self : worker_of(sim, handle);
    position origin = sim->space.positions[handle_group(handle)];
    const rectangle point = {.low = {origin.at[0], origin.at[1]}, .high = {origin.at[0], origin.at[1]}};
    unsigned count = 0;
    workers[count++] = owner->index;
    if (lies_within(&owner->sync.interior, origin))
        return count;
    for (unsigned i = 0; i < owner->sync.touching_count; i++) {
        unsigned other = owner->sync.touching[i];
        if (is_within(&point, &sim->space.bounds[other], radius))
            workers[count++] = other;
    }
    return count;
}

unsigned jist_workers_in_reach_(jist_handle handle, unsigned *workers)
{
    return jist_workers_within_(handle, INFINITY, workers);
}
