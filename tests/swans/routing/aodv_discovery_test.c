#include "swans/routing/aodv_bench.h"

enum { TCP = 6, UDP = SWANS_PROTOCOL_UDP };

static aodv_request seeking(swans_address destination, uint32_t sequence, uint32_t id)
{
    return (aodv_request){.hops = 1, .id = id, destination, sequence, ORIGIN, 5 + id};
}

Test(aodv_discovery, rings_widen_then_back_off_and_the_packets_are_dropped)
{
    static const struct {
        double time;
        uint8_t ttl;
    } expected[] = {{0, 1}, {0.24, 3}, {0.64, 5}, {1.2, 7}, {1.92, 35}, {4.72, 35}, {10.32, 35}};
    swans_network *network = bench_create("");
    bench_send(network, TARGET, UDP);
    bench_send(network, TARGET, UDP);
    rig_run_until(network, 21.5);
    assert_equal(swans_result(network, "routing.aodv.failed_discoveries"), 0);
    rig_run_until(network, 21.53);
    assert_equal(swans_result(network, "drops.no_route"), 2);
    assert_equal(bench_count(network, AODV_REQUEST), 7);
    for (size_t i = 0; i < 7; i++) {
        bench_record sent = bench_sent(network, AODV_REQUEST, i);
        assert_near(sent.time, expected[i].time, 1e-9);
        assert_equal(sent.packet->ttl, expected[i].ttl);
        assert_equal(sent.message->request.id, i + 1);
        assert_equal(sent.message->request.originator_sequence, i + 1);
        cr_assert(sent.message->request.unknown_sequence);
    }
    swans_destroy(network);
}

Test(aodv_discovery, a_reply_releases_the_newest_packets_in_order)
{
    swans_network *network = bench_create("buffer = 3");
    for (int i = 0; i < 5; i++)
        bench_send(network, TARGET, (uint8_t)(100 + i));
    bench_reply(network, EAST, (aodv_reply){.hops = 1, TARGET, 20, SELF, 6000});
    rig_run_until(network, 5);
    assert_equal(swans_result(network, "drops.buffer_full"), 2);
    assert_equal(bench_count(network, AODV_REQUEST), 1);
    for (size_t i = 0; i < 3; i++) {
        assert_equal(bench_sent(network, DATA, i).packet->protocol, 102 + i);
        assert_equal(bench_sent(network, DATA, i).to, EAST);
    }
    swans_destroy(network);
}

Test(aodv_discovery, a_lost_route_gives_the_first_ring_and_the_number_to_beat)
{
    swans_network *network = bench_on_route("");
    rig_run_until(network, 7);
    bench_send(network, TARGET, TCP);
    bench_record sent = bench_sent(network, AODV_REQUEST, 1);
    assert_equal(sent.packet->ttl, 4);
    assert_equal(sent.message->request.destination_sequence, 21);
    cr_assert(sent.message->request.gratuitous && !sent.message->request.unknown_sequence);
    swans_destroy(network);
}

Test(aodv_discovery, a_long_lost_route_gets_one_ring_before_the_whole_network_is_asked)
{
    swans_network *network = bench_create("");
    bench_reply(network, EAST, (aodv_reply){.hops = 9, TARGET, 20, SELF, 1000});
    rig_run_until(network, 2);
    bench_send(network, TARGET, UDP);
    rig_run_until(network, 4);
    assert_equal(bench_sent(network, AODV_REQUEST, 0).packet->ttl, 12);
    assert_equal(bench_sent(network, AODV_REQUEST, 1).packet->ttl, 35);
    swans_destroy(network);
}

Test(aodv_discovery, with_hellos_the_first_ring_reaches_past_the_neighbours)
{
    static const struct {
        const char *options;
        uint8_t ttl;
    } cases[] = {{"hello = true", 2}, {"hello = true, ttl_start = 1", 1}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        swans_network *network = bench_create(cases[i].options);
        bench_send(network, TARGET, UDP);
        assert_equal(bench_sent(network, AODV_REQUEST, 0).packet->ttl, cases[i].ttl);
        swans_destroy(network);
    }
}

Test(aodv_discovery, a_first_ring_that_is_cut_to_the_diameter_is_counted)
{
    swans_network *network = bench_create("ttl_start = 50");
    bench_send(network, ORIGIN, UDP);
    assert_equal(swans_result(network, "routing.aodv.beyond_diameter"), 1);
    bench_reply(network, EAST, (aodv_reply){.hops = 254, TARGET, 20, SELF, 1000});
    bench_reply(network, EAST, (aodv_reply){.hops = 32, TARGET + 1, 20, SELF, 1000});
    rig_run_until(network, 2);
    bench_send(network, TARGET, UDP);
    bench_send(network, TARGET + 1, UDP);
    rig_run_until(network, 2.1);
    for (size_t i = 0; i < 3; i++)
        assert_equal(bench_sent(network, AODV_REQUEST, i).packet->ttl, 35);
    assert_equal(swans_result(network, "routing.aodv.beyond_diameter"), 2);
    swans_destroy(network);
}

