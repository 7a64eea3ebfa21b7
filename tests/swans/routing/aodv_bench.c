#include "swans/routing/aodv_bench.h"

enum { DATA_PROTOCOL = 200 };

swans_network *bench_create(const char *options)
{
    return rig_create(
        test_format(
            "duration = 1000, placement = { {0, 0} }, mac = 'probe', routing = { model = 'aodv', jitter = 0, %s }",
            options),
        (swans_options){.threads = 1});
}

typedef struct {
    swans_ip header;
    const aodv_message *contents;
    aodv_unreachable lost;
} arrival;

static const aodv_message *make_message(const aodv_message *contents, const aodv_unreachable *lost)
{
    if (contents->kind == AODV_REQUEST)
        return swans_aodv_request_message(contents->request);
    if (contents->kind == AODV_REPLY)
        return swans_aodv_reply_message(contents->reply);
    return contents->kind == AODV_ERROR ? swans_aodv_error_message(contents->error, lost) : swans_aodv_ack_message();
}

static const swans_ip *make_control(swans_layer *layer, void *context)
{
    const arrival *given = context;
    const aodv_message *message = make_message(given->contents, &given->lost);
    const swans_packet *datagram = swans_udp_create(AODV_PORT, AODV_PORT, &message->packet);
    const swans_ip *packet = swans_ip_create(layer, given->header, datagram);
    swans_release(datagram);
    swans_release(&message->packet);
    return packet;
}

static void inject(swans_network *network, swans_address from, swans_address to, uint8_t ttl, arrival given)
{
    given.header = (swans_ip){.source = from, .destination = to, .protocol = SWANS_PROTOCOL_UDP, .ttl = ttl};
    probe_inject(network, 0, from, to, make_control, &given);
}

void bench_request(swans_network *network, swans_address from, uint8_t ttl, aodv_request request)
{
    inject(network, from, SWANS_BROADCAST, ttl,
           (arrival){.contents = &(aodv_message){.kind = AODV_REQUEST, .request = request}});
}

void bench_reply(swans_network *network, swans_address from, aodv_reply reply)
{
    inject(network, from, SELF, 1, (arrival){.contents = &(aodv_message){.kind = AODV_REPLY, .reply = reply}});
}

void bench_hello(swans_network *network, swans_address from, uint32_t sequence)
{
    aodv_reply hello = {.destination = from, .destination_sequence = sequence, .originator = from, .lifetime_ms = 2000};
    inject(network, from, SWANS_BROADCAST, 1,
           (arrival){.contents = &(aodv_message){.kind = AODV_REPLY, .reply = hello}});
}

void bench_error(swans_network *network, swans_address from, bool no_delete, aodv_unreachable lost)
{
    inject(network, from, SELF, 1,
           (arrival){.contents = &(aodv_message){.kind = AODV_ERROR, .error = {no_delete, 1}}, .lost = lost});
}

void bench_ack(swans_network *network, swans_address from)
{
    inject(network, from, SELF, 1, (arrival){.contents = &(aodv_message){.kind = AODV_REPLY_ACK}});
}

static const swans_ip *make_data(swans_layer *layer, void *header)
{
    return swans_ip_create(layer, *(swans_ip *)header, NULL);
}

void bench_data(swans_network *network, swans_address from, swans_address destination)
{
    probe_inject(network, 0, from, SELF, make_data,
                 &(swans_ip){.source = ORIGIN, .destination = destination, .protocol = DATA_PROTOCOL, .ttl = 60});
}

static void send_own(swans_layer *layer, void *header)
{
    swans_send(layer, *(swans_ip *)header, NULL);
}

void bench_send(swans_network *network, swans_address destination, uint8_t protocol)
{
    swans_ip header = {.destination = destination, .protocol = protocol};
    cr_assert_eq(swans_visit(network, 0, "aodv", send_own, &header, NULL), SWANS_OK);
}

swans_network *bench_on_route(const char *options)
{
    swans_network *network = bench_create(options);
    bench_request(network, WEST, 5, (aodv_request){.unknown_sequence = true, .hops = 1, .id = 1, TARGET, 0, ORIGIN, 5});
    bench_reply(network, EAST, (aodv_reply){.hops = 1, TARGET, 20, ORIGIN, 6000});
    rig_run_until(network, 0.1);
    return network;
}

/* Counts packets up to the one with this index, which it stores. */
static size_t search(swans_network *network, unsigned kind, size_t index, bench_record *found)
{
    const probe_record *sent = NULL;
    size_t total = probe_sent(network, 0, &sent);
    size_t count = 0;
    for (size_t i = 0; i < total && count <= index; i++) {
        const aodv_message *message = swans_aodv_message_of(sent[i].packet);
        *found = (bench_record){swans_seconds(sent[i].time), sent[i].to, sent[i].packet, message};
        count += (message ? message->kind : DATA) == kind;
    }
    return count;
}

size_t bench_count(swans_network *network, unsigned kind)
{
    return search(network, kind, SIZE_MAX, &(bench_record){0});
}

bench_record bench_sent(swans_network *network, unsigned kind, size_t index)
{
    bench_record found = {0};
    cr_assert_gt(search(network, kind, index, &found), index, "no packet %zu of kind %u was sent", index, kind);
    return found;
}

static void copy_route(swans_layer *layer, void *copy)
{
    aodv_route *wanted = copy;
    const aodv_route *entry = swans_aodv_entry(swans_aodv_of(layer), wanted->destination);
    *wanted = entry ? *entry : (aodv_route){0};
}

aodv_route bench_route(swans_network *network, swans_address destination)
{
    aodv_route route = {.destination = destination};
    cr_assert_eq(swans_visit(network, 0, "aodv", copy_route, &route, NULL), SWANS_OK);
    return route;
}
