/* One node, fed with messages. Nodes go by number, and the one under test is 0. */
#include "swans/routing/zrp/zrp_rig.h"

#define NODES(...)      \
    (const int[])       \
    {                   \
        __VA_ARGS__, -1 \
    }

typedef struct {
    /* Zero for a beacon. */
    zrp_kind kind;
    int from;
    /* For an update, the origin and then its neighbours. */
    const int *nodes, *relays;
    unsigned number, hops_left, position, target;
} message;

static swans_network *lone_node(const char *settings)
{
    return rig_create(test_format("duration = 1000, placement = { {0, 0} }, mac = 'probe',"
                                  "routing = { model = 'zrp', %s }",
                                  settings),
                      (swans_options){.threads = 1});
}

static zrp_path path_of(const int *nodes)
{
    zrp_path path = {0};
    for (; nodes && *nodes >= 0; nodes++)
        path.nodes[path.count++] = address_of((size_t)*nodes);
    return path;
}

static const zrp_links *links_from(const int *nodes, unsigned sequence)
{
    zrp_path path = path_of(nodes);
    zrp_links *links = swans_zrp_links_create(path.nodes[0], (uint16_t)sequence, path.count - 1);
    memcpy(links->neighbours, path.nodes + 1, links->count * sizeof(swans_address));
    return links;
}

static const swans_packet *body_of(const message *given)
{
    zrp_path path = path_of(given->nodes);
    if (given->kind == ZRP_UPDATE) {
        const zrp_links *links = links_from(given->nodes, given->number);
        const zrp_update *update = swans_zrp_update_create(links, given->hops_left);
        release_links(links);
        return &update->packet;
    }
    if (given->kind == ZRP_BORDERCAST) {
        zrp_path relays = path_of(given->relays);
        zrp_query fields = {
            .kind = given->kind, .id = given->number, .target = address_of(given->target), .relay_count = relays.count};
        return &swans_zrp_query_create(fields, &path, relays.nodes)->packet;
    }
    zrp_routed fields = {.kind = given->kind, .next_protocol = 200, .count = path.count, .position = given->position};
    return given->kind ? &swans_zrp_routed_create(fields, path.nodes, NULL)->packet : NULL;
}

static const swans_ip *make(swans_layer *layer, void *context)
{
    const message *given = context;
    const swans_packet *body = body_of(given);
    swans_ip header = {.source = address_of((size_t)given->from),
                       .destination = address_of(given->kind == ZRP_DATA ? given->target : 0),
                       .protocol = ZRP_PROTOCOL,
                       .ttl = 9};
    const swans_ip *packet = swans_ip_create(layer, header, body);
    swans_release(body);
    return packet;
}

static void hear(swans_network *network, message given)
{
    probe_inject(network, 0, address_of((size_t)given.from), address_of(0), make, &given);
}

static void hear_links(swans_network *network, const int *nodes)
{
    hear(network, (message){ZRP_UPDATE, nodes[0], nodes, .number = 1});
}

static void send_to_nine(swans_layer *layer, void *unused)
{
    (void)unused;
    swans_send(layer, (swans_ip){.destination = address_of(9), .protocol = 200}, NULL);
}

static void send_data(swans_network *network)
{
    cr_assert_eq(swans_visit(network, 0, "zrp", send_to_nine, NULL, NULL), SWANS_OK);
}

/* The bytes of a message, with each address as "@" and its node's number. */
static const char *spell(const swans_packet *packet)
{
    uint8_t bytes[256];
    cr_assert_leq(packet->size, sizeof bytes);
    swans_packet_write(packet, bytes);
    const char *text = "";
    for (size_t i = 0; i < packet->size; i++) {
        bool is_address = i + 3 < packet->size && memcmp(bytes + i, "\x0a\0\0", 3) == 0;
        i += is_address ? 3 : 0;
        text = test_format("%s%s%s%d", text, *text ? " " : "", is_address ? "@" : "", bytes[i] - is_address);
    }
    return text;
}

