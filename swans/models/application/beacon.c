/* Broadcasts at a steady pace, as most studies of vehicles have them. */
#include "awareness.h"

enum { PROTOCOL = 250 };
enum { TIMER_BEACON, TIMER_MEASURE };

typedef struct {
    awareness_config common;
    swans_range interval;
} beacon_config;

static const swans_parameter parameters[] = {
    AWARENESS_PARAMETERS("false"),
    SWANS_PARAMETER(beacon_config, interval, SWANS_RANGE, "[0.095, 0.105]", 1e-6, SWANS_MAX_SECONDS, "s",
                    "drawn after each beacon; the first comes within one"),
    {0},
};

static const swans_counter counters[] = {
    [SENT] = {"beacon.sent", "messages handed to the link"},
    [RECEIVED] = {"beacon.received", "messages heard"},
    {0},
};

static const swans_statistic statistics[] = {
    [DELIVERY_BY_DISTANCE] = {"beacon.delivery_by_distance", DELIVERY_BY_DISTANCE_ROW},
    [GAPS] = {"beacon.gap", GAPS_ROW},
    {0},
};

static void start(swans_layer *layer)
{
    const beacon_config *config = swans_config(layer);
    start_awareness((awareness *)layer);
    swans_schedule(layer, swans_random_time(0, swans_ticks((config->interval.low + config->interval.high) / 2)),
                   TIMER_BEACON, 0);
    if (config->common.dcc)
        swans_schedule(layer, MEASUREMENT_PERIOD, TIMER_MEASURE, 0);
}

static void timer(swans_layer *layer, unsigned kind, uint32_t value)
{
    (void)value;
    awareness *self = (awareness *)layer;
    const beacon_config *config = swans_config(layer);
    if (kind == TIMER_MEASURE) {
        measure_congestion(self);
        swans_schedule(layer, MEASUREMENT_PERIOD, TIMER_MEASURE, 0);
    } else if (time_to_gate(self)) {
        swans_schedule(layer, time_to_gate(self), TIMER_BEACON, 0);
    } else {
        broadcast_awareness(self, PROTOCOL);
        swans_schedule(layer, swans_random_time(swans_ticks(config->interval.low), swans_ticks(config->interval.high)),
                       TIMER_BEACON, 0);
    }
}

static const swans_model model = {
    SWANS_APPLICATION,
    "beacon",
    "one-hop broadcasts directly above LLC",
    parameters,
    counters,
    sizeof(beacon_config),
    sizeof(awareness),
    NULL,
    start,
    stop_awareness,
    timer,
    PROTOCOL,
    receive_awareness,
    .self_contained = true,
    .statistics = statistics,
    .suit_radio = suit_awareness,
};
SWANS_REGISTER(model);
