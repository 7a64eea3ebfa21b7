/* heap_phold ENTITIES END: the PHOLD of jist-bench on a binary heap, with no engine around it. */
#include "plain.h"

#include <math.h>

enum { EVENTS_PER_ENTITY = 16 };

typedef struct {
    uint64_t stream, events;
} holder;

static entry passed_on(holder *holders, size_t count, entry arrived)
{
    holder *at = &holders[arrived.subject];
    double choice = 4 * draw(&at->stream);
    at->events++;
    return (entry){arrived.time + 0.1 - 0.9 * log(1 - draw(&at->stream)),
                   choice < 1 ? (uint32_t)(choice * (double)count) : arrived.subject};
}

int main(int argument_count, char **arguments)
{
    if (argument_count != 3)
        return EXIT_FAILURE;
    size_t count = strtoul(arguments[1], NULL, 10);
    double end = strtod(arguments[2], NULL);
    holder *holders = zeroed(count, sizeof *holders);
    heap pending = {zeroed(count * EVENTS_PER_ENTITY, sizeof(entry))};
    for (uint32_t i = 0; i < count; i++) {
        holders[i].stream = i * 0x9e3779b97f4a7c15U;
        for (int k = 0; k < EVENTS_PER_ENTITY; k++)
            heap_add(&pending, passed_on(holders, count, (entry){0, i}));
    }
    double began = jist_wall_seconds_();
    uint64_t events = 0;
    for (; pending.entries->time < end; events++)
        heap_replace_first(&pending, passed_on(holders, count, *pending.entries));
    print_timing(events, began);
    free(holders);
    free(pending.entries);
    return EXIT_SUCCESS;
}