/* All messages of a kind that were sent by this time, with "; " between them. */
static const char *sent_by(swans_network *network, double seconds, zrp_kind kind)
{
    rig_run_until(network, seconds);
    const probe_record *records = NULL;
    size_t count = probe_sent(network, 0, &records);
    const char *all = "";
    for (size_t i = 0; i < count; i++) {
        const swans_packet *body = records[i].packet->packet.payload;
        const char *text = body ? spell(body) : "0";
        if (text[0] == '0' + (int)kind)
            all = test_format("%s%s%s", all, *all ? "; " : "", text);
    }
    return all;
}

#define assert_sent(network, seconds, kind, expected)                      \
    do {                                                                   \
        const char *sent_ = sent_by(network, seconds, kind);               \
        cr_assert_str_eq(sent_, expected, "these were sent: '%s'", sent_); \
    } while (0)

Test(zrp_messages, the_update_for_a_silent_neighbour_no_longer_lists_it)
{
    swans_network *network = lone_node("aggregate = false, first_beacon = 0, beacon_interval = 10, update_jitter = 0");
    rig_run_until(network, 1);
    hear(network, (message){.from = 1});
    assert_sent(network, 39, ZRP_UPDATE, "1 0 0 1 @0 @1");
    assert_sent(network, 41, ZRP_UPDATE, "1 0 0 1 @0 @1; 1 0 0 2 @0");
    assert_equal(swans_result(network, "routing.zrp.ndp.lost"), 1);
    assert_equal(swans_result(network, "routing.zrp.ndp.bytes_sent"), 5 * 20);
    assert_equal(swans_result(network, "routing.zrp.ndp.received"), 1);
    assert_equal(swans_result(network, "routing.zrp.iarp.bytes_sent"), 32 + 28);
    swans_destroy(network);
}

Test(zrp_messages, an_update_goes_on_if_it_is_newer_or_has_more_hops_left)
{
    swans_network *network = lone_node("aggregate = false, radius = 4, update_jitter = 0");
    static const unsigned copies[][2] = {{65000, 1}, {65000, 1}, {65000, 2}, {64999, 2}, {200, 1}, {201, 0}};
    for (size_t i = 0; i < 6; i++)
        hear(network, (message){ZRP_UPDATE, 1, NODES(5, 6), .number = copies[i][0], .hops_left = copies[i][1]});
    assert_sent(network, 1, ZRP_UPDATE, "1 2 0 1 @0 @1; 1 0 253 232 @5 @6; 1 1 253 232 @5 @6; 1 0 0 200 @5 @6");
    swans_destroy(network);
}

Test(zrp_messages, a_batch_holds_the_near_lists_and_names_each_address_once)
{
    swans_network *network = lone_node("radius = 3");
    hear_links(network, NODES(1, 0, 2));
    hear(network, (message){ZRP_UPDATE, 1, NODES(2, 1, 3), .number = 1});
    assert_sent(network, 6.9, ZRP_INDEXED_BATCH, "");
    assert_sent(network, 30, ZRP_INDEXED_BATCH, "3 3 0 2 @0 @1 @2 0 1 1 0 1 0 1 2 1 0 2");
    swans_destroy(network);
}

Test(zrp_messages, a_long_batch_is_split_between_lists)
{
    swans_network *network = lone_node("radius = 3, batch_size = 20");
    hear_links(network, NODES(1, 0, 2));
    assert_sent(network, 30, ZRP_BATCH, "2 0 0 1 0 1 0 1 @0 @1; 2 0 0 1 0 1 0 2 @1 @0 @2");
    swans_destroy(network);
}

/* Neighbour 2 leads to 5 and 6, 3 only to 6, and 4 only to 7. */
static swans_network *crossroads(const char *settings)
{
    swans_network *network = lone_node(settings);
    hear_links(network, NODES(1, 0));
    hear_links(network, NODES(2, 0, 5, 6));
    hear_links(network, NODES(3, 0, 6));
    hear_links(network, NODES(4, 0, 7));
    return network;
}

