/* Starting flows, and reporting on them. */
#include "flows/flows.h"
#include "support/array.h"

#include <stdlib.h>

bool swans_flow_starts(const swans_network *network, const flow_plan *plan)
{
    jist_time first = next_chance(network, plan, plan->start).begin;
    return first < plan->stop && first <= network->settings.duration;
}

void swans_flows_start(swans_network *network)
{
    flow_set *self = network->flows;
    if (!self->drops)
        self->drops = jist_alloc_zeroed(network->books.counter_count * sizeof *self->drops);
    jist_handle driver = jist_this();
    while (self->started < self->count) {
        flow *made = swans_reserve((void *)&self->flows, self->started, &self->room, sizeof(flow *))
                         ? aligned_alloc(_Alignof(flow), sizeof *made)
                         : NULL;
        JIST_REQUIRE(made, "out of memory");
        *made = (flow){.plan = self->plans[self->started], .set = self, .number = self->started};
        self->flows[self->started++] = made;
        if (swans_flow_starts(network, &made->plan))
            (made->plan.transport == TRANSPORT_UDP ? swans_start_udp_flow : swans_start_tcp_flow)(made);
    }
    jist_visit(driver);
}

/* A datagram knows when it was sent, and so those count themselves. */
void swans_flows_begin_counting(flow_set *self)
{
    for (size_t i = 0; i < self->started; i++)
        self->flows[i]->sent = self->flows[i]->resent = 0;
}

void swans_flows_free(flow_set *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->started; i++) {
        swans_free_delays(&self->flows[i]->delays);
        free(self->flows[i]);
    }
    jist_free((void *)self->drops, self->network->books.counter_count * sizeof *self->drops);
    free((void *)self->flows);
    free(self->plans);
}

typedef struct {
    uint64_t sent, delivered, in_flight, dropped, hops;
    double goodput_kbps;
    delay_summary delays;
} totals;

static double ratio(double part, uint64_t whole)
{
    return whole ? part / (double)whole : 0;
}

static double goodput_kbps(const flow *self, jist_time now)
{
    jist_time warmup = self->set->network->settings.warmup;
    jist_time active =
        (self->plan.stop < now ? self->plan.stop : now) - (self->plan.start > warmup ? self->plan.start : warmup);
    return active > 0 ? 8e-3 * (double)self->delivered_bytes / swans_seconds(active) : 0;
}

static void add_flow(totals *sum, const flow *added, jist_time now)
{
    sum->goodput_kbps += goodput_kbps(added, now);
    if (added->plan.transport != TRANSPORT_UDP)
        return;
    sum->sent += added->sent;
    sum->delivered += added->delivered;
    sum->in_flight += added->in_flight;
    sum->dropped += added->dropped;
    sum->hops += added->hops;
    swans_summarize_delays(&sum->delays, &added->delays);
}

static json_t *describe_totals(const totals *sum)
{
    const delay_summary *delays = &sum->delays;
    return json_pack("{sI sI sI sI sf sf sf sf sf sf sf sf sf}", "sent", (json_int_t)sum->sent, "delivered",
                     (json_int_t)sum->delivered, "in_flight", (json_int_t)sum->in_flight, "dropped",
                     (json_int_t)sum->dropped, "delivery_ratio", ratio((double)sum->delivered, sum->sent),
                     "goodput_kbps", sum->goodput_kbps, "mean_delay", ratio(delays->seconds, delays->count),
                     "mean_hops", ratio((double)sum->hops, sum->delivered), "delay_p50",
                     swans_delay_percentile(delays, 0.5), "delay_p95", swans_delay_percentile(delays, 0.95),
                     "delay_p99", swans_delay_percentile(delays, 0.99), "max_delay", swans_seconds(delays->longest),
                     "mean_jitter", ratio(delays->jitter_seconds, delays->pairs));
}

static json_t *describe_flow(const flow *self, jist_time now)
{
    const swans_network *network = self->set->network;
    char from[16];
    char to[16];
    bool is_udp = self->plan.transport == TRANSPORT_UDP;
    json_t *entry = json_pack("{ss ss ss sI}", "from", swans_name_of(network, self->plan.from, from), "to",
                              swans_name_of(network, self->plan.to, to), "transport", is_udp ? "udp" : "tcp",
                              "delivered_bytes", (json_int_t)self->delivered_bytes);
    totals own = {0};
    add_flow(&own, self, now);
    json_t *figures =
        is_udp ? describe_totals(&own)
               : json_pack("{sI sI sI sf}", "sent", (json_int_t)self->sent, "retransmissions", (json_int_t)self->resent,
                           "delivered", (json_int_t)self->delivered, "goodput_kbps", own.goodput_kbps);
    bool fine = json_object_update_new(entry, figures) == 0;
    if (!is_udp && self->plan.packets && self->arrived_bytes == transfer_size(&self->plan))
        fine &= json_object_set_new(entry, "completion_time",
                                    json_real(swans_seconds(self->last_arrival - self->plan.start))) == 0;
    if (fine)
        return entry;
    json_decref(entry);
    return NULL;
}

/* From the first bin that holds any to the last. */
static json_t *describe_histogram(const delay_summary *delays)
{
    json_t *bins = json_array();
    bool fine = true;
    for (uint64_t bin = 0, seen = 0; seen < delays->count; bin++) {
        uint64_t count = swans_delays_in(delays, bin);
        if (seen += count)
            fine &= json_array_append_new(bins, json_pack("{sf sf sI}", "from_s", swans_delay_edge(bin), "to_s",
                                                          swans_delay_edge(bin + 1), "count", (json_int_t)count)) == 0;
    }
    if (!fine)
        json_decref(bins);
    return fine ? bins : NULL;
}

static json_t *describe_flows(const flow_set *self, jist_time now, bool as_shape)
{
    totals all = {0};
    json_t *each = json_array();
    bool fine = true;
    for (size_t i = 0; i < self->count; i++) {
        flow unstarted = {self->plans[i], (flow_set *)self};
        unstarted.arrived_bytes = as_shape ? transfer_size(&unstarted.plan) : 0;
        const flow *one = i < self->started && swans_is_counting(self->network) ? self->flows[i] : &unstarted;
        add_flow(&all, one, now);
        fine &= json_array_append_new(each, describe_flow(one, now)) == 0;
    }
    json_t *section = describe_totals(&all);
    fine &= json_object_set_new(section, "delay_histogram", describe_histogram(&all.delays)) == 0;
    if (json_object_set_new(section, "each", each) == 0 && fine)
        return section;
    json_decref(section);
    return NULL;
}

json_t *swans_flows_results(const flow_set *self, jist_time now)
{
    return describe_flows(self, now, false);
}

json_t *swans_flows_shape(const flow_set *self)
{
    return describe_flows(self, 0, true);
}
