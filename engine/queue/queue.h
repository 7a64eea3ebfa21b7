/* One worker's pending events. No other thread touches them while the worker runs.
 *
 * Far events wait unsorted in a radix wheel: an event's ring is the highest byte in which its time
 * differs from `base`, and its bucket is the value of that byte. A bucket that comes due is sorted if
 * it is small, and otherwise spread over the rings below. So the width of a bucket follows the
 * density of events with nothing to tune, and no event moves more than eight times.
 *
 * A new far event is first *staged* in a plain list, which goes to the wheel when it is full or a run is opened. An
 * event's time is often the end of a long computation, and its place in the wheel follows from that time. With
 * speculative store bypass disabled, a processor could not begin the next event until that place is known.
 *
 * The sorted events are the open run, which covers all times before `open_end`. Events that land
 * inside it go to a small heap, and if that fills, both go back to the wheel at a finer ring,
 * but for what lies before `base`. An event that precedes the whole heap goes to a short sorted
 * list in front of it, so that a reply due in microseconds does not sift past timers due in seconds. */
#ifndef JIST_QUEUE_QUEUE_H
#define JIST_QUEUE_QUEUE_H

#include "core/time.h"
#include "memory/pool.h"
#include "queue/event.h"

enum {
    WHEEL_RINGS = 8,
    WHEEL_BUCKETS = 256,
    /* Events past the end of the open run that may be read, for prefetching. They are zero. */
    RUN_PADDING = 16,
    MOST_IMMINENT = 8,
    MOST_STAGED = 64,
};

typedef struct queue_chunk {
    struct queue_chunk *next;
    /* The link takes the room of one event, so that a chunk's size is a power of two. */
    char unused[sizeof(event) - sizeof(void *)];
    event events[];
} queue_chunk;

/* The chunks form a circle, in which the oldest follows the newest. All but the newest are full. */
typedef struct {
    queue_chunk *newest;
    uint32_t room, count;
} queue_bucket;

typedef struct {
    event *items;
    size_t count, capacity;
} event_array;

typedef struct {
    const event *cursor, *run_end;
    jist_time base, open_end;
    /* The imminent events precede all events of the heap `near`. The last of them is the first to run. */
    size_t imminent_count;
    event_array near;
    /* From this count on, a push into the heap asks whether the run should be closed. It is within the capacity. */
    size_t near_limit;
    /* Events of the running instant: those of the depth now running, and those one deeper. */
    size_t instant_pending, instant_cursor;
    event_array instant, deeper;
    uint32_t depth, chunk_events;
    /* The staged events from `first_staged` on belong in the wheel. None precedes `earliest_staged`. */
    uint32_t first_staged, staged_count;
    jist_time earliest_staged;
    event imminent[MOST_IMMINENT];

    event_array run, unsorted;
    /* Counts the changes of the open run, other than its cursor's moving on. */
    uint64_t run_version;
    pool *memory;
    queue_chunk *spare_chunks;
    size_t ring_counts[WHEEL_RINGS];
    uint64_t occupied[WHEEL_RINGS][WHEEL_BUCKETS / 64];
    event staged[MOST_STAGED + 1];
    queue_bucket buckets[WHEEL_RINGS][WHEEL_BUCKETS];
} queue;

/* `self` must be zero. The more queues there are, the smaller their chunks, since each has one begun in every bucket.
 */
void jist_queue_init(queue *self, pool *memory, unsigned queues);
/* Frees its memory. It may be called again. */
void jist_queue_finish(queue *self);

/* Opens the next run if it starts by `limit`. It joins what is left of the open run. */
bool jist_queue_extend(queue *self, jist_time limit);

/* A time that no event in the wheel precedes, or JIST_END if there is none. */
jist_time jist_queue_earliest_unopened(const queue *self);

/* The time of the first event that has left the wheel, or JIST_END if there is none. */
HOT_INLINE jist_time queue_earliest_opened(const queue *self)
{
    jist_time in_run = self->cursor != self->run_end ? self->cursor->time : JIST_END;
    if (self->imminent_count)
        return earlier(in_run, self->imminent[self->imminent_count - 1].time);
    return self->near.count ? earlier(in_run, self->near.items->time) : in_run;
}

/* A time that no pending event precedes. It is exact once the next run is open. */
HOT_INLINE jist_time jist_queue_earliest(const queue *self)
{
    if (self->instant_pending)
        return self->deeper.count ? self->deeper.items[0].time : self->instant.items[0].time;
    jist_time earliest = queue_earliest_opened(self);
    return earliest != JIST_END ? earliest : jist_queue_earliest_unopened(self);
}