Test(zrp_messages, a_bordercast_names_the_fewest_relays_once)
{
    swans_network *network = crossroads("");
    for (int second = 1; second <= 2; second++) {
        hear(network, (message){ZRP_BORDERCAST, 1, NODES(1), NODES(0), 7, .target = 9});
        assert_sent(network, second, ZRP_BORDERCAST, "4 2 0 7 @9 @1 @0 @2 @4");
    }
    swans_destroy(network);
}

Test(zrp_messages, a_bordercast_spares_what_other_senders_have_covered)
{
    for (int cancel = 0; cancel <= 1; cancel++) {
        swans_network *network = crossroads(cancel ? "cancel_relays = true" : "");
        hear(network, (message){ZRP_BORDERCAST, 1, NODES(1), NODES(0), .target = 9});
        hear(network, (message){ZRP_BORDERCAST, 2, NODES(1, 2), NODES(5), .target = 9});
        assert_sent(network, 1, ZRP_BORDERCAST, cancel ? "" : "4 2 0 0 @9 @1 @0 @4");
        swans_destroy(network);
    }
}

Test(zrp_messages, a_node_that_is_named_late_still_relays_and_names_unknown_neighbours)
{
    swans_network *network = crossroads("");
    hear(network, (message){.from = 8});
    hear(network, (message){ZRP_BORDERCAST, 2, NODES(1, 2), NODES(5), .target = 9});
    assert_sent(network, 1, ZRP_BORDERCAST, "");
    hear(network, (message){ZRP_BORDERCAST, 4, NODES(1, 4), NODES(0), .target = 9});
    assert_sent(network, 2, ZRP_BORDERCAST, "4 3 0 0 @9 @1 @4 @0 @8");
    swans_destroy(network);
}

Test(zrp_messages, any_node_with_the_target_in_its_zone_replies)
{
    swans_network *network = crossroads("");
    hear(network, (message){ZRP_BORDERCAST, 1, NODES(8, 1), NODES(3), .target = 7});
    assert_sent(network, 1, ZRP_REPLY, "6 0 5 1 @8 @1 @0 @4 @7");
    assert_sent(network, 1, ZRP_BORDERCAST, "");
    swans_destroy(network);
}

Test(zrp_messages, packets_share_a_query_and_a_cached_route_until_an_error)
{
    swans_network *network = crossroads("");
    send_data(network);
    send_data(network);
    assert_sent(network, 0.5, ZRP_BORDERCAST, "4 1 0 0 @9 @0 @2 @4");
    hear(network, (message){ZRP_REPLY, 4, NODES(0, 4, 7, 9)});
    hear(network, (message){ZRP_REPLY, 2, NODES(0, 2, 5, 8, 9)});
    send_data(network);
    assert_sent(network, 5, ZRP_DATA, "8 200 4 1 @0 @4 @7 @9; 8 200 4 1 @0 @4 @7 @9; 8 200 4 1 @0 @4 @7 @9");
    hear(network, (message){ZRP_ERROR, 4, NODES(0, 4, 7)});
    send_data(network);
    assert_sent(network, 5.5, ZRP_BORDERCAST, "4 1 0 0 @9 @0 @2 @4; 4 1 0 1 @9 @0 @2");
    swans_destroy(network);
}

Test(zrp_messages, a_cached_route_expires)
{
    swans_network *network = crossroads("route_lifetime = 2");
    hear(network, (message){ZRP_REPLY, 4, NODES(0, 4, 7, 9)});
    rig_run_until(network, 2);
    send_data(network);
    assert_sent(network, 3, ZRP_DATA, "");
    assert_equal(swans_result(network, "routing.zrp.ierp.cache_hits"), 0);
    swans_destroy(network);
}

Test(zrp_messages, a_break_from_the_mac_is_reported_and_bypassed)
{
    swans_network *network = crossroads("");
    probe_set_unreachable(network, 0, address_of(2));
    for (int i = 0; i < 2; i++)
        hear(network, (message){ZRP_DATA, 1, NODES(1, 0, 2, 6, 9), .position = 1, .target = 9});
    assert_sent(network, 1, ZRP_DATA, "8 200 5 2 @1 @0 @2 @6 @9; 8 200 5 2 @1 @0 @3 @6 @9; 8 200 5 2 @1 @0 @3 @6 @9");
    assert_sent(network, 1, ZRP_ERROR, "7 0 3 0 @1 @0 @2; 7 0 3 0 @1 @0 @2");
    assert_sent(network, 1, ZRP_REPLY, "6 0 5 0 @1 @0 @3 @6 @9; 6 0 5 0 @1 @0 @3 @6 @9");
    assert_equal(swans_result(network, "routing.zrp.ndp.failed"), 1);
    swans_destroy(network);
}

