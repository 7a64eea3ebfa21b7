/* The choice of multipoint relays (8.3.1): a few neighbours that between them reach every node two hops away. */
#include "olsr.h"

#include <string.h>

/* In place of a target's index: this node or a member of N, and a neighbour on another interface only. */
enum { IS_NEAR = -1, IS_ON_OTHER_INTERFACE = -2 };

typedef struct {
    swans_address address;
    /* From 1. */
    int32_t target;
} known_node;

/* The nodes within two hops, by open addressing. Its size is known beforehand, so unlike a swans_table it never moves.
 */
typedef struct {
    known_node *slots;
    unsigned bits;
} known_nodes;

/* A member of N, with the members of N2 that it reaches. */
typedef struct {
    olsr_neighbour *neighbour;
    const int32_t *targets;
    uint32_t target_count, degree;
} candidate;

typedef struct {
    candidate *candidates;
    size_t candidate_count;
    /* The candidates' targets, one list after the other. */
    int32_t *targets;
    /* By target: how many candidates reach it, or zero once a relay does. */
    int32_t *ways;
} cover;

/* The `target` of a node, which is zero if it is new. */
static int32_t *target_of(known_nodes known, swans_address address)
{
    uint32_t slot = address * UINT32_C(0x9e3779b9) >> (32 - known.bits);
    while (known.slots[slot].address != address && known.slots[slot].address)
        slot = (slot + 1) & ((UINT32_C(1) << known.bits) - 1);
    known.slots[slot].address = address;
    return &known.slots[slot].target;
}

static void mark_neighbours(const olsr *self, unsigned interface, known_nodes known, cover *problem)
{
    jist_time now = jist_now();
    *target_of(known, self->address) = IS_NEAR;
    for (olsr_neighbour *each = NULL; (each = olsr_next_neighbour(self, each));) {
        if (each->symmetric_until <= now)
            continue;
        bool is_member = each->links[interface].symmetric_until > now;
        *target_of(known, each->address) = is_member ? IS_NEAR : IS_ON_OTHER_INTERFACE;
        if (is_member && each->willingness != OLSR_WILL_NEVER)
            problem->candidates[problem->candidate_count++] = (candidate){.neighbour = each};
    }
}

/* `most_nodes` is a bound on those within two hops. The inner loop has no branch, since none could be predicted. */
static void describe(const olsr *self, unsigned interface, size_t most_nodes, cover *problem)
{
    known_nodes known = {.bits = 1};
    while ((size_t)1 << known.bits <= most_nodes + most_nodes / 4)
        known.bits++;
    known.slots = jist_alloc_zeroed(sizeof(known_node) << known.bits);
    mark_neighbours(self, interface, known, problem);
    int32_t *next = problem->targets, last_target = 0;
    for (candidate *each = problem->candidates; each < problem->candidates + problem->candidate_count; each++) {
        const olsr_link_set two_hop = each->neighbour->two_hop;
        uint32_t degree = 0;
        each->targets = next;
        for (uint32_t i = 0; i < two_hop.count; i++) {
            int32_t *target = target_of(known, two_hop.links[i].to), is_new = !*target;
            last_target += is_new;
            *next = *target += is_new * last_target;
            degree += *next != IS_NEAR;
            next += *next > 0;
        }
        each->target_count = (uint32_t)(next - each->targets);
        each->degree = degree;
    }
    jist_free(known.slots, sizeof(known_node) << known.bits);
    memset(problem->ways, 0, ((size_t)last_target + 1) * sizeof *problem->ways);
    for (const int32_t *target = problem->targets; target < next; target++)
        problem->ways[*target]++;
}

static void choose(const cover *problem, const candidate *relay)
{
    relay->neighbour->is_relay = true;
    for (uint32_t i = 0; i < relay->target_count; i++)
        problem->ways[relay->targets[i]] = 0;
}

static bool is_only_way(const cover *problem, const candidate *each)
{
    for (uint32_t i = 0; i < each->target_count; i++)
        if (problem->ways[each->targets[i]] == 1)
            return true;
    return false;
}

/* Step 4: by willingness, then by nodes newly covered, then by degree. NULL when all are covered. */
static const candidate *most_useful(const cover *problem)
{
    const candidate *best = NULL;
    uint64_t best_rank = 0;
    for (const candidate *each = problem->candidates; each < problem->candidates + problem->candidate_count; each++) {
        uint64_t uncovered = 0;
        for (uint32_t i = 0; i < each->target_count; i++)
            uncovered += problem->ways[each->targets[i]] != 0;
        uint64_t rank = (uint64_t)each->neighbour->willingness << 56 | uncovered << 28 | each->degree;
        if (uncovered && rank > best_rank) {
            best = each;
            best_rank = rank;
        }
    }
    return best;
}

/* A relay that was chosen for an earlier interface serves this one too. */
static void solve(const cover *problem)
{
    for (const candidate *each = problem->candidates; each < problem->candidates + problem->candidate_count; each++)
        if (each->neighbour->is_relay || each->neighbour->willingness == OLSR_WILL_ALWAYS || is_only_way(problem, each))
            choose(problem, each);
    for (const candidate *best; (best = most_useful(problem));)
        choose(problem, best);
}

void swans_olsr_choose_relays(olsr *self)
{
    self->are_relays_stale = false;
    if (!self->neighbours.count)
        return;
    size_t room = 1;
    for (olsr_neighbour *each = NULL; (each = olsr_next_neighbour(self, each));) {
        each->is_relay = false;
        room += each->two_hop.count;
    }
    candidate *candidates = jist_alloc(self->neighbours.count * sizeof *candidates);
    int32_t *numbers = jist_alloc(2 * room * sizeof *numbers);
    for (unsigned interface = 0; interface < self->interface_count; interface++) {
        cover problem = {.candidates = candidates, .targets = numbers, .ways = numbers + room};
        describe(self, interface, room + self->neighbours.count, &problem);
        solve(&problem);
    }
    jist_free(numbers, 2 * room * sizeof *numbers);
    jist_free(candidates, self->neighbours.count * sizeof *candidates);
}
