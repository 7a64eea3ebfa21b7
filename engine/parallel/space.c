/* Distances between groups, and between workers. */
#include "core/kernel.h"

#include <math.h>

enum {
    /* Up to this many workers, each reads the notices of all. */
    FEW_WORKERS = 9,
    /* Otherwise it reads those within this many units, and the floor bounds the rest. */
    NEAR_UNITS = 6,
};

static int32_t quantized(double coordinate)
{
    /* Pulling far places in only shortens distances, which is on the safe side. */
    double scaled = coordinate * UNIT;
    scaled = scaled > INT32_MAX ? INT32_MAX : scaled < -INT32_MAX ? -INT32_MAX : scaled;
    int32_t towards_zero = (int32_t)scaled;
    return towards_zero - (towards_zero > scaled);
}

void jist_group_place(jist_group group, double x, double y)
{
    const worker *self = running_worker();
    space *plane = &self->sim->space;
    JIST_REQUIRE(self->alone, "only code that runs alone can place a group");
    JIST_REQUIRE(self->sim->config.placed, "cannot place a group: the configuration does not have `placed` set");
    JIST_REQUIRE(group.bits && group.bits < self->sim->group_slots, "cannot place a group: there is no such one");
    JIST_REQUIRE(!isnan(x) && !isnan(y), "cannot place a group at (%g, %g)", x, y);
    plane->sites[group.bits] = (site){{quantized(x), quantized(y)}};
    if (!atomic_load_explicit(&plane->changed, memory_order_relaxed))
        plane->changed = true;
}

void jist_ignore_distances_(void)
{
    space *plane = &running_worker()->sim->space;
    plane->span = 0;
    plane->changed = true;
}

static int64_t greater(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* The time for so many whole units, which may be negative. */
static jist_time way_over(const jist_sim *sim, int64_t units)
{
    int64_t cap = sim->space.span ? sim->config.max_distance : 0;
    return sim->config.hop * (units > cap ? cap : greater(units, -cap));
}

/* The time that a gap between hulls adds. A call pays for a unit begun, but a placed batch crosses it for nothing. */
static jist_time way_across(const jist_sim *sim, int64_t gap)
{
    return way_over(sim, (gap + (sim->space.has_placed_batches ? 0 : UNIT - 1)) >> UNIT_BITS);
}

jist_time jist_least_delay(const jist_sim *sim, uint32_t from, uint32_t to)
{
    if (!sim->space.span)
        return sim->config.lookahead;
    site a = sim->space.sites[from];
    site b = sim->space.sites[to];
    if (is_nowhere(a) || is_nowhere(b))
        return sim->config.lookahead + sim->space.span;
    int64_t apart = greater(imaxabs((int64_t)a.at[0] - b.at[0]), imaxabs((int64_t)a.at[1] - b.at[1]));
    return sim->config.lookahead + way_over(sim, (apart + UNIT - 1) >> UNIT_BITS);
}

static int64_t gap_along(const hull *from, const hull *to, unsigned axis, uint8_t *side)
{
    int64_t above = (int64_t)to->low[axis] - from->high[axis];
    int64_t below = (int64_t)from->low[axis] - to->high[axis];
    *side = (uint8_t)(2 * axis + (above > below));
    return from->low[0] > from->high[0] || to->low[0] > to->high[0] ? UINT32_MAX : greater(above, below);
}

static int64_t separation(const hull *from, const hull *to)
{
    uint8_t side = 0;
    int64_t across = gap_along(from, to, 0, &side);
    return greater(across, gap_along(from, to, 1, &side));
}

bearing jist_bearing(const jist_sim *sim, unsigned sender, unsigned receiver)
{
    const hull *hulls = sim->space.hulls;
    bearing way = {.sender = (uint8_t)sender};
    for (unsigned axis = 0; axis < AXES; axis++)
        way.gaps[axis] = way_across(sim, gap_along(&hulls[sender], &hulls[receiver], axis, &way.sides[axis]));
    return way;
}

/* The separation from which on workers are far. */
static int64_t far_from(const worker *self, const int64_t *separations)
{
    const jist_sim *sim = self->sim;
    if (sim->worker_count <= FEW_WORKERS)
        return INT64_MAX;
    for (int64_t units = sim->space.span ? NEAR_UNITS : 0; units; units--) {
        unsigned count = 0;
        for (unsigned other = 0; other < sim->worker_count; other++)
            count += other != self->index && separations[other] < units * UNIT;
        if (count <= MOST_NEAR)
            return units * UNIT;
    }
    return INT64_MIN;
}

/* A side is worth a promise unless the other axis says far more. */
static unsigned sides_towards(const jist_sim *sim, unsigned sender, unsigned receiver)
{
    bearing way = jist_bearing(sim, sender, receiver);
    unsigned sides = 0;
    for (unsigned axis = 0; axis < AXES; axis++)
        if (way.gaps[axis] >= earlier(way.gaps[1 - axis], -sim->config.hop))
            sides |= 1U << way.sides[axis];
    return sides;
}

void jist_take_bearings(worker *self)
{
    const jist_sim *sim = self->sim;
    station *own = station_of(self);
    outlook *view = &self->view;
    int64_t separations[MOST_WORKERS];
    for (unsigned other = 0; other < sim->worker_count; other++)
        separations[other] = separation(&sim->space.hulls[self->index], &sim->space.hulls[other]);
    int64_t far = far_from(self, separations);
    own->near_count = view->touching_count = view->watched_sides = 0;
    own->has_far = false;
    own->far_gap = sim->space.span;
    for (unsigned other = 0; other < sim->worker_count; other++) {
        if (other == self->index)
            continue;
        if (separations[other] < UNIT)
            view->touching[view->touching_count++] = (uint8_t)other;
        if (separations[other] < far) {
            own->near[own->near_count++] = jist_bearing(sim, other, self->index);
            view->watched_sides |= sides_towards(sim, self->index, other);
        } else {
            own->has_far = true;
            own->far_gap = earlier(own->far_gap, way_across(sim, greater(separations[other], 0)));
        }
    }
}

unsigned jist_worker_of_(jist_handle handle)
{
    return running_worker()->sim->places[handle_group(handle)].worker;
}

unsigned jist_workers_in_reach_(jist_handle handle, unsigned *workers)
{
    const worker *self = running_worker();
    const jist_sim *sim = self->sim;
    /* The running entity's worker is known without a look at its place, which is rarely in the cache. */
    const worker *owner = !self->alone && handle.bits == self->current.target.bits ? self : worker_of(sim, handle);
    site place = sim->space.sites[handle_group(handle)];
    const hull point = {{place.at[0], place.at[1]}, {place.at[0], place.at[1]}};
    unsigned count = 0;
    workers[count++] = owner->index;
    for (unsigned i = 0; i < owner->view.touching_count; i++) {
        workers[count] = owner->view.touching[i];
        count += separation(&point, &sim->space.hulls[workers[count]]) < UNIT;
    }
    return count;
}
