/* The front of a placed worker, from a look at the first events of its queue. */
#include "core/call.h"
#include "parallel/promise.h"

/* Events beyond so many are taken to lie on the border. */
enum { MOST_SURVEYED = 512 };
/* How many events ahead their sites are fetched. */
enum { SITE_LEAD = 8, SMALL_HEAP = 32 };

typedef struct {
    const site *sites;
    hull bounds;
    jist_time lookahead, hop, span;
    int64_t deepest;
} terrain;

static terrain terrain_of(const jist_sim *sim, unsigned holder)
{
    const space *plane = &sim->space;
    return (terrain){plane->sites,    plane->hulls[holder], sim->config.lookahead,
                     sim->config.hop, plane->span,          (int64_t)sim->config.max_distance};
}

/* How long after its own time an event can have an effect beyond each side. */
HOT_INLINE void find_ways(const terrain *land, const event *pending, jist_time ways[SIDES])
{
    site place;
    jist_time start = land->lookahead;
    int64_t footprint = 0;
    if (LIKELY(pending->target.bits)) {
        place = land->sites[handle_group(pending->target)];
        start += is_nowhere(place) ? land->span : 0;
    } else {
        const batch_box *box = batch_of(pending);
        place = box->place;
        start = box->is_quiet ? later(start, land->hop) : start;
        footprint = UNIT;
    }
    int64_t deepest = is_nowhere(place) ? 0 : land->deepest;
    const int64_t insides[SIDES] = {[WEST] = (int64_t)place.at[0] - land->bounds.low[0],
                                    [EAST] = (int64_t)land->bounds.high[0] - place.at[0],
                                    [SOUTH] = (int64_t)place.at[1] - land->bounds.low[1],
                                    [NORTH] = (int64_t)land->bounds.high[1] - place.at[1]};
#pragma GCC unroll 4
    for (unsigned side = 0; side < SIDES; side++)
        ways[side] = start + land->hop * earlier(later((insides[side] - footprint) >> UNIT_BITS, 0), deepest);
}

front jist_event_front(const jist_sim *sim, unsigned holder, const event *pending)
{
    terrain land = terrain_of(sim, holder);
    front reach = {time_after(pending->time, land.lookahead)};
    find_ways(&land, pending, reach.beyond);
    for (unsigned side = 0; side < SIDES; side++)
        reach.beyond[side] = time_after(pending->time, earlier(reach.beyond[side], land.lookahead + land.span));
    return reach;
}

/* A look through the first events of a queue, until later ones cannot matter. Times count from the first. */
typedef struct {
    const jist_sim *sim;
    terrain land;
    jist_time first;
    /* For each side: the least time so far, and the event that gave it. Sides that nobody watches stay 0. */
    jist_time beyond[SIDES], held_by[SIDES];
    /* An event at this time or later lowers no side. */
    jist_time matters_until;
    unsigned budget;
} survey;

HOT_INLINE void note_ways(survey *self, jist_time time, const jist_time ways[SIDES])
{
    jist_time latest = 0;
#pragma GCC unroll 4
    for (unsigned side = 0; side < SIDES; side++) {
        bool lowers = time + ways[side] < self->beyond[side];
        self->held_by[side] = lowers ? time : self->held_by[side];
        self->beyond[side] = lowers ? time + ways[side] : self->beyond[side];
        latest = later(latest, self->beyond[side]);
    }
    self->matters_until = latest - self->land.lookahead;
}

/* For events that are not looked at, none of which precedes `time`. */
static void note_unseen(survey *self, jist_time time)
{
    jist_time soon = self->land.lookahead;
    if (time - self->first < self->matters_until)
        note_ways(self, time - self->first, (jist_time[]){soon, soon, soon, soon});
}

/* Returns whether events that come after this one may still matter. */
HOT_INLINE bool note_event(survey *self, const event *pending)
{
    if (pending->time - self->first >= self->matters_until)
        return false;
    if (UNLIKELY(!self->budget)) {
        note_unseen(self, pending->time);
        return false;
    }
    self->budget--;
    if (call_id(pending->call) == CALL_TIMER && !timer_cell_at(self->sim, (uint32_t)(pending->call >> 16))->call)
        return true;
    jist_time ways[SIDES];
    find_ways(&self->land, pending, ways);
    note_ways(self, pending->time - self->first, ways);
    return true;
}

static void survey_heap(survey *self, const event_array *heap, size_t index)
{
    for (; index < heap->count && note_event(self, &heap->items[index]); index = 2 * index + 2)
        survey_heap(self, heap, 2 * index + 1);
}

static void survey_run(survey *self, queue *pending, jist_time may_open)
{
    for (size_t seen = 0;;) {
        for (; pending->cursor + seen != pending->run_end; seen++) {
            __builtin_prefetch(&self->land.sites[handle_group(pending->cursor[seen + SITE_LEAD].target)]);
            if (!note_event(self, pending->cursor + seen))
                return;
        }
        if (!jist_queue_extend(pending, earlier(may_open, time_after(self->first, later(self->matters_until, 0))))) {
            note_unseen(self, jist_queue_earliest_unopened(pending));
            return;
        }
    }
}

front jist_survey_front(worker *self)
{
    const jist_sim *sim = self->sim;
    outlook *view = &self->view;
    queue *pending = &self->queue;
    /* Mail that lands before an opened run costs more to queue, so runs are opened no further ahead than is useful. */
    jist_time may_open = time_after(view->safe, sim->space.span);
    if (pending->cursor == pending->run_end && !pending->near.count && !pending->instant_pending)
        jist_queue_extend(pending, may_open);
    jist_time first = view->held_by = jist_queue_earliest(pending);
    front found = flat_front(time_after(first, sim->config.lookahead));
    if (first == JIST_END || pending->instant_pending)
        return found;

    survey look = {sim, terrain_of(sim, self->index), first, .matters_until = sim->space.span, .budget = MOST_SURVEYED};
    for (unsigned side = 0; side < SIDES; side++) {
        look.beyond[side] = view->watched_sides >> side & 1 ? sim->config.lookahead + sim->space.span : 0;
        look.held_by[side] = sim->space.span;
    }
    survey_run(&look, pending, may_open);
    /* A small heap costs less to go through than to prune. */
    for (size_t i = 0; pending->near.count <= SMALL_HEAP && i < pending->near.count; i++)
        note_event(&look, &pending->near.items[i]);
    if (pending->near.count > SMALL_HEAP)
        survey_heap(&look, &pending->near, 0);
    view->held_by = JIST_END;
    for (unsigned side = 0; side < SIDES; side++) {
        found.beyond[side] = later(found.anywhere, time_after(first, look.beyond[side]));
        view->held_by = earlier(view->held_by, time_after(first, look.held_by[side]));
    }
    return found;
}
