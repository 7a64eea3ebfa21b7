/* What the one-hop broadcasts of vehicles share: their message, their statistics, and ETSI's congestion control. */
#ifndef SWANS_MODELS_APPLICATION_AWARENESS_H
#define SWANS_MODELS_APPLICATION_AWARENESS_H

#include <math.h>
#include <swans/swans.h>

enum { SENT, RECEIVED };
enum { DELIVERY_BY_DISTANCE, GAPS };

/* The busy ratio is measured over this, and the permitted share of the air follows it at every second measurement. */
#define MEASUREMENT_PERIOD (100 * SWANS_MILLISECOND)
/* A neighbour that has been silent for this long has left, and its return is no gap. */
#define LONGEST_GAP (5 * SWANS_SECOND)

typedef struct {
    uint32_t size, priority;
    double bin;
    bool gaps, dcc;
} awareness_config;

#define AWARENESS_PARAMETERS(usual_dcc)                                                                      \
    SWANS_PARAMETER(awareness_config, size, SWANS_INTEGER, "300", 20, 65535, "bytes", "directly above LLC"), \
        SWANS_PARAMETER(awareness_config, priority, SWANS_CHOICE, "best-effort", 0, 0, SWANS_PRIORITY_NAMES, \
                        "its class under EDCA"),                                                             \
        SWANS_PARAMETER(awareness_config, bin, SWANS_REAL, NULL, 1e-3, 1e9, "m",                             \
                        "turns on delivery by distance, in bins this wide"),                                 \
        SWANS_PARAMETER(awareness_config, gaps, SWANS_FLAG, "false", 0, 0, "",                               \
                        "times the gaps between receptions from each neighbour"),                            \
        SWANS_PARAMETER(awareness_config, dcc, SWANS_FLAG, usual_dcc, 0, 0, "", "ETSI's adaptive congestion control")

/* The rest of the two rows of a table of statistics, after their paths. */
#define DELIVERY_BY_DISTANCE_ROW \
    "receptions over the pairs of a message and another node", SWANS_RATIO_BY_DISTANCE, "m", 2000, .switched_by = "bin"
#define GAPS_ROW "between two receptions from one neighbour, up to 5 s", SWANS_HISTOGRAM, "s", 100, 0, 5, "gaps"

typedef struct {
    swans_packet packet;
    /* When it was made, and where its sender was. */
    jist_time time;
    swans_point place;
    double height;
} awareness_message;

typedef struct {
    swans_address address;
    jist_time expires;
} heard_neighbour;

/* A layer begins with this. */
typedef struct {
    swans_layer layer;
    swans_table neighbours;
    jist_time last_sent, next_sweep;
    /* For congestion control. The first two are as of the last measurement. */
    jist_time busy_time;
    float busy_ratio, smoothed_ratio, permitted_share;
    bool has_sent, is_second_measurement;
} awareness;

static const swans_packet_type awareness_type = {"awareness"};

static inline const char *suit_awareness(void *config, const swans_radio_config *radio)
{
    return ((awareness_config *)config)->dcc && !radio->standard
               ? "dcc needs the busy ratio of a standard radio, such as 802.11p"
               : NULL;
}

/* ETSI TS 102 687, 5.4. */
#define TARGET_BUSY_RATIO 0.68
#define LEAST_SHARE 0.0006
#define GREATEST_SHARE 0.03

static inline void start_awareness(awareness *self)
{
    self->permitted_share = (float)((LEAST_SHARE + GREATEST_SHARE) / 2);
}

static inline void measure_congestion(awareness *self)
{
    jist_time busy_time = swans_radio_busy_time(&self->layer, 0);
    double ratio = fmin((double)(busy_time - self->busy_time) / MEASUREMENT_PERIOD, 1);
    if (self->is_second_measurement) {
        self->smoothed_ratio = (float)((self->smoothed_ratio + (self->busy_ratio + ratio) / 2) / 2);
        double change = fmax(fmin(0.0012 * (TARGET_BUSY_RATIO - self->smoothed_ratio), 0.0005), -0.00025);
        self->permitted_share = (float)fmax(fmin(0.984 * self->permitted_share + change, GREATEST_SHARE), LEAST_SHARE);
    }
    self->is_second_measurement = !self->is_second_measurement;
    self->busy_time = busy_time;
    self->busy_ratio = (float)ratio;
}

/* How long congestion control still holds the next message back. It never holds one for more than a second after the
 * last. */
static inline jist_time time_to_gate(const awareness *self)
{
    enum { MAC_OVERHEAD = 38 };
    const awareness_config *config = swans_config(&self->layer);
    if (!config->dcc || !self->has_sent)
        return 0;
    const swans_radio_config *radio = swans_radio_config_of(&self->layer, 0);
    double gap = swans_seconds(radio->standard->air_time(radio, config->size + MAC_OVERHEAD, radio->rate)) /
                 self->permitted_share;
    jist_time opens = self->last_sent + swans_ticks(fmin(gap, 1));
    return opens > jist_now() ? opens - jist_now() : 0;
}

static inline void broadcast_awareness(awareness *self, uint8_t protocol)
{
    swans_layer *layer = &self->layer;
    const awareness_config *config = swans_config(layer);
    awareness_message *message = swans_packet_create(&awareness_type, sizeof *message, config->size, NULL);
    message->time = self->last_sent = jist_now();
    message->place = swans_own_position(layer);
    message->height = swans_own_height(layer);
    self->has_sent = true;
    swans_count(layer, SENT, 1);
    if (config->bin > 0)
        swans_count_listeners(layer, DELIVERY_BY_DISTANCE);
    swans_send(layer,
               (swans_ip){.destination = SWANS_BROADCAST,
                          .protocol = protocol,
                          .ttl = 1,
                          .priority = (uint8_t)config->priority,
                          .is_bare = true},
               &message->packet);
    swans_release(&message->packet);
}

static inline void note_gap(awareness *self, swans_address sender)
{
    jist_time now = jist_now();
    if (now >= self->next_sweep) {
        swans_table_expire(&self->neighbours, sizeof(heard_neighbour), offsetof(heard_neighbour, expires));
        self->next_sweep = now + LONGEST_GAP;
    }
    heard_neighbour *neighbour = swans_table_add(&self->neighbours, sender, sizeof *neighbour);
    if (neighbour->expires > now)
        swans_sample(&self->layer, GAPS, swans_seconds(now + LONGEST_GAP - neighbour->expires));
    neighbour->expires = now + LONGEST_GAP;
}

/* A reception belongs to the distance at which its pair was counted, when the message was made. */
static inline void receive_awareness(swans_layer *layer, const swans_ip *packet, swans_hop from)
{
    const awareness_config *config = swans_config(layer);
    const awareness_message *message = (const awareness_message *)packet->packet.payload;
    if (!message || message->packet.type != &awareness_type)
        return;
    swans_count(layer, RECEIVED, 1);
    if (config->gaps)
        note_gap((awareness *)layer, from.address);
    if (config->bin > 0 && message->time >= swans_warmup(layer))
        swans_sample(layer, DELIVERY_BY_DISTANCE,
                     swans_distance_at(layer, message->time, message->place, message->height));
}

static inline void stop_awareness(swans_layer *layer)
{
    swans_table_free(&((awareness *)layer)->neighbours, sizeof(heard_neighbour));
}

#endif
