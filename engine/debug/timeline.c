#include "debug/timeline.h"

#include <stdlib.h>
#include <time.h>

FILE *jist_open_timeline(void)
{
    const char *path = secure_getenv("JIST_TIMELINE");
    return path ? fopen(path, "we") : NULL;
}

int64_t jist_thread_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

void jist_record_stretch(FILE *timeline, timeline_record record, int64_t *mark)
{
    record.nanoseconds = jist_thread_time() - *mark;
    (void)fwrite(&record, sizeof record, 1, timeline);
    *mark = jist_thread_time();
}
