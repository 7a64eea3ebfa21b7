/* Running a simulation: phases of parallel events, with lone functions between them. */
#include "core/call.h"
#include "core/check.h"
#include "core/dispatch.h"

#include <stdlib.h>

/* Writes the output that is due, and turns the first failure into the simulation's status. */
static bool settle(jist_sim *sim)
{
    const failure *first = NULL;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        const worker *each = sim->workers[i];
        sim->clock = later(sim->clock, each->current.time);
        if (each->failing.first.happened && (!first || jist_compare_keys(&each->failing.first.key, &first->key) < 0))
            first = &each->failing.first;
    }
    if (!first) {
        jist_flush_output(sim, NULL);
        return true;
    }
    /* How far a failed batch or task got depends on how its visits were spread, so none of its output counts. */
    output_key last = first->key;
    if (first->in_batch)
        last = last.order ? (output_key){last.time, last.depth, last.order - 1, UINT64_MAX}
                          : (output_key){.time = last.time - 1};
    jist_flush_output(sim, &last);
    sim->clock = first->key.time;
    sim->error = first->message;
    sim->status = first->status;
    return false;
}

/* The heap that holds the first lone function, or NULL if there is none. */
static event_array *first_lone_heap(const jist_sim *sim)
{
    event_array *first = NULL;
    for (unsigned i = 0; i < sim->worker_count; i++) {
        event_array *heap = &sim->workers[i]->lone_calls;
        if (heap->count && (!first || event_before(heap->items, first->items)))
            first = heap;
    }
    return first;
}

static bool run_first_lone(worker *leader, event_array *heap, jist_time time)
{
    uint64_t call = heap->items[0].call;
    heap_drop_first(heap->items, heap->count--);
    leader->sim->lone_depth = ((function_box *)call_pointer(call))->depth;
    jist_run_alone(leader, time, call);
    return settle(leader->sim);
}

static bool run_now(worker *leader, function_box call)
{
    function_box *box = pool_alloc(&leader->memory, sizeof *box);
    *box = call;
    leader->sim->lone_depth = 0;
    jist_run_alone(leader, leader->sim->clock, call_with_pointer(CALL_FUNCTION, box));
    return settle(leader->sim);
}

/* Brings groups and events to the workers that they should have. */
static bool prepare_phase(worker *leader)
{
    jist_sim *sim = leader->sim;
    const space *plane = &sim->space;
    sim->team.pausing = false;
    if (plane->changed || plane->is_uneven) {
        if (plane->regroup)
            return run_now(leader, (function_box){plane->regroup, plane->regroup_context});
        jist_regroup(leader);
    }
    if (sim->groups_moved)
        jist_rehome_events(leader);
    return true;
}

/* Runs all that is due by `target`, or by the end time if that is earlier. */
static jist_status advance(worker *leader, jist_time target)
{
    jist_sim *sim = leader->sim;
    for (;;) {
        if (!prepare_phase(leader))
            return sim->status;
        target = earlier(target, sim->team.end_time);
        event_array *lone = first_lone_heap(sim);
        jist_time lone_time = lone ? lone->items[0].time : JIST_END;
        jist_time wanted = earlier(target, lone_time - 1);
        jist_time reached = wanted < sim->clock ? wanted : jist_run_phase(leader, wanted);
        if (!settle(sim))
            return sim->status;
        if (reached >= earlier(target, sim->team.end_time))
            return JIST_OK;
        if (sim->team.interrupted) {
            sim->clock = later(sim->clock, reached);
            return JIST_INTERRUPTED;
        }
        if (lone && reached == wanted && !run_first_lone(leader, lone, lone_time))
            return sim->status;
    }
}

typedef struct {
    worker_call *body;
    jist_time until;
    function_box call;
    jist_status status;
} request;

static void step(worker *leader, void *context)
{
    request *asked = context;
    jist_sim *sim = leader->sim;
    asked->status = advance(leader, asked->until);
    if (asked->status == JIST_OK)
        sim->clock = later(sim->clock, earlier(asked->until, sim->team.end_time));
}

static void finish(worker *leader, void *context)
{
    request *asked = context;
    jist_sim *sim = leader->sim;
    asked->status = advance(leader, JIST_TIME_MAX);
    if (asked->status != JIST_OK)
        return;
    if (sim->team.end_time != JIST_END)
        sim->clock = later(sim->clock, sim->team.end_time);
    if (sim->checker && !run_now(leader, (function_box){jist_check_for_deadlock}))
        return;
    for (event_array *heap; (heap = first_lone_heap(sim));) {
        if (heap->items[0].time != JIST_END) {
            jist_discard_call(leader, heap->items[0].call);
            heap_drop_first(heap->items, heap->count--);
        } else if (!run_first_lone(leader, heap, sim->clock)) {
            return;
        }
    }
}

static void call_alone(worker *leader, void *context)
{
    run_now(leader, ((request *)context)->call);
}

static void serve(worker *leader, void *context)
{
    if (!jist_guard(leader, ((request *)context)->body, context))
        settle(leader->sim);
}

static jist_status submit(jist_sim *sim, request asked)
{
    if (jist_running_worker && jist_running_worker->sim == sim)
        jist_fail("a simulation cannot be driven from its own events");
    if (sim->status == JIST_OK)
        jist_team_request(sim, serve, &asked, true);
    return sim->status == JIST_OK ? asked.status : sim->status;
}

jist_status jist_sim_call(jist_sim *sim, jist_function *function, void *context)
{
    return function ? submit(sim, (request){.body = call_alone, .call = {function, context}}) : JIST_INVALID;
}

jist_status jist_sim_run(jist_sim *sim)
{
    return submit(sim, (request){.body = finish});
}

jist_status jist_sim_run_until(jist_sim *sim, jist_time time)
{
    if (sim->status == JIST_OK && (time < sim->clock || time > JIST_TIME_MAX))
        return JIST_INVALID;
    return submit(sim, (request){.body = step, .until = time});
}

int jist_main(const jist_config *config, jist_function *first, void *context)
{
    jist_sim *sim = NULL;
    jist_status status = jist_sim_create(config, &sim);
    if (status == JIST_OK)
        status = jist_sim_call(sim, first, context);
    if (status == JIST_OK)
        status = jist_sim_run(sim);
    if (jist_config_error(config))
        (void)fprintf(stderr, "error: in the configuration, %s\n", jist_config_error(config));
    else if (status != JIST_OK)
        (void)fprintf(stderr, "error: %s\n", sim && *sim->error ? sim->error : jist_status_text(status));
    jist_sim_destroy(sim);
    return status == JIST_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
