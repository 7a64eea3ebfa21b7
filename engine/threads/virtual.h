/* Virtual cores: all of a team's threads, emulated on one real thread. Each core has a stack and a clock, and the core
 * whose clock is earliest runs. The engine's real code runs on these cores, which serves two purposes:
 *
 *   JIST_PREDICT=N      predicts the time on N cores. A core's clock advances by the time that its work really took,
 *                       and by a measured cost for each shared cache line that it would have had to fetch. All cores
 *                       share one real cache, which slows events down as no real machine would. So their times are
 *                       scaled to the mean that JIST_PREDICT_EVENT_PS gives, which is that of a run on one thread.
 *   JIST_SCHEDULE=SEED  runs one schedule of many. Clocks advance at random, at every access to what is shared. */
#ifndef JIST_THREADS_VIRTUAL_H
#define JIST_THREADS_VIRTUAL_H

#include <jist/sim.h>

struct team_thread;
typedef struct virtual_cores virtual_cores;

/* A streamed read is one of several whose fetches overlap. A posted write is a plain store, which the core does not
 * wait for. Any other write is part of an atomic exchange. */
typedef enum { TOUCH_READ, TOUCH_STREAMED, TOUCH_POSTED, TOUCH_WRITE } touch_kind;

enum { MOST_UNSETTLED = 512 };

typedef struct {
    const void *line;
    touch_kind kind;
} line_access;

/* The running core's accesses since it last rested. No other core can tell before then, so they are settled only then,
 * while no clock runs. Noting one must cost next to nothing, since that time is charged as the engine's. The struct
 * `virtual_cores` begins with this. */
typedef struct {
    /* An access beyond `room` needs a step first. Under a seeded schedule every access does. */
    unsigned count, room;
    line_access items[MOST_UNSETTLED];
} unsettled_accesses;

/* From the environment: whether virtual cores are asked for, and what is wrong with that request, or NULL. */
bool jist_uses_virtual_cores(void);
const char *jist_virtual_error(void);

/* Core 0 is the thread that first uses the cores, and the other cores run `follow`. NULL if memory ran out. */
virtual_cores *jist_virtual_create(jist_sim *sim, void (*follow)(struct team_thread *));
void jist_virtual_free(virtual_cores *self);

uint64_t jist_virtual_draw(virtual_cores *self);

/* Brings the running core's clock up to date, and returns it. */
int64_t jist_virtual_now(virtual_cores *self);
/* Brings the running core's clock up to date, and lets the cores with earlier clocks run. */
void jist_virtual_step(virtual_cores *self);

/* Around a slice, in which this many events have run. */
void jist_virtual_begin_slice(virtual_cores *self);
void jist_virtual_end_slice(virtual_cores *self, uint64_t events);

/* For a cache line of the team, the LBTS or a worker's shared state. */
static inline void jist_virtual_touch(virtual_cores *self, const void *line, touch_kind kind)
{
    unsettled_accesses *unsettled = (unsettled_accesses *)(void *)self;
    if (__builtin_expect(unsettled->count >= unsettled->room, 0))
        jist_virtual_step(self);
    unsettled->items[unsettled->count++] = (line_access){.line = line, .kind = kind};
}

/* For other lines that another core has written: `single` lines one after another, and `streamed` lines whose
 * fetches overlap. */
void jist_virtual_fetch(virtual_cores *self, unsigned single, unsigned streamed);

/* Stands for polling: waits until a line that the core has read changes, or for a while. */
void jist_virtual_idle(virtual_cores *self, int64_t waited_ns);
/* Waits until jist_virtual_wake() is called for the running core. */
void jist_virtual_park(virtual_cores *self);
void jist_virtual_wake(virtual_cores *self, unsigned index);

#endif
