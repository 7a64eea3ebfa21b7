/* Congestion control (RFC 5681) with NewReno's recovery (RFC 6582). */
#include "transport/tcp/socket.h"

enum { MOST_LIMITED_TRANSMITS = 2 };

/* RFC 5681, 3.1. */
static uint32_t initial_window(const swans_tcp *self)
{
    uint32_t mss = mss_of(self);
    uint32_t segments = config_of(self)->initial_window;
    return mss * (segments ? segments : mss > 2190 ? 2 : mss > 1095 ? 3 : 4);
}

static void grow(tcp_congestion *state, uint32_t bytes)
{
    state->cwnd = lesser(state->cwnd + bytes, LARGEST_CWND);
}

static uint32_t halved(const swans_tcp *self, uint32_t flight)
{
    return greater(flight / 2, 2 * mss_of(self));
}

void swans_tcp_congestion_start(swans_tcp *self, bool syn_was_lost)
{
    self->congestion.cwnd = syn_was_lost ? mss_of(self) : initial_window(self);
    self->congestion.ssthresh = LARGEST_CWND;
}

uint32_t swans_tcp_congestion_allowance(swans_tcp *self)
{
    tcp_congestion *state = &self->congestion;
    /* 4.1: after a pause, the window starts afresh. */
    if (!flight_size(self) && jist_now() - state->last_sent > self->timers.rto)
        state->cwnd = lesser(state->cwnd, initial_window(self));
    /* 3.2, step 1: for new data only. */
    bool may_exceed = state->duplicates && !state->in_recovery && self->out.next == self->out.highest &&
                      config_of(self)->limited_transmit;
    uint32_t extra = may_exceed ? lesser(state->duplicates, MOST_LIMITED_TRANSMITS) : 0;
    return greater(state->cwnd, mss_of(self)) + extra * mss_of(self);
}

/* RFC 6582, 3.2, step 3. Only the first partial ACK restarts the timer, so that many losses end in a timeout
 * instead of taking a round trip each. */
static bool recover(swans_tcp *self, uint32_t bytes)
{
    tcp_congestion *state = &self->congestion;
    uint32_t mss = mss_of(self);
    if (!precedes(self->out.unacknowledged, state->recover)) {
        state->cwnd = lesser(state->ssthresh, greater(flight_size(self), mss) + mss);
        state->in_recovery = false;
        return true;
    }
    state->cwnd = greater(state->cwnd - lesser(state->cwnd, bytes) + (bytes >= mss ? mss : 0), mss);
    swans_tcp_send_oldest(self);
    bool is_first = !state->had_partial_ack;
    state->had_partial_ack = true;
    return is_first;
}

bool swans_tcp_congestion_acked(swans_tcp *self, uint32_t bytes)
{
    tcp_congestion *state = &self->congestion;
    state->duplicates = 0;
    if (state->in_recovery)
        return recover(self, bytes);
    /* It follows along, so that it cannot wrap round and seem to be ahead. */
    if (precedes(state->recover, self->out.unacknowledged))
        state->recover = self->out.unacknowledged - 1;
    uint32_t mss = mss_of(self);
    grow(state,
         state->cwnd < state->ssthresh ? lesser(bytes, mss) : lesser(bytes, greater(mss * mss / state->cwnd, 1)));
    return true;
}

void swans_tcp_congestion_duplicate(swans_tcp *self)
{
    tcp_congestion *state = &self->congestion;
    if (state->in_recovery) {
        grow(state, mss_of(self));
        return;
    }
    /* Up to `recover`, duplicates may only be the echo of our own retransmissions. */
    if (++state->duplicates != config_of(self)->duplicate_acks || !precedes(state->recover, self->out.unacknowledged))
        return;
    /* What limited transmit sent beyond the window does not count. */
    state->ssthresh = halved(self, lesser(flight_size(self), state->cwnd));
    state->cwnd = state->ssthresh + state->duplicates * mss_of(self);
    state->recover = self->out.highest;
    state->in_recovery = true;
    state->had_partial_ack = false;
    swans_count(self->layer, COUNT_FAST_RETRANSMITS, 1);
    swans_tcp_send_oldest(self);
}

/* A repeated timeout leaves ssthresh as it is, and one during recovery, when the flight is inflated, does
 * not raise it. */
void swans_tcp_congestion_timeout(swans_tcp *self)
{
    tcp_congestion *state = &self->congestion;
    if (!self->timers.retries)
        state->ssthresh = lesser(halved(self, flight_size(self)), state->in_recovery ? state->ssthresh : LARGEST_CWND);
    state->cwnd = mss_of(self);
    state->recover = self->out.highest;
    state->in_recovery = false;
    state->duplicates = 0;
}
