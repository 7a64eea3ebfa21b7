#include "queue/queue.h"

#include <string.h>

enum {
    /* Whole rings that hold no more than this are opened at once, so a small model lives in the heap. */
    FEW_EVENTS = 8,
    /* Neighbouring buckets join a run up to this size, which spreads the cost of opening one. */
    RUN_TARGET = 256,
    /* A heap of the first size is given up if it is cluttered, and one of the second in any case. */
    SMALL_HEAP = 32,
    LARGE_HEAP = 256,
    /* An event is distant if it is this many times as far off as another. */
    DISTANT = 16,
};

void jist_queue_init(queue *self, pool *memory, unsigned queues)
{
    static const event no_events[RUN_PADDING];
    self->memory = memory;
    if (queues <= 8)
        self->chunk_events = 63;
    else if (queues <= 64)
        self->chunk_events = 15;
    else
        self->chunk_events = 7;
    self->cursor = self->run_end = no_events;
    self->earliest_staged = JIST_END;
}

/* Cuts a bucket's circle into a list, oldest first. */
static queue_chunk *unroll(queue_bucket bucket)
{
    if (!bucket.newest)
        return NULL;
    queue_chunk *oldest = bucket.newest->next;
    bucket.newest->next = NULL;
    return oldest;
}

static void free_chunks(queue_chunk *chunk)
{
    while (chunk) {
        queue_chunk *next = chunk->next;
        jist_pool_give_back(chunk);
        chunk = next;
    }
}

void jist_queue_finish(queue *self)
{
    for (unsigned ring = 0; ring < WHEEL_RINGS; ring++) {
        for (unsigned digit = 0; self->ring_counts[ring] && digit < WHEEL_BUCKETS; digit++) {
            free_chunks(unroll(self->buckets[ring][digit]));
            self->buckets[ring][digit] = (queue_bucket){0};
        }
        self->ring_counts[ring] = 0;
    }
    free_chunks(self->spare_chunks);
    self->spare_chunks = NULL;
    self->near_limit = 0;
    self->imminent_count = 0;
    self->first_staged = self->staged_count = 0;
    self->earliest_staged = JIST_END;
    event_array *arrays[] = {&self->near, &self->instant, &self->deeper, &self->run, &self->unsorted};
    for (size_t i = 0; i < sizeof arrays / sizeof(event_array *); i++) {
        jist_pool_give_back(arrays[i]->items);
        *arrays[i] = (event_array){0};
    }
}

static void reserve(queue *self, event_array *array, size_t needed)
{
    if (needed > array->capacity)
        array->items = jist_pool_grow(self->memory, array->items, &array->capacity, needed, sizeof(event));
}

static void recycle(queue *self, queue_chunk *chunk)
{
    chunk->next = self->spare_chunks;
    self->spare_chunks = chunk;
}

static queue_chunk *take_chunk(queue *self)
{
    queue_chunk *chunk = self->spare_chunks;
    if (!chunk)
        return pool_alloc(self->memory, sizeof *chunk + self->chunk_events * sizeof(event));
    self->spare_chunks = chunk->next;
    return chunk;
}

typedef struct {
    unsigned ring, digit;
} wheel_place;

HOT_INLINE wheel_place place_in_wheel(const queue *self, jist_time time)
{
    unsigned ring = (63 - (unsigned)__builtin_clzll((uint64_t)(time ^ self->base) | 1)) / 8;
    return (wheel_place){ring, (unsigned)(time >> (8 * ring)) % WHEEL_BUCKETS};
}

__attribute__((noinline)) static void add_chunk(queue *self, wheel_place place)
{
    queue_chunk *chunk = take_chunk(self);
    queue_bucket *bucket = &self->buckets[place.ring][place.digit];
    queue_chunk *before = bucket->newest ? bucket->newest : chunk;
    chunk->next = bucket->newest ? bucket->newest->next : chunk;
    before->next = bucket->newest = chunk;
    bucket->room = self->chunk_events;
    self->occupied[place.ring][place.digit / 64] |= UINT64_C(1) << place.digit % 64;
}

HOT_INLINE void put_in_wheel(queue *self, wheel_place place, const event *added)
{
    queue_bucket *bucket = &self->buckets[place.ring][place.digit];
    if (__builtin_expect(!bucket->room, 0))
        add_chunk(self, place);
    event copy = *added;
    event *slot = &bucket->newest->events[self->chunk_events - bucket->room--];
    bucket->count++;
    self->ring_counts[place.ring]++;
    __builtin_prefetch(slot + 4, 1);
    *slot = copy;
}

