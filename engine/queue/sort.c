#include "queue/event.h"

#include <string.h>

enum { INSERTION_LIMIT = 31, BINS_A_WORD = 4 };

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

/* Turns the sizes of bins into their starts, four to a word: one multiplication sums each lane with those below it.
 * Returns a number from the greatest size to twice that. */
static unsigned accumulate(uint16_t *bins, size_t count)
{
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the first bin must be the lowest lane");
    const uint64_t each_lane = 0x0001000100010001;
    uint64_t total = 0;
    uint64_t all_sizes = 0;
    for (uint16_t *four = bins; four < bins + count; four += BINS_A_WORD) {
        uint64_t sizes = 0;
        memcpy(&sizes, four, sizeof sizes);
        uint64_t starts = ((sizes << 16) + total) * each_lane;
        memcpy(four, &starts, sizeof starts);
        total += sizes * each_lane >> 48;
        all_sizes |= sizes;
    }
    all_sizes |= all_sizes >> 32;
    return (uint16_t)(all_sizes | all_sizes >> 16);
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
    memset(starts, 0, (bins + BINS_A_WORD - 1) / BINS_A_WORD * sizeof(uint64_t));
    for (size_t i = 0; i < count; i++)
        starts[(events[i].time - first) >> shift]++;
    unsigned fullest = accumulate(starts, bins);
    for (size_t i = 0; i < count; i++)
        sorted[starts[(events[i].time - first) >> shift]++] = events[i];

    if (fullest <= INSERTION_LIMIT) {
        insertion_sort(sorted, count);
        return;
    }
    for (size_t bin = 0, begin = 0; bin < bins; begin = starts[bin++])
        jist_sort_events(sorted + begin, starts[bin] - begin);
}
