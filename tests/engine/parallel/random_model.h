/* A seeded random model, written against an interface that both the engine and a plain serial reference
 * provide. Its delays are small, so ties and zero delays are everywhere. */
#ifndef TESTS_ENGINE_SYNC_RANDOM_MODEL_H
#define TESTS_ENGINE_SYNC_RANDOM_MODEL_H

#include <jist/jist.h>

enum { MOST_ACTORS = 48 };

typedef struct {
    uint64_t stream, timer;
    unsigned group;
    const struct world *all;
} actor;

/* `to` and the result of `spawn` are the kernel's names for actors. Delays count from the event's time. */
typedef struct {
    void (*make_groups)(unsigned count);
    uint64_t (*spawn)(const actor *state);
    void (*send)(uint64_t to, jist_time delay, int fuel);
    uint64_t (*arm)(jist_time delay, int fuel);
    bool (*cancel)(uint64_t timer);
    uint64_t (*self)(void);
    jist_time (*now)(void);
    void (*end)(void);
    void (*print)(const char *line);
} kernel;

typedef struct world {
    const kernel *on;
    uint64_t seed;
    jist_time lookahead;
    unsigned group_count, actor_count;
    bool may_end;
    /* Written during set-up alone. */
    uint64_t actors[MOST_ACTORS];
    unsigned groups[MOST_ACTORS];
} world;

world random_world(uint64_t seed, const kernel *on);
void set_up_world(void *all);
void act(actor *self, int fuel);

/* What the reference prints for this seed. */
const char *run_reference(uint64_t seed);

#endif
