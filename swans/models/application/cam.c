/* Cooperative awareness messages, sent by the rules of ETSI EN 302 637-2, 6.1.3. */
#include "awareness.h"

enum { PROTOCOL = 252, REPEATS_AT_SHORT_GAP = 3 };
#define USUAL_GAP SWANS_SECOND
#define HEADING_CHANGE (4 * M_PI / 180)
#define PLACE_CHANGE 4.0
#define SPEED_CHANGE 0.5

typedef struct {
    awareness common;
    /* As of the last message. */
    swans_point place, velocity;
    /* After which one is sent even if nothing has changed, and how many more go at that. */
    jist_time gap;
    unsigned repeats;
} cam;

static const swans_parameter parameters[] = {AWARENESS_PARAMETERS("true"), {0}};

static const swans_counter counters[] = {
    [SENT] = {"cam.sent", "messages handed to the link"},
    [RECEIVED] = {"cam.received", "messages heard"},
    {0},
};

static const swans_statistic statistics[] = {
    [DELIVERY_BY_DISTANCE] = {"cam.delivery_by_distance", DELIVERY_BY_DISTANCE_ROW},
    [GAPS] = {"cam.gap", GAPS_ROW},
    {0},
};

static void start(swans_layer *layer)
{
    cam *self = (cam *)layer;
    start_awareness(&self->common);
    self->gap = USUAL_GAP;
    swans_schedule(layer, swans_random_time(0, MEASUREMENT_PERIOD), 0, 0);
}

static bool has_changed(const cam *self, swans_point velocity)
{
    swans_point last = self->velocity;
    /* Adding 0 keeps a vehicle that stands from having turned by atan2(0, -0). */
    double turn = atan2(last.x * velocity.y - last.y * velocity.x, last.x * velocity.x + last.y * velocity.y + 0.0);
    return swans_distance_at(&self->common.layer, jist_now(), self->place, swans_own_height(&self->common.layer)) >
               PLACE_CHANGE ||
           fabs(turn) > HEADING_CHANGE || fabs(hypot(velocity.x, velocity.y) - hypot(last.x, last.y)) > SPEED_CHANGE;
}

static void check(swans_layer *layer, unsigned kind, uint32_t value)
{
    (void)kind;
    (void)value;
    cam *self = (cam *)layer;
    swans_schedule(layer, MEASUREMENT_PERIOD, 0, 0);
    if (((const awareness_config *)swans_config(layer))->dcc)
        measure_congestion(&self->common);
    if (time_to_gate(&self->common))
        return;
    swans_point velocity = swans_own_velocity(layer);
    jist_time elapsed = self->common.has_sent ? jist_now() - self->common.last_sent : USUAL_GAP;
    if (self->common.has_sent && has_changed(self, velocity)) {
        self->gap = elapsed < USUAL_GAP ? elapsed : USUAL_GAP;
        self->repeats = REPEATS_AT_SHORT_GAP;
    } else if (elapsed < self->gap) {
        return;
    } else if (self->repeats && !--self->repeats) {
        self->gap = USUAL_GAP;
    }
    self->place = swans_own_position(layer);
    self->velocity = velocity;
    broadcast_awareness(&self->common, PROTOCOL);
}

static const swans_model model = {
    SWANS_APPLICATION,
    "cam",
    "one-hop broadcasts when a vehicle's place, speed or heading has changed, by ETSI's rules",
    parameters,
    counters,
    sizeof(awareness_config),
    sizeof(cam),
    NULL,
    start,
    stop_awareness,
    check,
    PROTOCOL,
    receive_awareness,
    .self_contained = true,
    .statistics = statistics,
    .suit_radio = suit_awareness,
};
SWANS_REGISTER(model);
