/* critical_path TIMELINE: how many seconds a recorded run would take with a processor for each worker.
 *
 * Each worker repeats its stretches of work in order and at their measured cost. A stretch begins once every
 * other worker has passed, for good, the time that it needed. */
#include "../../engine/debug/timeline.h"
#include "plain.h"

#include <stdbool.h>

/* About the time in which one core sees what another wrote. */
enum { MOST_WORKERS = 64, HANDOVER_NS = 200 };

typedef struct {
    timeline_record *records;
    size_t count, capacity, next;
    int64_t promise;
    /* When its running stretch ends, or -1 if it has none. */
    int64_t busy_until;
} lane;

static lane lanes[MOST_WORKERS];
static size_t lane_count;

static void append(timeline_record record)
{
    lane *own = &lanes[record.worker];
    lane_count = record.worker < lane_count ? lane_count : record.worker + 1;
    if (own->count == own->capacity) {
        own->capacity = 2 * own->capacity + 1024;
        timeline_record *grown = realloc(own->records, own->capacity * sizeof record);
        if (!grown)
            abort();
        own->records = grown;
    }
    own->records[own->count++] = record;
}

/* Mail can take a promise back, so what counts is the least from each stretch on. */
static void keep_lasting_promises(lane *own)
{
    for (size_t i = own->count; i-- > 1;)
        if (own->records[i].promise < own->records[i - 1].promise)
            own->records[i - 1].promise = own->records[i].promise;
    /* The first stretch of a phase only publishes. */
    if (own->count)
        own->records[0].needed = -1;
    own->next = 0;
    own->promise = own->busy_until = -1;
}

static void start_what_can(int64_t now, const lane *just_finished)
{
    const lane *slowest = lanes;
    int64_t second = INT64_MAX;
    for (const lane *each = lanes + 1; each < lanes + lane_count; each++) {
        int64_t beaten = each->promise < slowest->promise ? slowest->promise : each->promise;
        second = beaten < second ? beaten : second;
        slowest = each->promise < slowest->promise ? each : slowest;
    }
    for (lane *each = lanes; each < lanes + lane_count; each++) {
        if (each->busy_until >= 0 || each->next == each->count)
            continue;
        const timeline_record *stretch = &each->records[each->next];
        if (stretch->needed < 0 || stretch->needed < (each == slowest ? second : slowest->promise))
            each->busy_until = now + stretch->nanoseconds + (each == just_finished ? 0 : HANDOVER_NS);
    }
}

/* Plays the phase that the lanes hold, and empties them. Returns its length, or -1 if it cannot end. */
static int64_t play_phase(void)
{
    for (size_t i = 0; i < lane_count; i++)
        keep_lasting_promises(&lanes[i]);
    int64_t now = 0;
    for (lane *first = NULL;;) {
        start_what_can(now, first);
        first = NULL;
        for (lane *each = lanes; each < lanes + lane_count; each++)
            first = each->busy_until >= 0 && (!first || each->busy_until < first->busy_until) ? each : first;
        if (!first)
            break;
        now = first->busy_until;
        first->promise = first->records[first->next++].promise;
        first->busy_until = -1;
    }
    for (size_t i = 0; i < lane_count; lanes[i++].count = 0)
        now = lanes[i].next < lanes[i].count ? -1 : now;
    return now;
}

int main(int argument_count, char **arguments)
{
    FILE *timeline = argument_count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!timeline) {
        (void)fputs("Usage: critical_path TIMELINE\n", stderr);
        return EXIT_FAILURE;
    }
    int64_t alone = 0;
    int64_t parallel = 0;
    for (bool more = true; more && parallel >= 0;) {
        timeline_record record;
        more = fread(&record, sizeof record, 1, timeline);
        if (more && record.worker < MOST_WORKERS) {
            append(record);
            continue;
        }
        alone += more ? record.nanoseconds : 0;
        int64_t phase = play_phase();
        parallel = phase < 0 ? -1 : parallel + phase;
    }
    (void)fclose(timeline);
    if (parallel < 0)
        (void)fprintf(stderr, "%s: the workers wait for each other for ever: is it cut off?\n", arguments[1]);
    else
        printf("{\"alone_seconds\": %f, \"parallel_seconds\": %f}\n", (double)alone * 1e-9, (double)parallel * 1e-9);
    return parallel < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