Test(zrp_messages, a_detour_never_goes_back_through_a_visited_node)
{
    swans_network *network = crossroads("");
    hear(network, (message){ZRP_DATA, 4, NODES(4, 0, 8, 7, 9), .position = 1, .target = 9});
    assert_sent(network, 1, ZRP_DATA, "");
    assert_sent(network, 1, ZRP_ERROR, "7 0 3 0 @4 @0 @8");
    assert_equal(swans_result(network, "drops.link_broken"), 1);
    swans_destroy(network);
}

Test(zrp_messages, retries_back_off_and_then_the_packets_are_dropped)
{
    swans_network *network = crossroads("query_retries = 3, max_query_timeout = 3, buffer = 2");
    for (int i = 0; i < 3; i++)
        send_data(network);
    static const double queries_by[][2] = {{0.9, 1}, {2.9, 2}, {5.9, 3}, {8.9, 4}};
    for (size_t i = 0; i < 4; i++) {
        rig_run_until(network, queries_by[i][0]);
        assert_equal(swans_result(network, "routing.zrp.ierp.queries"), queries_by[i][1]);
    }
    assert_equal(swans_result(network, "drops.no_route"), 0);
    rig_run_until(network, 9);
    assert_equal(swans_result(network, "drops.no_route"), 2);
    assert_equal(swans_result(network, "drops.buffer_full"), 1);
    swans_destroy(network);
}

Test(zrp_messages, a_node_beyond_max_neighbours_is_counted)
{
    swans_network *network = crossroads("max_neighbours = 3");
    hear(network, (message){.from = 1});
    rig_run_until(network, 1);
    assert_equal(swans_result(network, "routing.zrp.ndp.found"), 3);
    assert_equal(swans_result(network, "routing.zrp.ndp.ignored"), 1);
    swans_destroy(network);
}

Test(zrp_messages, a_query_is_new_when_its_id_has_wrapped_on_the_wire)
{
    swans_network *network = crossroads("");
    hear(network, (message){ZRP_BORDERCAST, 1, NODES(1), NODES(0), 7, .target = 9});
    rig_run_until(network, 1);
    hear(network, (message){ZRP_BORDERCAST, 1, NODES(1), NODES(0), 7 + 65536, .target = 9});
    assert_sent(network, 2, ZRP_BORDERCAST, "4 2 0 7 @9 @1 @0 @2 @4; 4 2 0 7 @9 @1 @0 @2 @4");
    swans_destroy(network);
}

Test(zrp_messages, a_query_that_max_hops_stops_is_counted)
{
    swans_network *network = crossroads("max_hops = 2");
    hear(network, (message){ZRP_BORDERCAST, 1, NODES(1), NODES(3), 1, .target = 4});
    assert_sent(network, 1, ZRP_REPLY, "6 0 3 0 @1 @0 @4");
    assert_equal(swans_result(network, "routing.zrp.brp.too_far"), 0);
    /* Too far to answer, to relay, and to be here at all. */
    hear(network, (message){ZRP_BORDERCAST, 1, NODES(1), NODES(3), 2, .target = 7});
    hear(network, (message){ZRP_BORDERCAST, 1, NODES(8, 1), NODES(0), .target = 9});
    hear(network, (message){ZRP_BORDERCAST, 1, NODES(10, 8, 1), NODES(0), .target = 9});
    assert_sent(network, 2, ZRP_BORDERCAST, "");
    assert_equal(swans_result(network, "routing.zrp.ierp.replies"), 1);
    assert_equal(swans_result(network, "routing.zrp.brp.too_far"), 3);
    swans_destroy(network);
}
