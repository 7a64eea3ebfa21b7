/* Finding a worker's earliest input time from the EOTs of the others. The numbered rules are those of sync.h. */
#include "parallel/published.h"
#include "parallel/sync.h"

/* If messages spoil this many readings in a row, the thread had better try another worker first. */
enum { MOST_READINGS = 4 };

/* The least EOT of a worker's neighbours, and the index of the neighbour that has it. */
typedef struct {
    jist_time eot;
    uint8_t neighbour;
} least_eot;

HOT_INLINE uint32_t read_deliveries(const jist_sim *sim, const published_eot *published, bool is_seeded)
{
    stall_if(sim, is_seeded);
    return atomic_load_explicit(&published->deliveries, memory_order_acquire);
}

/* Rule 3: returns false if a neighbour was sent messages during the reading. */
HOT_INLINE bool read_neighbours_once(const jist_sim *sim, const neighbour_list *neighbours, least_eot *result,
                                     bool is_seeded)
{
    /* These are copied, because the compiler would load them anew after each atomic load. */
    const neighbour *first = neighbours->items;
    const neighbour *end = first + neighbours->count;
    jist_time max_travel_time = sim->space.max_travel_time;

    /* The counts only rise, so their sum stays the same only if each count does. */
    uint32_t deliveries = 0;
    jist_time least = JIST_END;
    const neighbour *slowest = first;
    for (const neighbour *other = first; other != end; other++) {
        const published_eot *published = other->published;
        deliveries += read_deliveries(sim, published, is_seeded);
        /* Most of those that do not touch the reader are ruled out by the EOT that holds in all directions. */
        stall_if(sim, is_seeded);
        if (read_time(&published->anywhere) >= least - other->least_travel_time)
            continue;
        jist_time eot = read_neighbour_eot(sim, other, published, max_travel_time, is_seeded);
        slowest = eot < least ? other : slowest;
        least = earlier(least, eot);
    }
    result->eot = least;
    result->neighbour = least == JIST_END ? NOT_BLOCKED : (uint8_t)(slowest - first);
    if (end - first < 2)
        return true;

#pragma GCC unroll 4
    for (const neighbour *other = first; other != end; other++)
        deliveries -= read_deliveries(sim, other->published, is_seeded);
    return deliveries == 0;
}

HOT_INLINE bool read_until_unspoilt(const jist_sim *sim, const neighbour_list *neighbours, least_eot *least,
                                    bool is_seeded)
{
    for (unsigned reading = 0; reading < MOST_READINGS; reading++)
        if (read_neighbours_once(sim, neighbours, least, is_seeded))
            return true;
    return false;
}

/* The reading is compiled twice, so that real cores pay nothing for what virtual ones must be told. */
__attribute__((noinline)) static bool read_on_virtual_core(const jist_sim *sim, const neighbour_list *neighbours,
                                                           least_eot *least)
{
    /* No load of a reading depends on another, so a processor fetches their cache lines together. */
    for (unsigned i = 0; i < neighbours->count; i++)
        fetch_ahead(sim, neighbours->items[i].published, i);
    return read_until_unspoilt(sim, neighbours, least, sim->team.is_seeded);
}

HOT_INLINE bool read_neighbours(const jist_sim *sim, const neighbour_list *neighbours, least_eot *least)
{
    if (UNLIKELY(sim->team.virtual_cores))
        return read_on_virtual_core(sim, neighbours, least);
    return read_until_unspoilt(sim, neighbours, least, false);
}

uint8_t jist_update_eit(worker *self, jist_time wanted)
{
    jist_sim *sim = self->sim;
    const worker_shared *own = shared_of(self);
    const neighbour_list *neighbours = &own->neighbours;
    fetch_ahead(sim, &own->inbox, neighbours->count);

    /* Rule 4: an LBTS is valid only together with EOTs that are read after it. */
    jist_time far_eot = neighbours->has_far ? known_far_eot(sim, neighbours) : JIST_END;
    least_eot near = {.neighbour = NOT_BLOCKED};
    if (!read_neighbours(sim, neighbours, &near))
        return NOT_BLOCKED;
    bool only_lbts_blocks = neighbours->has_far && far_eot <= wanted && near.eot > wanted;
    if (only_lbts_blocks) {
        jist_time old_far_eot = far_eot;
        far_eot = jist_far_eot(sim, neighbours, wanted);
        if (far_eot > old_far_eot && !read_neighbours(sim, neighbours, &near))
            return NOT_BLOCKED;
    }

    self->sync.eit = later(self->sync.eit, earlier(near.eot, far_eot));
    jist_receive_messages(self);
    if (far_eot < near.eot && near.eot > wanted)
        return BLOCKED_BY_LBTS;
    return near.neighbour;
}
