#include "swans/rig.h"

#include <stdlib.h>

static swans_status create(const char *keys, const swans_options *options, swans_network **network, swans_error *error)
{
    swans_scenario *scenario = NULL;
    swans_status status =
        swans_scenario_load(test_file("scenario.lua", test_format("return { %s }", keys)), &scenario, error);
    if (status == SWANS_OK)
        status = swans_create(scenario, options, network, error);
    swans_scenario_destroy(scenario);
    return status;
}

swans_network *rig_create(const char *keys, swans_options options)
{
    swans_network *network = NULL;
    swans_error error;
    cr_assert_eq(create(keys, &options, &network, &error), SWANS_OK, "%s", error.message);
    return network;
}

void rig_run_until(swans_network *network, double seconds)
{
    swans_error error;
    cr_assert_eq(swans_run_until(network, seconds, &error), SWANS_OK, "%s", error.message);
}

swans_network *rig_run(const char *keys)
{
    swans_network *network = rig_create(keys, (swans_options){.threads = 1});
    rig_run_until(network, SWANS_MAX_SECONDS);
    return network;
}

const char *rig_refusal(const char *keys)
{
    swans_network *network = NULL;
    swans_error error;
    cr_assert_eq(create(keys, NULL, &network, &error), SWANS_BAD_INPUT, "not refused: %s", keys);
    return test_format("%s", error.message);
}

const char *rig_answer(const char *keys, swans_options options)
{
    return rig_finish(rig_create(keys, options));
}

const char *rig_finish(swans_network *network)
{
    rig_run_until(network, SWANS_MAX_SECONDS);
    char *json = swans_results_json(network);
    swans_destroy(network);
    const char *answer = test_format("%.*s", (int)(strstr(json, "\"run\":") - json), json);
    free(json);
    return answer;
}

void rig_assert_same_on_threads(const char *keys)
{
    static const unsigned counts[] = {2, 3, 8};
    const char *one = rig_answer(keys, (swans_options){.threads = 1});
    cr_assert_null(strstr(one, "\"digest\": \"0000000000000000\""), "no frame was decoded: %s", keys);
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        cr_assert_str_eq(rig_answer(keys, (swans_options){.threads = counts[i]}), one, "differs on %u threads: %s",
                         counts[i], keys);
}

void rig_assert_accounted(swans_network *network)
{
    assert_equal(swans_result(network, "flows.delivered") + swans_result(network, "flows.dropped") +
                     swans_result(network, "flows.in_flight"),
                 swans_result(network, "flows.sent"));
    assert_equal(swans_result(network, "drops.unexplained"), 0);
}

enum { MOST_UNREACHABLE = 16 };

typedef struct {
    swans_layer layer;
    probe_record *records;
    size_t count, unreachable_count;
    swans_address unreachable[MOST_UNREACHABLE];
} probe;

static void probe_send(swans_layer *layer, const swans_ip *packet, swans_address to)
{
    probe *self = (probe *)layer;
    self->records =
        jist_resize(self->records, self->count * sizeof(probe_record), (self->count + 1) * sizeof(probe_record));
    self->records[self->count++] = (probe_record){jist_now(), (const swans_ip *)swans_retain(&packet->packet), to};
    swans_schedule(layer, 100 * SWANS_MICROSECOND, 0, to);
}

static void probe_report(swans_layer *layer, unsigned kind, uint32_t to)
{
    (void)kind;
    const probe *self = (probe *)layer;
    swans_mac_outcome outcome = to == SWANS_BROADCAST ? SWANS_SENT : SWANS_CONFIRMED;
    for (size_t i = 0; i < self->unreachable_count; i++)
        outcome = self->unreachable[i] == to ? SWANS_UNREACHABLE : outcome;
    swans_mac_done(layer, outcome);
}

static void probe_stop(swans_layer *layer)
{
    probe *self = (probe *)layer;
    for (size_t i = 0; i < self->count; i++)
        swans_release(&self->records[i].packet->packet);
    jist_free(self->records, self->count * sizeof(probe_record));
}

static void probe_receive(swans_layer *layer, const swans_packet *frame)
{
    (void)layer;
    (void)frame;
}

static const swans_mac_model probe_model = {
    {SWANS_MAC, "probe", .layer_size = sizeof(probe), .stop = probe_stop, .timer = probe_report},
    .acknowledges = true,
    .send = probe_send,
    .receive = probe_receive,
};
SWANS_REGISTER(probe_model);

static void find_probe(swans_layer *layer, void *found)
{
    *(probe **)found = (probe *)layer;
}

static probe *probe_of(swans_network *network, size_t node)
{
    probe *found = NULL;
    cr_assert_eq(swans_visit(network, node, "probe", find_probe, (void *)&found, NULL), SWANS_OK);
    return found;
}

size_t probe_sent(swans_network *network, size_t node, const probe_record **records)
{
    const probe *self = probe_of(network, node);
    *records = self->records;
    return self->count;
}

void probe_set_unreachable(swans_network *network, size_t node, swans_address neighbour)
{
    probe *self = probe_of(network, node);
    cr_assert_lt(self->unreachable_count, MOST_UNREACHABLE);
    self->unreachable[self->unreachable_count++] = neighbour;
}

typedef struct {
    swans_address from, to;
    const swans_ip *(*make)(swans_layer *layer, void *context);
    void *context;
} injection;

static void inject(swans_layer *layer, void *context)
{
    const injection *given = context;
    const swans_ip *packet = given->make(layer, given->context);
    swans_mac_deliver(layer, packet, given->from, given->to);
    swans_release(&packet->packet);
}

void probe_inject(swans_network *network, size_t node, swans_address from, swans_address to,
                  const swans_ip *(*make)(swans_layer *layer, void *context), void *context)
{
    swans_error error;
    cr_assert_eq(swans_visit(network, node, "probe", inject, &(injection){from, to, make, context}, &error), SWANS_OK,
                 "%s", error.message);
}
