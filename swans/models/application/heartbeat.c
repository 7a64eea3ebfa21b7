/* Neighbour discovery by beacons. */
#include <swans/swans.h>

enum { PROTOCOL = 253 };
enum { SENT, RECEIVED, FOUND, LOST };

typedef struct {
    uint32_t size, lifetime;
    swans_range interval;
    jist_time shortest, longest;
} heartbeat_config;

/* An entry is the low 24 bits of a neighbour's address, above the beats that it has left. */
enum { BEAT_BITS = 8, BEAT_MASK = (1 << BEAT_BITS) - 1, INLINE_CAPACITY = 14 };

typedef struct {
    swans_layer layer;
    /* The capacity is 0 while the table is inline, which spares each beacon's receivers a cache miss. */
    uint32_t count, capacity;
    union {
        uint32_t few[INLINE_CAPACITY], *many;
    } table;
} heartbeat;

#define PARAMETER(...) SWANS_PARAMETER(heartbeat_config, __VA_ARGS__)
static const swans_parameter parameters[] = {
    PARAMETER(size, SWANS_INTEGER, "0", 0, 65515, "bytes", "of a beacon's payload"),
    PARAMETER(interval, SWANS_RANGE, "[2, 5]", 1e-6, SWANS_MAX_SECONDS, "s", "drawn before each beacon"),
    PARAMETER(lifetime, SWANS_INTEGER, "5", 1, BEAT_MASK, "beacons",
              "of one's own, after which a silent neighbour is lost"),
    {0},
};

static const swans_counter counters[] = {
    [SENT] = {"heartbeat.sent", "beacons handed to the network layer"},
    [RECEIVED] = {"heartbeat.received", "beacons heard"},
    [FOUND] = {"heartbeat.found", "neighbours added to a table"},
    [LOST] = {"heartbeat.lost", "neighbours that fell silent"},
    {0},
};

static const char *configure(void *settings)
{
    heartbeat_config *config = settings;
    config->shortest = swans_ticks(config->interval.low);
    config->longest = swans_ticks(config->interval.high);
    return NULL;
}

static uint32_t *neighbours_of(heartbeat *self)
{
    return self->capacity ? self->table.many : self->table.few;
}

static void stop(swans_layer *layer)
{
    heartbeat *self = (heartbeat *)layer;
    if (self->capacity)
        jist_free(self->table.many, self->capacity * sizeof(uint32_t));
}

static void schedule_beat(swans_layer *layer)
{
    const heartbeat_config *config = swans_config(layer);
    swans_schedule(layer, swans_random_time(config->shortest, config->longest), 0, 0);
}

static void beat(swans_layer *layer, unsigned kind, uint32_t value)
{
    (void)kind;
    (void)value;
    heartbeat *self = (heartbeat *)layer;
    const heartbeat_config *config = swans_config(layer);
    const swans_packet *payload = config->size ? swans_payload(NULL, config->size) : NULL;
    swans_count(layer, SENT, 1);
    swans_send(layer, (swans_ip){.destination = SWANS_BROADCAST, .protocol = PROTOCOL, .ttl = 1}, payload);
    swans_release(payload);
    schedule_beat(layer);

    uint32_t *neighbours = neighbours_of(self);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        neighbours[kept] = neighbours[i] - 1;
        kept += (neighbours[kept] & BEAT_MASK) != 0;
    }
    swans_count(layer, LOST, self->count - kept);
    self->count = kept;
}

static void receive(swans_layer *layer, const swans_ip *packet, swans_hop from)
{
    (void)from;
    heartbeat *self = (heartbeat *)layer;
    swans_count(layer, RECEIVED, 1);
    uint32_t *neighbours = neighbours_of(self);
    uint32_t entry = packet->source << BEAT_BITS | ((const heartbeat_config *)swans_config(layer))->lifetime;
    for (uint32_t i = 0; i < self->count; i++) {
        if ((neighbours[i] ^ entry) <= BEAT_MASK) {
            neighbours[i] = entry;
            return;
        }
    }
    if (self->count == (self->capacity ? self->capacity : INLINE_CAPACITY)) {
        neighbours = memcpy(jist_alloc(2 * self->count * sizeof entry), neighbours, self->count * sizeof entry);
        stop(layer);
        self->table.many = neighbours;
        self->capacity = 2 * self->count;
    }
    neighbours[self->count++] = entry;
    swans_count(layer, FOUND, 1);
}

static const swans_model model = {
    SWANS_APPLICATION,
    "heartbeat",
    "broadcasts beacons and keeps a table of neighbours",
    parameters,
    counters,
    sizeof(heartbeat_config),
    sizeof(heartbeat),
    configure,
    schedule_beat,
    stop,
    beat,
    PROTOCOL,
    receive,
    .self_contained = true,
};
SWANS_REGISTER(model);
