/* BRP's choice of relays: a greedy cover of the peripheral nodes that a query has yet to reach. */
#include "zrp.h"

enum { WORD_BITS = 64 };

/* Members go by their index in the zone, so neighbour n is member n + 1. */
typedef struct {
    const zrp *node;
    const zrp_zone *zone;
    size_t neighbour_count, words;
    /* For each member, the set of neighbours that start a shortest path to it. */
    uint64_t *first_hops;
    /* The peripheral members that still need a relay. */
    uint32_t *open;
    size_t open_count;
} cover;

static uint64_t *first_hops_of(const cover *self, size_t member)
{
    return self->first_hops + member * self->words;
}

static bool serves(const cover *self, size_t neighbour, size_t member)
{
    return first_hops_of(self, member)[neighbour / WORD_BITS] >> neighbour % WORD_BITS & 1;
}

static void find_first_hops(cover *self, unsigned radius)
{
    const zrp_zone *zone = self->zone;
    for (size_t n = 0; n < self->neighbour_count; n++)
        first_hops_of(self, n + 1)[n / WORD_BITS] = UINT64_C(1) << n % WORD_BITS;
    for (size_t i = 1; i < zone->count && zone->members[i].distance < radius; i++) {
        const zrp_links *links = links_of(self->node, zone->members[i].address);
        for (size_t j = 0; links && j < links->count; j++) {
            const zrp_member *child = swans_zrp_member(zone, links->neighbours[j]);
            for (size_t word = 0; child->distance > zone->members[i].distance && word < self->words; word++)
                first_hops_of(self, (size_t)(child - zone->members))[word] |= first_hops_of(self, i)[word];
        }
    }
}

/* Searches from all senders at once. What lies within the radius of one has been checked by it. */
static void find_open_members(cover *self, unsigned radius, const swans_address *senders, size_t sender_count)
{
    const zrp_zone *zone = self->zone;
    /* One more than the hops from a sender, or zero. `open` serves as the queue until the search is over. */
    uint8_t *rank = jist_alloc_zeroed(zone->count);
    uint32_t *queue = self->open;
    size_t length = 0;
    for (uint32_t i = 0; i < zone->count; i++) {
        if (zone->members[i].distance < 2 && is_among(senders, sender_count, zone->members[i].address)) {
            rank[i] = 1;
            queue[length++] = i;
        }
    }
    for (size_t head = 0; head < length && rank[queue[head]] <= radius; head++) {
        const zrp_links *links = links_of(self->node, zone->members[queue[head]].address);
        for (size_t j = 0; links && j < links->count; j++) {
            const zrp_member *next = swans_zrp_member(zone, links->neighbours[j]);
            if (next && !rank[next - zone->members]) {
                rank[next - zone->members] = rank[queue[head]] + 1;
                queue[length++] = (uint32_t)(next - zone->members);
            }
        }
    }
    for (uint32_t i = 0; i < zone->count; i++)
        if (zone->members[i].distance == radius && !rank[i])
            self->open[self->open_count++] = i;
    jist_free(rank, zone->count);
}

/* Closes the members of the neighbour that serves most, and returns it. Ties go to the lowest address. */
static swans_address take_best_neighbour(cover *self)
{
    const zrp_member *neighbours = self->zone->members + 1;
    size_t best = 0;
    size_t most = 0;
    for (size_t n = 0; n < self->neighbour_count; n++) {
        size_t served = 0;
        for (size_t i = 0; i < self->open_count; i++)
            served += serves(self, n, self->open[i]);
        if (served > most || (served == most && neighbours[n].address < neighbours[best].address)) {
            best = n;
            most = served;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < self->open_count; i++)
        if (!serves(self, best, self->open[i]))
            self->open[kept++] = self->open[i];
    self->open_count = kept;
    return neighbours[best].address;
}

size_t swans_zrp_choose_relays(const zrp *self, const swans_address *senders, size_t sender_count,
                               swans_address *relays)
{
    unsigned radius = config_of(self)->radius;
    zrp_zone zone = swans_zrp_search(self, radius);
    cover work = {self, &zone, self->neighbours.count, self->neighbours.count / WORD_BITS + 1};
    size_t sets_size = zone.count * work.words * sizeof *work.first_hops;
    work.first_hops = jist_alloc_zeroed(sets_size);
    work.open = jist_alloc(zone.count * sizeof *work.open);
    find_open_members(&work, radius, senders, sender_count);
    if (work.open_count)
        find_first_hops(&work, radius);
    size_t count = 0;
    while (work.open_count)
        relays[count++] = take_best_neighbour(&work);
    /* Anything may lie behind a neighbour whose list has not come. */
    for (size_t n = 1; radius > 1 && n <= work.neighbour_count; n++) {
        swans_address neighbour = zone.members[n].address;
        if (!links_of(self, neighbour) && !is_among(senders, sender_count, neighbour))
            relays[count++] = neighbour;
    }
    jist_free(work.first_hops, sets_size);
    jist_free(work.open, zone.count * sizeof *work.open);
    swans_zrp_zone_free(&zone);
    return count;
}
