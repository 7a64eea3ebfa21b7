#include "swans/transport/tcp_peer.h"

Test(tcp_states, a_segment_for_no_connection_is_reset_unless_it_is_a_reset)
{
    tcp_peer peer = peer_create("");
    peer_send(&peer, SYN, 7, 0, "");
    peer_send(&peer, ACK, 7, 30, "abc");
    peer_send(&peer, RST, 7, 0, "");
    assert_heard(&peer, "RA 0 8, R 30 0");
    assert_equal(swans_result(peer.network, "drops.no_port"), 3);
    peer_finish(&peer);
}

Test(tcp_states, only_a_reset_that_acknowledges_the_syn_refuses)
{
    tcp_peer peer = peer_create("");
    user_connect(&peer);
    assert_equal(peer_last(&peer)->mss, MSS);
    peer_send(&peer, RST, 0, 0, "");
    peer_send(&peer, RST | ACK, 0, 9, "");
    peer_send(&peer, SYN | ACK, 1, 9, "");
    assert_heard(&peer, "S 1 0, R 9 0");
    assert_state(&peer, SYN_SENT);
    peer_send(&peer, RST | ACK, 0, 2, "");
    assert_state(&peer, CLOSED);
    assert_equal(swans_tcp_take_error(peer.socket), SWANS_TCP_REFUSED);
    assert_equal(swans_tcp_error_of(peer.socket), SWANS_TCP_NO_ERROR);
    peer_finish(&peer);
}

Test(tcp_states, an_unanswered_syn_backs_off_and_gives_up)
{
    tcp_peer peer = peer_create("syn_retries = 3");
    user_connect(&peer);
    assert_heard(&peer, "S 1 0");
    for (int wait = 1; wait <= 8; wait *= 2) {
        peer_wait(&peer, wait - 0.02);
        assert_heard(&peer, "");
        assert_state(&peer, SYN_SENT);
        peer_wait(&peer, 0.02);
        assert_heard(&peer, wait < 8 ? "S 1 0" : "");
    }
    assert_equal(swans_tcp_error_of(peer.socket), SWANS_TCP_TIMED_OUT);
    peer_finish(&peer);
}

Test(tcp_states, the_backlog_holds_half_open_and_unaccepted_connections)
{
    tcp_peer peer = peer_create("");
    user_listen(&peer, 2);
    for (peer.port = 1; peer.port <= 3; peer.port++)
        peer_send(&peer, SYN, 1, 0, "");
    assert_heard(&peer, "SA 1 2, SA 1 2");
    cr_assert_not(peer_last(&peer)->has_scale);
    assert_equal(swans_result(peer.network, "drops.tcp_backlog"), 1);
    cr_assert_null(swans_tcp_accept(peer.socket, NULL, NULL));
    for (peer.port = 2; peer.port; peer.port--)
        peer_send(&peer, ACK, 2, 2, "");
    assert_equal(swans_tcp_readable(peer.socket), 2);
    swans_tcp *accepted = swans_tcp_accept(peer.socket, NULL, NULL);
    assert_equal(swans_tcp_peer(accepted).port, 2);
    assert_equal(swans_tcp_local(accepted).address, address_of(0));
    peer.port = 3;
    peer_send(&peer, SYN, 1, 0, "");
    user_call(&peer, swans_tcp_close);
    assert_heard(&peer, "SA 1 2, R 2 0, R 2 0");
    assert_equal(swans_tcp_state_of(accepted), SWANS_TCP_ESTABLISHED);
    peer_finish(&peer);
}

Test(tcp_states, a_reset_frees_a_place_in_the_backlog)
{
    tcp_peer peer = peer_create("");
    user_listen(&peer, 1);
    peer_send(&peer, SYN, 1, 0, "");
    peer_send(&peer, SYN, 1, 0, "");
    peer_send(&peer, ACK, 2, 9, "");
    peer_send(&peer, RST, 2, 0, "");
    peer_send(&peer, SYN, 50, 0, "");
    assert_heard(&peer, "SA 1 2, SA 1 2, R 9 0, SA 1 51");
    peer_finish(&peer);
}

