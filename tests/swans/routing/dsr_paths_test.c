/* DSR with the path cache, and the salvaging that goes with it, on one node. */
#include "swans/routing/dsr_bench.h"

/* The route on which a packet leaves now, or "none". With `jitter = 0`. */
static const char *route_taken(swans_network *network, size_t to)
{
    const probe_record *sent = NULL;
    size_t before = probe_sent(network, 0, &sent);
    send_to(network, to);
    cr_assert_eq(probe_sent(network, 0, &sent), before + 1);
    const char *route = options_in(sent[before])->path.length ? text_of(options_in(sent[before])->path) : "none";
    rig_run_until(network, swans_seconds(sent[before].time) + 0.001);
    return route;
}

static swans_network *with_paths(const char *parameters)
{
    return alone(test_format("cache = 'path', jitter = 0, %s", parameters));
}

Test(dsr_paths, a_path_cache_holds_what_lies_ahead_and_never_joins_two_routes)
{
    for (int has_paths = 0; has_paths < 2; has_paths++) {
        swans_network *network = has_paths ? with_paths("") : alone("jitter = 0");
        hear_data(network, "9 1 2 3 4 5", 2);
        hear_data(network, "6 4 7", 1);
        cr_assert_str_eq(route_taken(network, 3), "0 1 2 3");
        cr_assert_str_eq(route_taken(network, 4), "0 6 4");
        cr_assert_str_eq(route_taken(network, 5), has_paths ? "0 1 2 3 4 5" : "0 6 4 5");
        cr_assert_str_eq(route_taken(network, 9), has_paths ? "none" : "0 1 9");
        swans_destroy(network);
    }
}

Test(dsr_paths, an_error_cuts_paths_short_at_the_link)
{
    swans_network *network = with_paths("");
    hear_data(network, "1 2 3 4", 1);
    hear_data(network, "6 3 2 7", 1);
    hear_routed(network, "2 8 9", 2, (dsr_options){.error = {address_of(2), address_of(9), address_of(3)}});
    cr_assert_str_eq(route_taken(network, 2), "0 1 2");
    cr_assert_str_eq(route_taken(network, 7), "0 6 3 2 7");
    cr_assert_str_eq(route_taken(network, 4), "none");
    swans_destroy(network);
}

Test(dsr_paths, overheard_paths_push_out_each_other_but_not_those_in_use_or_replied_along)
{
    swans_network *network = with_paths("secondary_paths = 2");
    hear_request(network, "20 21", 0, 0, 5);
    rig_run_until(network, 0.01);
    hear_data(network, "1 11", 1);
    cr_assert_str_eq(route_taken(network, 11), "0 1 11");
    hear_data(network, "2 12", 1);
    hear_data(network, "3 13", 1);
    hear_data(network, "4 14", 1);
    /* One that begins or extends another takes no place of its own. */
    hear_data(network, "4 14 15", 1);
    hear_data(network, "4 14", 1);
    cr_assert_str_eq(route_taken(network, 11), "0 1 11");
    cr_assert_str_eq(route_taken(network, 13), "0 3 13");
    cr_assert_str_eq(route_taken(network, 15), "0 4 14 15");
    cr_assert_str_eq(route_taken(network, 20), "0 21 20");
    cr_assert_str_eq(route_taken(network, 12), "none");
    swans_destroy(network);
}

Test(dsr_paths, paths_last_for_ever_unless_they_are_given_a_lifetime)
{
    for (int expires = 0; expires < 2; expires++) {
        swans_network *network = with_paths(expires ? "path_lifetime = 300" : "");
        hear_data(network, "1 2 3", 1);
        rig_run_until(network, 200);
        hear_data(network, "1 2", 1);
        rig_run_until(network, 350);
        cr_assert_str_eq(route_taken(network, 2), "0 1 2");
        cr_assert_str_eq(route_taken(network, 3), expires ? "none" : "0 1 2 3");
        swans_destroy(network);
    }
}

Test(dsr_paths, the_settings_of_one_cache_are_refused_with_the_other)
{
    static const char *const cases[][2] = {
        {"cache = 'path', link_lifetime = 5", "need cache = \"link\""},
        {"cache = 'path', used_link_lifetime = 5", "need cache = \"link\""},
        {"primary_paths = 5", "need cache = \"path\""},
        {"path_lifetime = 5", "need cache = \"path\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(rig_refusal(test_format("duration = 1, placement = { {0, 0} }, routing = { model = 'dsr', %s }",
                                                cases[i][0])),
                        cases[i][1]);
}

static swans_network *relay_with_no_route(const char *parameters)
{
    swans_network *network = with_paths(parameters);
    probe_set_unreachable(network, 0, address_of(2));
    hear_routed(network, "1 0 2 5", 1, (dsr_options){.salvage = 3});
    return network;
}

Test(dsr_paths, with_full_salvage_a_relay_asks_its_neighbours_once_and_keeps_the_packet)
{
    swans_network *network = relay_with_no_route("");
    const probe_record *sent = sent_by(network, 20, 3);
    assert_equal(options_in(sent[1])->error.unreachable, address_of(2));
    cr_assert(options_in(sent[2])->message == DSR_REQUEST && sent[2].packet->ttl == 1);
    hear_data(network, "6 7 5", 1);
    sent = sent_by(network, 21, 4);
    assert_path(sent[3], "0 6 7 5");
    assert_equal(options_in(sent[3])->salvage, 4);
    swans_destroy(network);

    network = relay_with_no_route("");
    sent_by(network, 31, 3);
    assert_equal(swans_result(network, "drops.no_route"), 1);
    swans_destroy(network);

    network = relay_with_no_route("salvage = 'basic'");
    sent_by(network, 1, 2);
    assert_equal(swans_result(network, "drops.link_broken"), 1);
    swans_destroy(network);
}

Test(dsr_paths, only_with_full_salvage_are_salvaged_routes_shortened_and_failed_errors_reported)
{
    for (int is_full = 0; is_full < 2; is_full++) {
        swans_network *network = with_paths(is_full ? "" : "salvage = 'basic'");
        probe_set_unreachable(network, 0, address_of(7));
        hear_routed(network, "1 2 0 5", 1, (dsr_options){.salvage = 1});
        hear_routed(network, "6 0 7", 1, (dsr_options){.error = {address_of(6), address_of(7), address_of(9)}});
        rig_run_until(network, 1);
        assert_equal(swans_result(network, "routing.dsr.gratuitous_replies"), is_full);
        assert_equal(swans_result(network, "routing.dsr.errors"), is_full);
        swans_destroy(network);
    }
}