static void push_far(queue *self, const event *added)
{
    put_in_wheel(self, place_in_wheel(self, added->time), added);
}

/* Each event's place is worked out before the event before it is stored. If memory runs out on the way, each event is
 * either in the wheel or still staged. */
static void unstage(queue *self)
{
    wheel_place place = place_in_wheel(self, self->staged[self->first_staged].time);
    for (uint32_t i = self->first_staged, count = self->staged_count; i < count; self->first_staged = ++i) {
        wheel_place next_place = place_in_wheel(self, self->staged[i + 1].time);
        put_in_wheel(self, place, &self->staged[i]);
        place = next_place;
    }
    self->first_staged = self->staged_count = 0;
    self->earliest_staged = JIST_END;
}

/* WHEEL_BUCKETS if the ring is empty. */
static unsigned first_digit(const queue *self, unsigned ring)
{
    for (unsigned word = 0; word < WHEEL_BUCKETS / 64; word++)
        if (self->occupied[ring][word])
            return 64 * word + (unsigned)__builtin_ctzll(self->occupied[ring][word]);
    return WHEEL_BUCKETS;
}

/* WHEEL_RINGS if the wheel is empty. */
static unsigned first_ring(const queue *self)
{
    unsigned ring = 0;
    while (ring < WHEEL_RINGS && !self->ring_counts[ring])
        ring++;
    return ring;
}

/* `digit` may be WHEEL_BUCKETS, for the end of the ring. */
static jist_time bucket_start(const queue *self, unsigned ring, unsigned digit)
{
    if (ring == WHEEL_RINGS - 1 && digit >= WHEEL_BUCKETS / 2)
        return JIST_END;
    uint64_t above = (uint64_t)self->base >> (8 * ring) & ~(uint64_t)(WHEEL_BUCKETS - 1);
    uint64_t start = (above + digit) << (8 * ring);
    return start > JIST_END ? JIST_END : (jist_time)start;
}

static queue_bucket detach(queue *self, unsigned ring, unsigned digit)
{
    queue_bucket bucket = self->buckets[ring][digit];
    self->buckets[ring][digit] = (queue_bucket){0};
    self->occupied[ring][digit / 64] &= ~(UINT64_C(1) << digit % 64);
    self->ring_counts[ring] -= bucket.count;
    return bucket;
}

/* Both of these keep the order of arrival, in which ties are often sorted already. */
static void gather(queue *self, unsigned ring, unsigned digit, event_array *into)
{
    reserve(self, into, into->count + self->buckets[ring][digit].count + RUN_PADDING);
    queue_bucket bucket = detach(self, ring, digit);
    for (queue_chunk *next = unroll(bucket); next;) {
        queue_chunk *chunk = next;
        next = chunk->next;
        size_t size = next ? self->chunk_events : self->chunk_events - bucket.room;
        memcpy(into->items + into->count, chunk->events, size * sizeof(event));
        into->count += size;
        recycle(self, chunk);
    }
}

static void spread(queue *self, unsigned ring, unsigned digit)
{
    queue_bucket bucket = detach(self, ring, digit);
    for (queue_chunk *next = unroll(bucket); next;) {
        queue_chunk *chunk = next;
        next = chunk->next;
        size_t size = next ? self->chunk_events : self->chunk_events - bucket.room;
        if (next)
            __builtin_prefetch(&next->next);
        wheel_place place = place_in_wheel(self, chunk->events->time);
        for (size_t i = 0; i < size; i++) {
            if (next)
                __builtin_prefetch(&next->events[i]);
            wheel_place next_place = place_in_wheel(self, chunk->events[i + (i + 1 < size)].time);
            put_in_wheel(self, place, &chunk->events[i]);
            place = next_place;
        }
        recycle(self, chunk);
    }
}

static void end_run_at(queue *self, size_t count)
{
    memset(self->run.items + count, 0, RUN_PADDING * sizeof(event));
    self->run_end = self->run.items + count;
    self->run_version++;
}

/* Moves what is left of the run to the front of its array, with room for `added` more, and returns its length. */
static size_t rewind_run(queue *self, size_t added)
{
    size_t left = (size_t)(self->run_end - self->cursor);
    size_t offset = left ? (size_t)(self->cursor - self->run.items) : 0;
    reserve(self, &self->run, left + added + RUN_PADDING);
    if (offset)
        memmove(self->run.items, self->run.items + offset, left * sizeof(event));
    self->cursor = self->run.items;
    self->run_end = self->run.items + left;
    return left;
}

