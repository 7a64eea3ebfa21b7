/* If the environment variable JIST_TIMELINE names a file, the workers record there what each stretch of
 * their work needed, cost and promised. From that bench/peers/critical_path.c works out how long the run
 * would take with a processor for every worker. */
#ifndef JIST_DEBUG_TIMELINE_H
#define JIST_DEBUG_TIMELINE_H

#include <stdint.h>
#include <stdio.h>

/* Stands for the worker in a record of what the leader did alone, before a phase. */
#define TIMELINE_ALONE UINT64_MAX

typedef struct {
    uint64_t worker;
    /* The others' promises had to pass `needed`. `promise` is this worker's from the end of the stretch on. */
    int64_t needed, promise;
    /* The thread's processor time. */
    int64_t nanoseconds;
} timeline_record;

/* NULL if none is asked for, or it cannot be written. */
FILE *jist_open_timeline(void);

/* Writes a record of the work since `*mark`, and moves the mark. */
void jist_record_stretch(FILE *timeline, timeline_record record, int64_t *mark);

#endif
