#include "swans/routing/aodv_bench.h"

static bool lists(bench_record error, swans_address destination, uint32_t sequence)
{
    for (unsigned i = 0; i < error.message->error.count; i++)
        if (error.message->unreachable[i].destination == destination)
            return error.message->unreachable[i].sequence == sequence;
    return false;
}

Test(aodv_maintenance, use_keeps_routes_alive_then_they_expire_and_are_deleted)
{
    swans_network *network = bench_on_route("");
    for (int second = 2; second <= 10; second += 2) {
        rig_run_until(network, second);
        bench_data(network, WEST, TARGET);
    }
    static const swans_address used[] = {ORIGIN, WEST, EAST, TARGET};
    static const double times[] = {19.9, 20.1, 69.9, 70.1};
    for (size_t step = 0; step < 4; step++) {
        rig_run_until(network, times[step]);
        for (size_t i = 0; i < 4; i++) {
            aodv_route route = bench_route(network, used[i]);
            assert_equal(route.valid, step == 0);
            assert_equal(route.destination, step < 3 ? used[i] : 0);
        }
    }
    assert_equal(bench_count(network, DATA), 5);
    assert_equal(bench_count(network, AODV_ERROR), 0);
    swans_destroy(network);
}

Test(aodv_maintenance, a_number_is_kept_as_long_as_a_neighbour_may_hold_the_route)
{
    static const struct {
        const char *options;
        double seconds;
    } cases[] = {{"my_route_timeout = 100", 100},
                 {"active_route_timeout = 3, net_diameter = 255", 40.8},
                 {"my_route_timeout = 100, delete_period = 15", 15}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        swans_network *network = bench_on_route(cases[i].options);
        bench_error(network, EAST, false, (aodv_unreachable){TARGET, 21});
        rig_run_until(network, cases[i].seconds);
        assert_equal(bench_route(network, TARGET).sequence, 21);
        rig_run_until(network, cases[i].seconds + 0.2);
        assert_equal(bench_route(network, TARGET).destination, 0);
        swans_destroy(network);
    }
}

Test(aodv_maintenance, data_that_comes_another_way_does_not_keep_the_way_back_alive)
{
    swans_network *network = bench_on_route("");
    rig_run_until(network, 5);
    bench_data(network, NORTH, TARGET);
    rig_run_until(network, 11);
    cr_assert_not(bench_route(network, ORIGIN).valid);
    swans_destroy(network);
}

Test(aodv_maintenance, a_break_is_told_to_the_one_precursor_and_empties_the_queue)
{
    swans_network *network = bench_on_route("");
    probe_set_unreachable(network, 0, EAST);
    for (int i = 0; i < 3; i++)
        bench_data(network, WEST, TARGET);
    rig_run_until(network, 1);
    bench_record error = bench_sent(network, AODV_ERROR, 0);
    cr_assert(error.to == WEST && error.message->error.count == 2 && lists(error, TARGET, 21));
    cr_assert(!bench_route(network, TARGET).valid && bench_route(network, ORIGIN).valid);
    assert_equal(swans_result(network, "drops.retry_limit"), 1);
    assert_equal(swans_result(network, "drops.link_broken"), 2);
    swans_destroy(network);
}

Test(aodv_maintenance, a_break_of_many_routes_takes_several_errors)
{
    swans_network *network = bench_on_route("");
    for (swans_address i = 1; i < 300; i++)
        bench_reply(network, EAST, (aodv_reply){.hops = 1, TARGET + i, 20, ORIGIN, 6000});
    rig_run_until(network, 0.5);
    probe_set_unreachable(network, 0, EAST);
    bench_data(network, WEST, TARGET);
    rig_run_until(network, 1);
    assert_equal(bench_sent(network, AODV_ERROR, 0).message->error.count, 255);
    assert_equal(bench_sent(network, AODV_ERROR, 1).message->error.count, 301 - 255);
    swans_destroy(network);
}

Test(aodv_maintenance, an_error_counts_only_from_the_next_hop_and_is_broadcast_to_several)
{
    swans_network *network = bench_on_route("");
    bench_data(network, NORTH, TARGET);
    bench_error(network, NORTH, false, (aodv_unreachable){TARGET, 30});
    cr_assert(bench_route(network, TARGET).valid);
    bench_error(network, EAST, false, (aodv_unreachable){TARGET, 25});
    rig_run_until(network, 1);
    bench_record error = bench_sent(network, AODV_ERROR, 0);
    cr_assert(error.to == SWANS_BROADCAST && error.packet->ttl == 1 && lists(error, TARGET, 25));
    cr_assert_not(bench_route(network, TARGET).valid);
    swans_destroy(network);
}

