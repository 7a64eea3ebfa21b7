/* The order of events as the manual defines it, in the plainest form: one unsorted list, searched for the
 * least key. It shares no code with the engine. */
#include "engine/parallel/random_model.h"
#include "support/files.h"

#include <stdlib.h>

enum { MOST = 1 << 16 };

typedef struct {
    int64_t key[4]; /* time, depth, sending group, that group's count of calls */
    uint64_t to, timer;
    int fuel;
} pending;

static struct {
    world all;
    actor actors[MOST];
    pending list[MOST], running;
    size_t actor_count, pending_count;
    int64_t counts[MOST_ACTORS + 1];
    uint64_t timers;
    bool setting_up;
    jist_time end;
    FILE *output;
} serial;

static void make_groups(unsigned count)
{
    (void)count;
}

static uint64_t spawn(const actor *state)
{
    cr_assert_lt(serial.actor_count, MOST);
    serial.actors[serial.actor_count] = *state;
    return serial.actor_count++;
}

static void send(uint64_t to, jist_time delay, int fuel)
{
    cr_assert_lt(serial.pending_count, MOST);
    /* Set-up belongs to a first group of its own. */
    unsigned group = serial.setting_up ? 0 : 1 + serial.actors[serial.running.to].group;
    int64_t depth = delay || serial.setting_up ? 0 : serial.running.key[1] + 1;
    serial.list[serial.pending_count++] =
        (pending){{serial.running.key[0] + delay, depth, group, serial.counts[group]++}, to, 0, fuel};
}

static uint64_t arm(jist_time delay, int fuel)
{
    send(serial.running.to, delay, fuel);
    return serial.list[serial.pending_count - 1].timer = ++serial.timers;
}

static bool cancel(uint64_t timer)
{
    for (size_t i = 0; timer && i < serial.pending_count; i++) {
        if (serial.list[i].timer == timer) {
            serial.list[i] = serial.list[--serial.pending_count];
            return true;
        }
    }
    return false;
}

static uint64_t self(void)
{
    return serial.running.to;
}

static jist_time now(void)
{
    return serial.running.key[0];
}

static void end(void)
{
    if (now() + serial.all.lookahead < serial.end)
        serial.end = now() + serial.all.lookahead;
}

static void print(const char *line)
{
    (void)fputs(line, serial.output);
}

static bool precedes(const pending *a, const pending *b)
{
    for (size_t i = 0; i < 4; i++)
        if (a->key[i] != b->key[i])
            return a->key[i] < b->key[i];
    return false;
}

const char *run_reference(uint64_t seed)
{
    static const kernel plain = {make_groups, spawn, send, arm, cancel, self, now, end, print};
    char *text = NULL;
    size_t size = 0;
    serial.all = random_world(seed, &plain);
    serial.actor_count = serial.pending_count = 0;
    serial.running = (pending){0};
    serial.end = JIST_END;
    serial.output = open_memstream(&text, &size);
    serial.setting_up = true;
    set_up_world(&serial.all);
    serial.setting_up = false;
    while (serial.pending_count) {
        pending *first = serial.list;
        for (pending *each = first; each < serial.list + serial.pending_count; each++)
            first = precedes(each, first) ? each : first;
        if (first->key[0] > serial.end)
            break;
        serial.running = *first;
        *first = serial.list[--serial.pending_count];
        act(&serial.actors[serial.running.to], serial.running.fuel);
    }
    cr_assert_eq(fclose(serial.output), 0);
    const char *kept = test_format("%s", text);
    free(text);
    return kept;
}
