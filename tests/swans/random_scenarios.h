/* Seeded scenarios in which many features meet. */
#ifndef TESTS_SWANS_RANDOM_SCENARIOS_H
#define TESTS_SWANS_RANDOM_SCENARIOS_H

#include <jist/jist.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_ABSENCES = 1000 };

/* One of some texts, drawn from the caller's variable `stream`. */
#define PICK(...) \
    pick(&stream, (const char *const[]){__VA_ARGS__}, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))

static inline const char *pick(uint64_t *stream, const char *const *choices, size_t count)
{
    return choices[jist_stream_next(stream) % count];
}

/* A node is off the road or switched off between these times, in seconds. */
typedef struct {
    unsigned node;
    double begin, end;
} test_absence;

typedef struct {
    /* For with_binning(). */
    const char *keys;
    test_absence absences[MOST_ABSENCES];
    size_t absence_count;
} test_scenario;

/* A scenario that is `measured` has the keys that only add results too, and is otherwise the same. */
test_scenario random_scenario(uint64_t seed, bool measured);

/* SWANS_TEST_SEEDS if that is set. */
uint64_t random_scenario_count(uint64_t usual);

/* Fills in the "%s" that stands for the binning. */
const char *with_binning(const char *keys, const char *binning);

#endif
