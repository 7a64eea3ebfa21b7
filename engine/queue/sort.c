#include "queue/event.h"

#include <string.h>

enum { INSERTION_LIMIT = 31, BINS_A_VECTOR = 8, AT_ONCE = 4 };

static void insertion_sort(event *events, size_t count)
{
    for (size_t next = 1; next < count; next++) {
        if (!event_before(&events[next], &events[next - 1]))
            continue;
        event moved = events[next];
        size_t hole = next;
        do {
            events[hole] = events[hole - 1];
        } while (--hole && event_before(&moved, &events[hole - 1]));
        events[hole] = moved;
    }
}

static void swap(event *a, event *b)
{
    event held = *a;
    *a = *b;
    *b = held;
}

void jist_heap_refill(event *heap, size_t count)
{
    const event *last = &heap[count];
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += event_before(&heap[child + 1], &heap[child]);
        if (!event_before(&heap[child], last))
            break;
        event_copy(&heap[hole], &heap[child]);
        hole = child;
    }
    event_copy(&heap[hole], last);
}

static void heap_sort(event *events, size_t count)
{
    for (size_t size = 1; size < count; size++)
        heap_push(events, size, events[size]);
    for (size_t size = count; size > 1; size--) {
        event first = events[0];
        heap_drop_first(events, size);
        events[size - 1] = first;
    }
    for (size_t i = 0; i < count / 2; i++)
        swap(&events[i], &events[count - 1 - i]);
}

/* Hoare's partition around the middle event. Returns the size of the lower part. */
static size_t partition(event *events, size_t count)
{
    event pivot = events[(count - 1) / 2];
    for (size_t low = 0, high = count - 1;; low++, high--) {
        while (event_before(&events[low], &pivot))
            low++;
        while (event_before(&pivot, &events[high]))
            high--;
        if (low >= high)
            return high + 1;
        swap(&events[low], &events[high]);
    }
}

static void intro_sort(event *events, size_t count, unsigned splits_left)
{
    for (; count > INSERTION_LIMIT; splits_left--) {
        if (!splits_left) {
            heap_sort(events, count);
            return;
        }
        size_t lower = partition(events, count);
        intro_sort(events, lower, splits_left - 1);
        events += lower;
        count -= lower;
    }
    insertion_sort(events, count);
}

static unsigned bit_length(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

void jist_sort_events(event *events, size_t count)
{
    size_t sorted = 1;
    while (sorted < count && !event_before(&events[sorted], &events[sorted - 1]))
        sorted++;
    if (sorted < count)
        intro_sort(events, count, 3 * bit_length(count));
}

typedef uint16_t eight_bins __attribute__((vector_size(BINS_A_VECTOR * sizeof(uint16_t))));

/* Turns the sizes of bins into their starts. Returns a number from the greatest size to twice that. */
static unsigned accumulate(uint16_t *bins, size_t count)
{
    const eight_bins zeros = {0};
    eight_bins total = zeros;
    eight_bins all_sizes = zeros;
    for (uint16_t *eight = bins; eight < bins + count; eight += BINS_A_VECTOR) {
        eight_bins sizes;
        memcpy(&sizes, eight, sizeof sizes);
        eight_bins sums = sizes + __builtin_shufflevector(zeros, sizes, 7, 8, 9, 10, 11, 12, 13, 14);
        sums += __builtin_shufflevector(zeros, sums, 6, 7, 8, 9, 10, 11, 12, 13);
        sums += __builtin_shufflevector(zeros, sums, 4, 5, 6, 7, 8, 9, 10, 11);
        eight_bins starts = total + sums - sizes;
        memcpy(eight, &starts, sizeof starts);
        total += __builtin_shufflevector(sums, sums, 7, 7, 7, 7, 7, 7, 7, 7);
        all_sizes |= sizes;
    }
    unsigned fullest = 0;
    for (size_t i = 0; i < BINS_A_VECTOR; i++)
        fullest |= all_sizes[i];
    return fullest;
}

/* An event's bin, and how many events came into that bin before it. */
typedef struct {
    uint16_t bin, rank;
} bin_place;

/* The next two functions load for several events before they store for any. Some processors let no load pass a store
 * whose address is still unknown. */

static void rank_in_bins(bin_place *places, size_t count, uint16_t *sizes)
{
    size_t done = 0;
    for (; done + AT_ONCE <= count; done += AT_ONCE) {
        size_t bins[AT_ONCE];
#pragma GCC unroll 4
        for (size_t i = 0; i < AT_ONCE; i++)
            bins[i] = places[done + i].bin;
#pragma GCC unroll 4
        for (size_t i = 0; i < AT_ONCE; i++)
            places[done + i].rank = sizes[bins[i]]++;
    }
    for (; done < count; done++)
        places[done].rank = sizes[places[done].bin]++;
}

static void scatter(const event *events, size_t count, const bin_place *places, const uint16_t *starts, event *sorted)
{
    size_t done = 0;
    for (; done + AT_ONCE <= count; done += AT_ONCE) {
        size_t indexes[AT_ONCE];
#pragma GCC unroll 4
        for (size_t i = 0; i < AT_ONCE; i++)
            indexes[i] = (size_t)starts[places[done + i].bin] + places[done + i].rank;
#pragma GCC unroll 4
        for (size_t i = 0; i < AT_ONCE; i++)
            sorted[indexes[i]] = events[done + i];
    }
    for (; done < count; done++)
        sorted[starts[places[done].bin] + places[done].rank] = events[done];
}

void jist_spread_sort_events(const event *events, size_t count, event *sorted)
{
    jist_time first = JIST_END;
    jist_time last = 0;
    for (size_t i = 0; i < count; i++) {
        first = events[i].time < first ? events[i].time : first;
        last = events[i].time > last ? events[i].time : last;
    }
    /* Two to eight bins an event leave few pairs for the insertion sort to mispredict. */
    unsigned bin_bits = bit_length(count) + 2;
    unsigned span_bits = bit_length((uint64_t)(last - first));
    unsigned shift = span_bits > bin_bits ? span_bits - bin_bits : 0;
    size_t bins = (size_t)((last - first) >> shift) + 1;

    uint16_t starts[8 * SPREAD_SORT_LIMIT];
    memset(starts, 0, (bins + BINS_A_VECTOR - 1) / BINS_A_VECTOR * sizeof(eight_bins));
    bin_place places[SPREAD_SORT_LIMIT];
    for (size_t i = 0; i < count; i++)
        places[i].bin = (uint16_t)((events[i].time - first) >> shift);
    rank_in_bins(places, count, starts);
    unsigned fullest = accumulate(starts, bins);
    scatter(events, count, places, starts, sorted);

    if (fullest <= INSERTION_LIMIT) {
        insertion_sort(sorted, count);
        return;
    }
    for (size_t bin = 0; bin < bins; bin++) {
        size_t end = bin + 1 < bins ? starts[bin + 1] : count;
        jist_sort_events(sorted + starts[bin], end - starts[bin]);
    }
}