Test(aodv_discovery, a_reply_whose_hop_count_would_wrap_is_counted_and_discarded)
{
    swans_network *network = bench_create("");
    bench_reply(network, EAST, (aodv_reply){.hops = 254, TARGET, 20, SELF, 6000});
    bench_reply(network, WEST, (aodv_reply){.hops = 255, TARGET, 21, SELF, 6000});
    aodv_route route = bench_route(network, TARGET);
    cr_assert(route.next_hop == EAST && route.hops == 255);
    assert_equal(swans_result(network, "routing.aodv.hop_overflows"), 1);
    swans_destroy(network);
}

Test(aodv_discovery, no_second_holds_more_requests_than_the_limit)
{
    swans_network *network = bench_create("");
    for (swans_address i = 0; i < 25; i++)
        bench_send(network, TARGET + i, UDP);
    rig_run_until(network, 100);
    assert_equal(bench_count(network, AODV_REQUEST), 25 * 7);
    for (size_t i = 10; i < 25 * 7; i++)
        assert_between(bench_sent(network, AODV_REQUEST, i).time - bench_sent(network, AODV_REQUEST, i - 10).time,
                       0.999, 100);
    assert_equal(swans_result(network, "drops.no_route"), 25);
    swans_destroy(network);
}

Test(aodv_discovery, a_request_is_passed_on_once_while_it_has_hops_left)
{
    swans_network *network = bench_create("jitter = 0.01");
    bench_request(network, WEST, 3, seeking(TARGET, 0, 1));
    bench_request(network, NORTH, 3, seeking(TARGET, 0, 1));
    bench_request(network, WEST, 1, seeking(TARGET, 0, 2));
    rig_run_until(network, 1);
    assert_equal(bench_count(network, AODV_REQUEST), 1);
    bench_record sent = bench_sent(network, AODV_REQUEST, 0);
    assert_between(sent.time, 1e-9, 0.01);
    assert_equal(sent.packet->ttl, 2);
    assert_equal(sent.message->request.hops, 2);
    aodv_route back = bench_route(network, ORIGIN);
    cr_assert(back.valid && back.next_hop == WEST && back.hops == 2 && back.sequence == 7);
    assert_near(swans_seconds(back.expires), 5.6 - 2 * 0.08, 1e-9);
    cr_assert(bench_route(network, NORTH).valid);
    swans_destroy(network);
}

Test(aodv_discovery, the_destination_raises_its_number_to_the_one_asked_for)
{
    swans_network *network = bench_create("");
    bench_request(network, WEST, 3, seeking(SELF, 9, 1));
    bench_request(network, WEST, 3, seeking(SELF, 4, 2));
    rig_run_until(network, 1);
    for (size_t i = 0; i < 2; i++) {
        bench_record sent = bench_sent(network, AODV_REPLY, i);
        aodv_reply reply = sent.message->reply;
        cr_assert(sent.to == WEST && reply.hops == 0 && reply.destination_sequence == 9 && reply.lifetime_ms == 20000);
    }
    assert_equal(bench_count(network, AODV_REQUEST), 0);
    swans_destroy(network);
}

Test(aodv_discovery, a_node_with_a_fresh_route_answers_and_can_tell_the_destination)
{
    swans_network *network = bench_on_route("");
    aodv_request request = seeking(TARGET, 20, 2);
    request.gratuitous = true;
    bench_request(network, NORTH, 3, request);
    rig_run_until(network, 1);
    bench_record answer = bench_sent(network, AODV_REPLY, 1);
    aodv_reply reply = answer.message->reply;
    cr_assert(answer.to == NORTH && reply.hops == 2 && reply.destination_sequence == 20 && reply.lifetime_ms == 5900);
    bench_record gift = bench_sent(network, AODV_REPLY, 2);
    reply = gift.message->reply;
    cr_assert(gift.to == EAST && reply.destination == ORIGIN && reply.originator == TARGET);
    cr_assert(reply.hops == 2 && reply.destination_sequence == 7);
    assert_equal(bench_count(network, AODV_REQUEST), 1);
    swans_destroy(network);
}

