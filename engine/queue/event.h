/* A pending event, and the order of events. */
#ifndef JIST_QUEUE_EVENT_H
#define JIST_QUEUE_EVENT_H

#include <jist/base.h>

/* Events sort by (time, depth, order). Depth is not stored: an event deeper than 0 belongs to the
 * running instant, and the queue keeps those apart. */
typedef struct {
    jist_time time;
    uint64_t order; /* the sending group's number, above that group's count of calls */
    jist_handle target;
    uint64_t call; /* 48 bits of arguments or of a pointer to them, above a 16-bit method id */
} event;

static inline bool event_before(const event *a, const event *b)
{
    return (a->time < b->time) | ((a->time == b->time) & (a->order < b->order));
}

/* Sorts in place, in O(n log n) at worst and O(n) if already sorted. */
void jist_sort_events(event *events, size_t count);

enum { SPREAD_SORT_LIMIT = 4096 };

/* Sorts up to SPREAD_SORT_LIMIT events into `sorted`, in O(n) if their times are spread out. */
void jist_spread_sort_events(const event *events, size_t count, event *sorted);

/* A binary heap in an array. `count` is its size before the call. */
static inline void heap_push(event *heap, size_t count, event added)
{
    size_t hole = count;
    for (; hole && event_before(&added, &heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = added;
}

static inline void heap_drop_first(event *heap, size_t count)
{
    if (!--count)
        return;
    const event *last = &heap[count];
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += event_before(&heap[child + 1], &heap[child]);
        if (!event_before(&heap[child], last))
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = *last;
}

#endif