/* Opens one bucket a tick wide, of any size. */
static void open_tie(queue *self, unsigned digit)
{
    size_t left = self->run.count = rewind_run(self, self->buckets[0][digit].count);
    gather(self, 0, digit, &self->run);
    jist_sort_events(self->run.items + left, self->run.count - left);
    self->open_end = self->base + 1;
    end_run_at(self, self->run.count);
}

/* Opens a bucket with as many of the following ones as make a run of a good size. */
static void open_buckets(queue *self, unsigned ring, unsigned digit)
{
    event_array *taken = &self->unsorted;
    taken->count = 0;
    for (size_t target = RUN_TARGET;;) {
        gather(self, ring, digit, taken);
        digit = first_digit(self, ring);
        while (digit == WHEEL_BUCKETS && ring < WHEEL_RINGS - 1) {
            ring++;
            digit = first_digit(self, ring);
            target = FEW_EVENTS;
        }
        if (digit == WHEEL_BUCKETS || taken->count + self->buckets[ring][digit].count > target)
            break;
    }
    self->open_end = bucket_start(self, ring, digit);
    size_t left = rewind_run(self, taken->count);
    jist_spread_sort_events(taken->items, taken->count, self->run.items + left);
    end_run_at(self, left + taken->count);
}

bool jist_queue_extend(queue *self, jist_time limit)
{
    if (limit < self->open_end)
        return false;
    if (self->staged_count)
        unstage(self);
    for (unsigned ring = first_ring(self); ring < WHEEL_RINGS; ring = first_ring(self)) {
        unsigned digit = first_digit(self, ring);
        jist_time start = bucket_start(self, ring, digit);
        if (start > limit)
            return false;
        self->base = start;
        self->open_end = start;
        if (self->buckets[ring][digit].count <= SPREAD_SORT_LIMIT) {
            open_buckets(self, ring, digit);
            return true;
        }
        if (ring == 0) {
            open_tie(self, digit);
            return true;
        }
        spread(self, ring, digit);
    }
    return false;
}

/* Moves the latest `count` of the imminent events to the heap. */
static void demote_imminent(queue *self, size_t count)
{
    reserve(self, &self->near, self->near.count + count);
    for (size_t i = 0; i < count; i++)
        heap_push(self->near.items, self->near.count++, self->imminent[i]);
    self->imminent_count -= count;
    memmove(self->imminent, self->imminent + count, self->imminent_count * sizeof(event));
}

/* Sends the open events from `base` on back to the wheel. */
static void close_from_base(queue *self)
{
    demote_imminent(self, self->imminent_count);
    self->open_end = self->base;
    if (self->cursor != self->run_end) {
        size_t kept = (size_t)(self->cursor - self->run.items);
        size_t end = (size_t)(self->run_end - self->run.items);
        while (kept < end && self->run.items[kept].time < self->base)
            kept++;
        for (size_t i = kept; i < end; i++)
            push_far(self, &self->run.items[i]);
        end_run_at(self, kept);
    }
    size_t count = self->near.count;
    self->near.count = 0;
    for (size_t i = 0; i < count; i++) {
        event moved = self->near.items[i];
        if (moved.time < self->base)
            heap_push(self->near.items, self->near.count++, moved);
        else
            push_far(self, &moved);
    }
}

/* Whether an event that is due soon has to pass many distant ones, which would cost little to sort into the run. */
static bool is_cluttered(const queue *self, jist_time time)
{
    const event *heap = self->near.items;
    size_t count = self->near.count;
    return count >= SMALL_HEAP && count >= (size_t)(self->run_end - self->cursor) &&
           time - heap->time < (heap[count - 1].time - heap->time) / DISTANT;
}

void jist_queue_make_room(queue *self, jist_time time)
{
    if (time >= self->open_end) {
        unstage(self);
        return;
    }
    if (self->imminent_count == MOST_IMMINENT)
        demote_imminent(self, MOST_IMMINENT / 2);
    if (self->near.count < self->near_limit)
        return;
    if ((self->near.count >= LARGE_HEAP || is_cluttered(self, time)) && self->open_end - self->base > 1)
        close_from_base(self);
    size_t limit = self->near.count + SMALL_HEAP / 4;
    reserve(self, &self->near, limit);
    self->near_limit = limit;
}