Test(aodv_maintenance, an_error_never_lowers_a_number)
{
    swans_network *network = bench_on_route("");
    bench_error(network, EAST, false, (aodv_unreachable){TARGET, 0});
    bench_reply(network, NORTH, (aodv_reply){.hops = 1, TARGET, 20, SELF, 6000});
    aodv_route route = bench_route(network, TARGET);
    cr_assert(!route.valid && route.sequence == 21);
    swans_destroy(network);
}

Test(aodv_maintenance, an_error_that_forbids_deletion_is_only_passed_on)
{
    swans_network *network = bench_on_route("");
    bench_error(network, EAST, true, (aodv_unreachable){TARGET, 21});
    cr_assert(bench_sent(network, AODV_ERROR, 0).message->error.no_delete);
    cr_assert(bench_route(network, TARGET).valid);
    swans_destroy(network);
}

Test(aodv_maintenance, data_with_no_route_causes_errors_up_to_the_limit)
{
    swans_network *network = bench_create("");
    for (int i = 0; i < 15; i++)
        bench_data(network, WEST, TARGET);
    rig_run_until(network, 1);
    assert_equal(bench_count(network, AODV_ERROR), 10);
    bench_data(network, WEST, TARGET);
    assert_equal(bench_sent(network, AODV_ERROR, 10).to, WEST);
    assert_equal(swans_result(network, "drops.no_route"), 16);
    swans_destroy(network);
}

Test(aodv_maintenance, a_source_keeps_a_failed_packet_but_not_for_ever)
{
    swans_network *network = bench_create("rreq_ratelimit = 100");
    probe_set_unreachable(network, 0, EAST);
    bench_send(network, TARGET, 200);
    for (uint32_t i = 1; i < 100; i++) {
        bench_reply(network, EAST, (aodv_reply){.hops = 1, TARGET, i, SELF, 6000});
        rig_run_until(network, i * 0.01);
    }
    assert_equal(bench_count(network, DATA), 64);
    assert_equal(swans_result(network, "drops.retry_limit"), 1);
    swans_destroy(network);
}

static swans_network *begin_repair(void)
{
    swans_network *network = bench_on_route("local_repair = true");
    probe_set_unreachable(network, 0, EAST);
    bench_data(network, WEST, TARGET);
    bench_data(network, WEST, TARGET);
    rig_run_until(network, 0.2);
    bench_data(network, WEST, TARGET);
    bench_record request = bench_sent(network, AODV_REQUEST, 1);
    cr_assert(request.packet->ttl == 4 && request.message->request.destination_sequence == 21);
    cr_assert_not(lists(bench_sent(network, AODV_ERROR, 0), TARGET, 21));
    return network;
}

Test(aodv_maintenance, a_repair_saves_the_packets_and_reports_a_longer_route)
{
    swans_network *network = begin_repair();
    bench_reply(network, NORTH, (aodv_reply){.hops = 2, TARGET, 21, SELF, 6000});
    rig_run_until(network, 1);
    for (size_t i = 1; i <= 3; i++)
        assert_equal(bench_sent(network, DATA, i).to, NORTH);
    bench_record error = bench_sent(network, AODV_ERROR, 1);
    cr_assert(error.to == WEST && error.message->error.no_delete && lists(error, TARGET, 21));
    swans_destroy(network);
}

Test(aodv_maintenance, a_failed_repair_ends_in_an_error)
{
    swans_network *network = begin_repair();
    rig_run_until(network, 10);
    bench_record error = bench_sent(network, AODV_ERROR, 1);
    cr_assert(error.to == WEST && !error.message->error.no_delete && lists(error, TARGET, 21));
    assert_equal(bench_count(network, AODV_REQUEST), 2);
    assert_equal(swans_result(network, "drops.no_route"), 3);
    swans_destroy(network);
}

Test(aodv_maintenance, hellos_go_only_while_the_node_carries_data)
{
    swans_network *network = bench_on_route("hello = true");
    rig_run_until(network, 2);
    assert_equal(swans_result(network, "routing.aodv.hellos"), 0);
    bench_data(network, WEST, TARGET);
    rig_run_until(network, 20);
    assert_equal(swans_result(network, "routing.aodv.hellos"), 10);
    bench_record hello = bench_sent(network, AODV_REPLY, 3);
    cr_assert(hello.to == SWANS_BROADCAST && hello.packet->ttl == 1 && hello.message->reply.lifetime_ms == 2000);
    assert_near(hello.time, 4, 1e-3);
    swans_destroy(network);
}

Test(aodv_maintenance, a_neighbour_that_falls_silent_is_lost)
{
    swans_network *network = bench_on_route("hello = true");
    bench_hello(network, EAST, 8);
    assert_equal(bench_route(network, EAST).sequence, 8);
    rig_run_until(network, 1);
    bench_data(network, EAST, SELF);
    rig_run_until(network, 4);
    bench_record error = bench_sent(network, AODV_ERROR, 0);
    assert_near(error.time, 3, 1e-3);
    cr_assert(lists(error, TARGET, 21) && lists(error, EAST, 9));
    swans_destroy(network);
}
