/* Constant-rate flows of datagrams. */
#include "app/flows.h"
#include "net/ip.h"
#include "record/drops.h"

enum { DISCARD_PORT = 9, FIRST_SOURCE_PORT = 40000, SOURCE_PORTS = 8000 };

typedef struct {
    traced_payload traced;
    flow *owner;
    jist_time sent_at;
    atomic_bool arrived;
} datagram;

static void settle(void *object)
{
    datagram *gone = object;
    if (gone->arrived)
        return;
    gone->owner->in_flight--;
    uint32_t reason = 0;
    if (!swans_reason_for_loss(&gone->traced, &reason))
        reason = gone->owner->set->network->stacks[0]->ip->first_counter + IP_DROP_UNEXPLAINED;
    gone->owner->dropped++;
    gone->owner->set->drops[reason]++;
}

static void arrive(traced_payload *payload, const swans_ip *packet)
{
    datagram *data = (datagram *)payload;
    if (atomic_exchange(&data->arrived, true))
        return;
    flow *owner = data->owner;
    owner->in_flight--;
    owner->delivered++;
    owner->delivered_bytes += data->traced.packet.size;
    owner->hops += packet->forwards + (packet->source != packet->destination);
    swans_add_delay(&owner->delays, jist_now() - data->sent_at);
}

typedef struct {
    flow *owner;
} udp_source;

JIST_PRIVATE_CLASS_(udp_source, EVENT(send));

static void udp_source_on_send(udp_source *self)
{
    flow *owner = self->owner;
    const flow_plan *plan = &owner->plan;
    datagram *data = jist_timeless_alloc(sizeof *data, settle);
    *data = (datagram){{{&swans_traced_payload_type, NULL, plan->size, plan->size}, arrive}, owner, jist_now()};
    jist_allow_changes_(data);
    owner->sent++;
    owner->in_flight++;
    uint16_t port = (uint16_t)(FIRST_SOURCE_PORT + (owner - owner->set->flows) % SOURCE_PORTS);
    swans_udp_send(ip_layer_of(owner->set->network->nodes[plan->from]), port, SWANS_FIRST_ADDRESS + plan->to,
                   DISCARD_PORT, &data->traced.packet);
    swans_release(&data->traced.packet);

    /* Without jitter, times are worked out from the start, so that rounding does not add up. */
    jist_time next = plan->jitter ? jist_now() + swans_ticks(jist_uniform(0.5, 1.5) / plan->rate)
                                  : plan->start + swans_ticks((double)owner->sent / plan->rate);
    if (next < plan->stop && owner->sent != plan->packets) {
        jist_sleep(next - jist_now());
        udp_source_send(udp_source_this());
    }
}

void swans_start_udp_flow(flow *self)
{
    node *const *nodes = self->set->network->nodes;
    jist_visit(nodes[self->plan.from]->entity);
    jist_sleep(self->plan.start);
    udp_source_send(udp_source_create(&(udp_source){self}));
}