void jist_queue_pop_instant(queue *self, event *taken)
{
    if (self->instant_cursor == self->instant.count) {
        if (!self->depth && queue_pop(self, self->deeper.items[0].time, taken))
            return;
        if (self->deeper.count == 1) {
            self->deeper.count = self->instant_pending = 0;
            self->depth++;
            event_copy(taken, self->deeper.items);
            return;
        }
        event_array spent = self->instant;
        self->instant = self->deeper;
        self->deeper = (event_array){spent.items, 0, spent.capacity};
        self->instant_cursor = 0;
        self->depth++;
        jist_sort_events(self->instant.items, self->instant.count);
    }
    self->instant_pending--;
    event_copy(taken, &self->instant.items[self->instant_cursor++]);
}

jist_time jist_queue_earliest_unopened(const queue *self)
{
    unsigned ring = first_ring(self);
    jist_time in_wheel = ring == WHEEL_RINGS ? JIST_END : bucket_start(self, ring, first_digit(self, ring));
    return earlier(in_wheel, self->earliest_staged);
}

void jist_queue_for_each(const queue *self, void (*visit)(void *context, const event *pending), void *context)
{
    for (const event *pending = self->cursor; pending != self->run_end; pending++)
        visit(context, pending);
    for (size_t i = 0; i < self->imminent_count; i++)
        visit(context, &self->imminent[i]);
    for (size_t i = 0; i < self->near.count; i++)
        visit(context, &self->near.items[i]);
    for (size_t i = self->instant_cursor; i < self->instant.count; i++)
        visit(context, &self->instant.items[i]);
    for (size_t i = 0; i < self->deeper.count; i++)
        visit(context, &self->deeper.items[i]);
    for (size_t i = self->first_staged; i < self->staged_count; i++)
        visit(context, &self->staged[i]);
    for (unsigned ring = 0; ring < WHEEL_RINGS; ring++) {
        for (unsigned digit = 0; self->ring_counts[ring] && digit < WHEEL_BUCKETS; digit++) {
            const queue_bucket *bucket = &self->buckets[ring][digit];
            const queue_chunk *chunk = bucket->newest;
            for (size_t left = bucket->count; left;) {
                chunk = chunk->next;
                for (size_t i = 0; left && i < self->chunk_events; i++, left--)
                    visit(context, &chunk->events[i]);
            }
        }
    }
}

typedef struct {
    void (*visit)(void *context, event *pending);
    void *context;
    bool has_dropped;
} sieve;

static void pass_through(void *context, const event *pending)
{
    sieve *self = context;
    self->visit(self->context, (event *)pending);
    self->has_dropped |= !pending->call;
}

/* Each chunk is free before the next is needed, so one spare is enough. */
static void compact_bucket(queue *self, unsigned ring, unsigned digit)
{
    queue_bucket bucket = detach(self, ring, digit);
    for (queue_chunk *next = unroll(bucket); next;) {
        queue_chunk *chunk = next;
        next = chunk->next;
        for (size_t i = 0; i < self->chunk_events - (next ? 0 : bucket.room); i++)
            if (chunk->events[i].call)
                push_far(self, &chunk->events[i]);
        recycle(self, chunk);
    }
}

/* The visits may run out of memory. So they only mark, and what follows allocates nothing. */
void jist_queue_sift(queue *self, void (*visit)(void *context, event *pending), void *context)
{
    unstage(self);
    recycle(self, take_chunk(self));
    demote_imminent(self, self->imminent_count);
    size_t left = rewind_run(self, 0);
    end_run_at(self, left);
    sieve marks = {visit, context};
    jist_queue_for_each(self, pass_through, &marks);
    if (!marks.has_dropped)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < left; i++)
        if (self->run.items[i].call)
            self->run.items[kept++] = self->run.items[i];
    end_run_at(self, kept);
    size_t count = self->near.count;
    self->near.count = 0;
    for (size_t i = 0; i < count; i++)
        if (self->near.items[i].call)
            heap_push(self->near.items, self->near.count++, self->near.items[i]);
    for (unsigned ring = 0; ring < WHEEL_RINGS; ring++)
        for (unsigned digit = 0; self->ring_counts[ring] && digit < WHEEL_BUCKETS; digit++)
            if (self->buckets[ring][digit].count)
                compact_bucket(self, ring, digit);
}