Test(aodv_discovery, a_node_does_not_answer_if_stale_or_forbidden_or_asked_by_its_next_hop)
{
    swans_network *network = bench_on_route("");
    bench_request(network, NORTH, 3, seeking(TARGET, 21, 2));
    aodv_request request = seeking(TARGET, 3, 3);
    request.destination_only = true;
    bench_request(network, NORTH, 3, request);
    bench_request(network, EAST, 3, seeking(TARGET, 20, 4));
    rig_run_until(network, 1);
    assert_equal(bench_count(network, AODV_REPLY), 1);
    assert_equal(bench_count(network, AODV_REQUEST), 4);
    assert_equal(bench_sent(network, AODV_REQUEST, 2).message->request.destination_sequence, 20);
    swans_destroy(network);
}

Test(aodv_discovery, newer_beats_shorter_even_as_the_number_wraps)
{
    static const struct {
        swans_address from;
        uint32_t sequence;
        uint8_t hops;
        swans_address chosen;
    } offers[] = {{EAST, UINT32_MAX, 4, EAST},     {WEST, UINT32_MAX, 4, EAST}, {WEST, UINT32_MAX, 3, WEST},
                  {EAST, UINT32_MAX - 1, 1, WEST}, {NORTH, 0, 9, NORTH},        {WEST, UINT32_MAX, 1, NORTH}};
    swans_network *network = bench_create("");
    for (size_t i = 0; i < sizeof offers / sizeof *offers; i++) {
        bench_reply(network, offers[i].from,
                    (aodv_reply){.hops = offers[i].hops, TARGET, offers[i].sequence, SELF, 6000});
        assert_equal(bench_route(network, TARGET).next_hop, offers[i].chosen);
    }
    swans_destroy(network);
}

Test(aodv_discovery, a_reply_that_teaches_nothing_still_reaches_its_originator)
{
    swans_network *network = bench_on_route("");
    bench_request(network, NORTH, 3, (aodv_request){.destination_only = true, .id = 1, TARGET, 0, NORTH, 1});
    bench_reply(network, EAST, (aodv_reply){.hops = 1, TARGET, 20, NORTH, 6000});
    rig_run_until(network, 1);
    assert_equal(bench_sent(network, AODV_REPLY, 1).to, NORTH);
    swans_destroy(network);
}

/* Whether a request that comes from WEST at this time is heeded. */
static bool heeds_west(swans_network *network, double time, uint32_t id)
{
    rig_run_until(network, time);
    bench_request(network, WEST, 1, seeking(TARGET, 0, id));
    return bench_route(network, ORIGIN).sequence == 5 + id;
}

Test(aodv_discovery, a_neighbour_that_the_mac_cannot_give_a_reply_is_blacklisted_for_a_time)
{
    swans_network *network = bench_create("");
    probe_set_unreachable(network, 0, WEST);
    bench_request(network, WEST, 3, seeking(SELF, 0, 1));
    cr_assert_not(heeds_west(network, 16.7, 10));
    cr_assert(heeds_west(network, 16.9, 11));
    swans_destroy(network);
}

Test(aodv_discovery, the_blacklist_lasts_for_each_ring_and_each_retry)
{
    static const struct {
        const char *options;
        double seconds;
    } cases[] = {{"rreq_retries = 0", 4 * 2.8},
                 {"ttl_start = 35", 2 * 2.8},
                 {"ttl_start = 9", 3 * 2.8},
                 {"net_diameter = 5", 4 * 0.4},
                 {"blacklist_timeout = 5.6", 5.6}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        swans_network *network = bench_create(cases[i].options);
        probe_set_unreachable(network, 0, WEST);
        bench_request(network, WEST, 3, seeking(SELF, 0, 1));
        cr_assert_not(heeds_west(network, cases[i].seconds - 0.01, 10), "%s", cases[i].options);
        cr_assert(heeds_west(network, cases[i].seconds + 0.01, 11), "%s", cases[i].options);
        swans_destroy(network);
    }
}

Test(aodv_discovery, a_missing_acknowledgement_blacklists_until_it_comes)
{
    swans_network *network = bench_create("reply_ack = 'always'");
    bench_request(network, WEST, 3, seeking(SELF, 0, 1));
    cr_assert(bench_sent(network, AODV_REPLY, 0).message->reply.wants_ack);
    cr_assert(heeds_west(network, 0.04, 2));
    cr_assert_not(heeds_west(network, 0.06, 3));
    bench_ack(network, WEST);
    cr_assert(heeds_west(network, 0.07, 4));
    bench_reply(network, EAST, (aodv_reply){.wants_ack = true, 1, TARGET, 20, SELF, 6000});
    assert_equal(bench_sent(network, AODV_REPLY_ACK, 0).to, EAST);
    swans_destroy(network);
}