Test(tcp_states, both_ends_open_and_close_at_once)
{
    tcp_peer peer = peer_create("msl = 5");
    user_connect(&peer);
    peer_send(&peer, SYN, 1, 0, "");
    assert_state(&peer, SYN_RECEIVED);
    peer_send(&peer, SYN | ACK, 1, 2, "");
    assert_state(&peer, ESTABLISHED);
    user_call(&peer, swans_tcp_shutdown_send);
    peer_send(&peer, FIN | ACK, 2, 2, "");
    assert_state(&peer, CLOSING);
    peer_send(&peer, ACK, 3, 3, "");
    assert_heard(&peer, "S 1 0, SA 1 2, A 2 2, FA 2 2, A 3 3");
    peer_wait(&peer, 9);
    peer_send(&peer, FIN | ACK, 2, 3, "");
    assert_heard(&peer, "A 3 3");
    peer_wait(&peer, 9.9);
    assert_state(&peer, TIME_WAIT);
    peer_wait(&peer, 0.1);
    assert_state(&peer, CLOSED);
    assert_equal(swans_tcp_error_of(peer.socket), SWANS_TCP_NO_ERROR);
    peer_finish(&peer);
}

Test(tcp_states, closing_first_still_receives_and_a_later_syn_reopens)
{
    tcp_peer peer = peer_established("");
    user_call(&peer, swans_tcp_shutdown_send);
    assert_state(&peer, FIN_WAIT_1);
    assert_equal(user_write(&peer, 1), 0);
    peer_send(&peer, ACK, 2, 3, "");
    peer_wait(&peer, 1000);
    assert_state(&peer, FIN_WAIT_2);
    peer_send(&peer, FIN | ACK, 2, 3, "abc");
    assert_state(&peer, TIME_WAIT);
    cr_assert_str_eq(user_read(&peer, 9), "abc");
    user_listen(&peer, 1);
    peer_send(&peer, SYN, 3, 0, "");
    peer_send(&peer, SYN, 70, 0, "");
    assert_heard(&peer, "FA 2 2, A 3 6, A 3 6, SA 1 71");
    peer_finish(&peer);
}

Test(tcp_states, closing_second_still_sends)
{
    tcp_peer peer = peer_established("");
    peer_send(&peer, FIN | ACK, 2, 2, "");
    assert_state(&peer, CLOSE_WAIT);
    cr_assert(swans_tcp_receive_ended(peer.socket));
    user_write(&peer, 5);
    user_call(&peer, swans_tcp_shutdown_send);
    peer_send(&peer, ACK, 3, 7, "");
    assert_state(&peer, LAST_ACK);
    peer_wait(&peer, 1);
    peer_send(&peer, ACK, 3, 8, "");
    assert_state(&peer, CLOSED);
    assert_heard(&peer, "A 2 3, A 2+5 3, FA 7 3, FA 7 3");
    peer_finish(&peer);
}

Test(tcp_states, stray_segments_get_an_ack_and_only_an_exact_reset_counts)
{
    tcp_peer peer = peer_established("");
    peer_send(&peer, RST, 900000, 0, "");
    assert_heard(&peer, "");
    peer_send(&peer, RST, 9, 0, "");
    peer_send(&peer, SYN, 9, 0, "");
    peer_send(&peer, ACK, 2, 9, "acknowledges what was never sent");
    peer_send(&peer, ACK, 900000, 2, "beyond the window");
    assert_heard(&peer, "A 2 2, A 2 2, A 2 2, A 2 2");
    assert_equal(swans_result(peer.network, "drops.tcp_unacceptable"), 5);
    peer_send(&peer, RST, 2, 0, "");
    assert_equal(swans_tcp_error_of(peer.socket), SWANS_TCP_RESET);
    peer_finish(&peer);
}

Test(tcp_states, bytes_that_nobody_will_read_reset_a_closed_socket)
{
    tcp_peer peer = peer_established("");
    peer_send(&peer, ACK, 2, 2, "abc");
    user_call(&peer, swans_tcp_close);
    assert_heard(&peer, "A 2 5, R 2 0");
    peer_finish(&peer);

    peer = peer_established("");
    user_call(&peer, swans_tcp_close);
    peer_send(&peer, ACK, 2, 3, "abc");
    assert_heard(&peer, "FA 2 2, R 3 0");
    peer_finish(&peer);
}

Test(tcp_states, a_closed_socket_holds_its_port_until_the_fin_timeout)
{
    tcp_peer peer = peer_established("fin_timeout = 5");
    user_call(&peer, swans_tcp_close);
    peer_send(&peer, ACK, 2, 3, "");
    peer_wait(&peer, 4.9);
    user_connect(&peer);
    cr_assert_null(peer.socket);
    peer_wait(&peer, 0.1);
    user_connect(&peer);
    assert_heard(&peer, "FA 2 2, S 1 0");
    peer_finish(&peer);
}
