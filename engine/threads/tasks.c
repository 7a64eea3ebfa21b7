/* Tasks: work between phases that the workers share. */
#include "parallel/mailbox.h"
#include "threads/machine.h"

typedef struct {
    worker_call *call;
    void *context;
    jist_time now;
    _Atomic bool has_failed;
} task_order;

/* What the leader's own event needs back. */
typedef struct {
    event current;
    jist_time now;
    entity *record;
    uint64_t *counter;
    jmp_buf *catcher;
    bool alone, careful_sends;
} standing;

static standing exchange_standing(worker *self, standing given)
{
    standing before = {self->current,         self->now,   self->self,         self->counter,
                       self->failing.catcher, self->alone, self->careful_sends};
    self->current = given.current;
    self->now = given.now;
    self->self = given.record;
    self->counter = given.counter;
    self->failing.catcher = given.catcher;
    self->alone = given.alone;
    self->careful_sends = given.careful_sends;
    return before;
}

static void run_share(team_thread *self, task_order *order, worker *taken)
{
    jist_sim *sim = self->sim;
    /* Its stack and its cache stay those of the thread that last ran its events. */
    team_thread *usual = taken->thread;
    taken->thread = self;
    jist_running_worker = taken;
    standing before =
        exchange_standing(taken, (standing){{.time = order->now}, order->now, .alone = true, .careful_sends = true});
    uint8_t unblockable = taken->unblockable++;
    taken->queue.depth = 0;
    taken->in_task = true;
    if (!jist_guard(taken, order->call, order->context))
        order->has_failed = true;
    taken->in_task = taken->may_visit = false;
    taken->unblockable = unblockable;
    exchange_standing(taken, before);
    taken->thread = usual;
    jist_running_worker = NULL;
    pass_time(sim);
    jist_post_outboxes(taken);
    touch(sim, &sim->team.unfinished, TOUCH_WRITE);
    if (!--sim->team.unfinished && self->index)
        jist_ring(&sim->team.threads[0]);
}

static bool claim(const jist_sim *sim, unsigned index)
{
    seat *place = &sim->stations[index].place;
    uint32_t number = sim->team.task_number;
    touch(sim, place, TOUCH_READ);
    if (atomic_load_explicit(&place->task, memory_order_relaxed) == number)
        return false;
    touch(sim, place, TOUCH_WRITE);
    return atomic_exchange(&place->task, number) != number;
}

/* Each thread begins at home, so that memory is first touched where it will be used. Then it takes what is left of
 * others, from the far end. Worker 0 is in the middle of the leader's event. */
static void take_shares(team_thread *self, void *order)
{
    jist_sim *sim = self->sim;
    team *crew = &sim->team;
    unsigned count = sim->worker_count;
    unsigned first = first_at_home(self->index, crew->count, count);
    unsigned end = first_at_home(self->index + 1, crew->count, count);
    for (unsigned index = first; index < end; index++)
        if (claim(sim, index))
            run_share(self, order, sim->workers[index]);
    for (unsigned index = first ? first - 1 : count - 1, left = count - (end - first); left && crew->unfinished;
         left--) {
        if (index && claim(sim, index))
            run_share(self, order, sim->workers[index]);
        index = index ? index - 1 : count - 1;
    }
    if (self->index)
        return;
    int64_t began = machine_ns(sim);
    while (touch(sim, &crew->unfinished, TOUCH_READ), crew->unfinished)
        jist_idle(self, machine_ns(sim) - began);
    crew->present_ns -= machine_ns(sim) - began;
}

void jist_run_task(worker *leader, worker_call *task, void *context)
{
    jist_sim *sim = leader->sim;
    team *crew = &sim->team;
    task_order order = {task, context, leader->alone ? leader->current.time : sim->clock};
    /* A failure must return to the task's guard, and not leave the leader's stack. */
    bool running = leader->context.running;
    leader->context.running = false;
    crew->task_number++;
    crew->unfinished = sim->worker_count;

    jist_run_job(sim, crew->count, take_shares, &order);

    leader->context.running = running;
    if (order.has_failed && !sim->closing) {
        leader->failing.catcher = NULL;
        jist_abandon_event(leader);
    }
    jist_flush_output(sim, NULL);
}

typedef struct {
    size_t count;
    void (*body)(void *context, size_t begin, size_t end);
    jist_function *function;
    void *context;
} model_task;

static void run_stretch(worker *self, void *context)
{
    const model_task *asked = context;
    size_t begin = share_begin(self->sim, asked->count, self->index);
    size_t end = share_begin(self->sim, asked->count, self->index + 1);
    if (begin < end)
        asked->body(asked->context, begin, end);
}

void jist_in_parallel(size_t count, void (*body)(void *context, size_t begin, size_t end), void *context)
{
    jist_run_task(lone_worker("share work out"), run_stretch, &(model_task){count, body, .context = context});
}

static void run_with_visits(worker *self, void *context)
{
    const model_task *asked = context;
    self->may_visit = true;
    asked->function(asked->context);
}

void jist_on_each_worker_(jist_function *function, void *context)
{
    jist_run_task(lone_worker("share work out"), run_with_visits,
                  &(model_task){.function = function, .context = context});
}
