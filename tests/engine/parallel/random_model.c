#include "engine/parallel/random_model.h"

static unsigned draw(uint64_t *stream, unsigned bound)
{
    return (unsigned)(jist_stream_next(stream) % bound);
}

world random_world(uint64_t seed, const kernel *on)
{
    static const jist_time lookaheads[] = {0, 1, 3, 50};
    uint64_t stream = seed;
    world all = {.on = on, .seed = seed, .lookahead = lookaheads[seed % 4], .may_end = seed % 3 == 0};
    all.group_count = 1 + draw(&stream, 20);
    all.actor_count = 1 + draw(&stream, MOST_ACTORS);
    return all;
}

void set_up_world(void *context)
{
    world *all = context;
    uint64_t stream = ~all->seed;
    all->on->make_groups(all->group_count);
    for (unsigned i = 0; i < all->actor_count; i++) {
        all->groups[i] = draw(&stream, all->group_count);
        all->actors[i] = all->on->spawn(&(actor){jist_stream_next(&stream), 0, all->groups[i], all});
    }
    for (unsigned i = 0; i < all->actor_count; i++)
        all->on->send(all->actors[i], draw(&stream, 3), 30);
}

/* Mostly none or a few ticks, and now and then a leap. */
static jist_time draw_delay(actor *self, unsigned to_group)
{
    unsigned kind = draw(&self->stream, 40);
    jist_time delay = kind < 16 ? 0 : kind < 39 ? draw(&self->stream, 4) : INT64_C(1) << draw(&self->stream, 40);
    return delay + (to_group == self->group ? 0 : self->all->lookahead);
}

static void pass_on(actor *self, int fuel)
{
    const world *all = self->all;
    unsigned choice = draw(&self->stream, 10);
    unsigned other = draw(&self->stream, all->actor_count);
    if (choice < 5) {
        all->on->send(all->actors[other], draw_delay(self, all->groups[other]), fuel);
    } else if (choice < 7) {
        all->on->send(all->on->self(), draw_delay(self, self->group), fuel);
    } else if (choice < 8) {
        unsigned group = draw(&self->stream, 2) ? self->group : all->groups[other];
        uint64_t child = all->on->spawn(&(actor){jist_stream_next(&self->stream), 0, group, all});
        all->on->send(child, draw_delay(self, group), fuel);
    } else {
        self->timer = all->on->arm(draw_delay(self, self->group), fuel);
    }
}

void act(actor *self, int fuel)
{
    const kernel *on = self->all->on;
    bool cancelled = draw(&self->stream, 4) == 0 && on->cancel(self->timer);
    char line[96];
    (void)snprintf(line, sizeof line, "%" PRId64 " %016" PRIx64 " %d %d\n", on->now(), self->stream, fuel, cancelled);
    on->print(line);
    if (self->all->may_end && draw(&self->stream, 500) == 0)
        on->end();
    for (unsigned calls = fuel <= 0 ? 0 : 1 + (draw(&self->stream, 12) == 0); calls; calls--)
        pass_on(self, fuel - 1);
}
