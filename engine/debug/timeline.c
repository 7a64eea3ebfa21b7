#include "debug/timeline.h"

#include "host/clock.h"

#include <stdlib.h>

FILE *jist_open_timeline(void)
{
    const char *path = secure_getenv("JIST_TIMELINE");
    return path ? fopen(path, "we") : NULL;
}

void jist_record_stretch(FILE *timeline, timeline_record record, int64_t *mark)
{
    record.nanoseconds = thread_ns() - *mark;
    (void)fwrite(&record, sizeof record, 1, timeline);
    *mark = thread_ns();
}