void jist_queue_for_each(const queue *self, void (*visit)(void *context, const event *pending), void *context);

/* Visits each event, and then drops those whose call the visit has set to zero. Not in the middle of an instant. */
void jist_queue_sift(queue *self, void (*visit)(void *context, event *pending), void *context);

/* For an event at `time` that could not be pushed: empties the staged list, grows the heap, or shortens the open run.
 */
void jist_queue_make_room(queue *self, jist_time time);
/* Takes the next event while some of the running instant are pending. */
void jist_queue_pop_instant(queue *self, event *taken);

/* The functions that *try* call nothing, and so save no registers. They return false, and change nothing, if they would
 * need memory or the staged list is full. */

HOT_INLINE bool queue_try_stage(queue *self, event added)
{
    if (__builtin_expect(self->staged_count == MOST_STAGED, 0))
        return false;
    self->earliest_staged = earlier(self->earliest_staged, added.time);
    event_copy(&self->staged[self->staged_count++], &added);
    return true;
}

HOT_INLINE bool queue_try_push_imminent(queue *self, event added)
{
    if (__builtin_expect(self->imminent_count == MOST_IMMINENT, 0))
        return false;
    if (!self->imminent_count) {
        self->imminent_count = 1;
        event_copy(self->imminent, &added);
        return true;
    }
    event *hole = &self->imminent[self->imminent_count++];
    for (; hole != self->imminent && event_before(hole - 1, &added); hole--)
        event_copy(hole, hole - 1);
    event_copy(hole, &added);
    return true;
}

/* These two add an event of depth 0. */
HOT_INLINE bool queue_try_push(queue *self, event added)
{
    if (added.time >= self->open_end)
        return queue_try_stage(self, added);
    if (!self->near.count || event_before(&added, self->near.items))
        return queue_try_push_imminent(self, added);
    if (__builtin_expect(self->near.count >= self->near_limit, 0))
        return false;
    heap_push(self->near.items, self->near.count++, added);
    return true;
}

HOT_INLINE void queue_push(queue *self, event added)
{
    while (!queue_try_push(self, added))
        jist_queue_make_room(self, added.time);
}

/* These two add an event at the time of the running one, and one deeper. */
HOT_INLINE bool queue_try_push_instant(queue *self, event added)
{
    event_array *deeper = &self->deeper;
    if (__builtin_expect(deeper->count == deeper->capacity, 0))
        return false;
    event_copy(&deeper->items[deeper->count++], &added);
    self->instant_pending++;
    return true;
}

HOT_INLINE void queue_push_instant(queue *self, event added)
{
    event_array *deeper = &self->deeper;
    while (!queue_try_push_instant(self, added))
        deeper->items = jist_pool_grow(self->memory, deeper->items, &deeper->capacity, deeper->count + 1, sizeof added);
}

/* Whether every pending event is later than `time`. It may deny that when it is so. */
HOT_INLINE bool queue_is_clear_until(const queue *self, jist_time time)
{
    return !self->instant_pending && time < self->open_end && time < queue_earliest_opened(self);
}

HOT_INLINE bool queue_run_follows(const queue *self, const event *pending)
{
    return self->cursor == self->run_end || event_before(pending, self->cursor);
}

/* `index` is that of the last imminent event. */
HOT_INLINE bool queue_pop_imminent(queue *self, size_t index, jist_time limit, event *taken)
{
    if (self->imminent[index].time > limit)
        return false;
    event_copy(taken, &self->imminent[index]);
    self->imminent_count = index;
    self->depth = 0;
    return true;
}

/* Takes the first event of depth 0, if it is due by `limit`. Mostly no more than one event is imminent, and that one
 * can be read without waiting for the count. */
HOT_INLINE bool queue_pop(queue *self, jist_time limit, event *taken)
{
    size_t count = self->imminent_count;
    if (count) {
        if (count == 1 && queue_run_follows(self, self->imminent))
            return queue_pop_imminent(self, 0, limit, taken);
        if (count > 1 && queue_run_follows(self, &self->imminent[count - 1]))
            return queue_pop_imminent(self, count - 1, limit, taken);
    }
    if (self->cursor == self->run_end && !self->near.count && !jist_queue_extend(self, limit))
        return false;
    const event *heap = self->near.items;
    if (self->near.count && (self->cursor == self->run_end || event_before(heap, self->cursor))) {
        if (heap->time > limit)
            return false;
        event_copy(taken, heap);
        heap_drop_first(self->near.items, self->near.count--);
    } else {
        if (self->cursor->time > limit)
            return false;
        event_copy(taken, self->cursor++);
    }
    self->depth = 0;
    return true;
}

#endif
