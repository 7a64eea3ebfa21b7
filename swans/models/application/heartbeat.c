/* Neighbour discovery by beacons. */
#include <swans/swans.h>

enum { PROTOCOL = 253 };
enum { SENT, RECEIVED, FOUND, LOST };

typedef struct {
    uint32_t size, lifetime;
    swans_range interval;
    jist_time shortest, longest;
} heartbeat_config;

/* An entry is the low 24 bits of a neighbour's address, above the beats that it has left. Those bits are inverted, so
 * that only the broadcast address could match a free entry, which is zero. */
enum { BEAT_BITS = 8, BEAT_MASK = (1 << BEAT_BITS) - 1, BUCKET_SIZE = 16 };

/* Loops over a whole bucket have no branches, and become vector instructions. */
typedef struct {
    uint32_t entries[BUCKET_SIZE];
} bucket;

typedef struct {
    swans_layer layer;
    /* There are 2 to this power buckets. A single one lies inline, which spares each beacon's receivers a cache miss.
     */
    uint32_t order;
    union {
        bucket one, *many;
    } table;
} heartbeat;

#define CHANGEABLE(...) SWANS_CHANGEABLE_PARAMETER(heartbeat_config, __VA_ARGS__)
#define PARAMETER(...) SWANS_PARAMETER(heartbeat_config, __VA_ARGS__)
static const swans_parameter parameters[] = {
    CHANGEABLE(size, SWANS_INTEGER, "0", 0, 65515, "bytes", "of a beacon's payload"),
    CHANGEABLE(interval, SWANS_RANGE, "[2, 5]", 1e-6, SWANS_MAX_SECONDS, "s", "drawn before each beacon"),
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

static bucket *buckets_of(heartbeat *self)
{
    return self->order ? self->table.many : &self->table.one;
}

static bucket *bucket_for(heartbeat *self, uint32_t entry)
{
    uint32_t hash = (entry >> BEAT_BITS) * 0x9e3779b1U;
    return self->order ? &self->table.many[hash >> (32 - self->order)] : &self->table.one;
}

static void stop(swans_layer *layer)
{
    heartbeat *self = (heartbeat *)layer;
    if (self->order)
        jist_free(self->table.many, sizeof(bucket) << self->order);
}

/* Returns false if the bucket is full. */
static bool add_entry(bucket *into, uint32_t entry)
{
    for (size_t i = 0; i < BUCKET_SIZE; i++) {
        if (!into->entries[i]) {
            into->entries[i] = entry;
            return true;
        }
    }
    return false;
}

/* Each bucket splits in two, so all fit. */
static void double_table(heartbeat *self)
{
    heartbeat larger = {.order = self->order + 1, .table.many = jist_alloc_zeroed(sizeof(bucket) << (self->order + 1))};
    const bucket *buckets = buckets_of(self);
    for (const bucket *old = buckets; old < buckets + ((size_t)1 << self->order); old++)
        for (size_t i = 0; i < BUCKET_SIZE; i++)
            if (old->entries[i])
                add_entry(bucket_for(&larger, old->entries[i]), old->entries[i]);
    stop(&self->layer);
    self->order = larger.order;
    self->table.many = larger.table.many;
}

/* Returns how many neighbours are lost. */
static uint32_t age_entries(bucket *own)
{
    uint32_t lost = 0;
    for (size_t i = 0; i < BUCKET_SIZE; i++) {
        int32_t beats = (int32_t)(own->entries[i] & BEAT_MASK);
        lost += beats == 1;
        own->entries[i] = beats > 1 ? own->entries[i] - 1 : 0;
    }
    return lost;
}

/* Returns whether the neighbour was there. */
static bool renew_entry(bucket *own, uint32_t entry)
{
    /* Counted from 1. At most one entry matches. */
    uint32_t place = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < BUCKET_SIZE; i++)
        place |= (i + 1) & -(uint32_t)(own->entries[i] >> BEAT_BITS == entry >> BEAT_BITS);
    if (place)
        own->entries[place - 1] = entry;
    return place;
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

    bucket *buckets = buckets_of(self);
    uint32_t lost = 0;
    for (size_t i = 0; i < (size_t)1 << self->order; i++)
        lost += age_entries(&buckets[i]);
    swans_count(layer, LOST, lost);
}

__attribute__((noinline)) static void add_neighbour(heartbeat *self, uint32_t entry)
{
    while (!add_entry(bucket_for(self, entry), entry))
        double_table(self);
    swans_count(&self->layer, FOUND, 1);
}

static void receive(swans_layer *layer, const swans_ip *packet, swans_hop from)
{
    (void)from;
    heartbeat *self = (heartbeat *)layer;
    uint32_t entry = ~packet->source << BEAT_BITS | ((const heartbeat_config *)swans_config(layer))->lifetime;
    swans_count(layer, RECEIVED, 1);
    /* No node has an address like the broadcast address, which would match every free entry. */
    if (entry >> BEAT_BITS && !renew_entry(bucket_for(self, entry), entry))
        add_neighbour(self, entry);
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
