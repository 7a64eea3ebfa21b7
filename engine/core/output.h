/* Output in the order of events. Workers that run side by side keep theirs until the phase ends. */
#ifndef JIST_CORE_OUTPUT_H
#define JIST_CORE_OUTPUT_H

#include <jist/event.h>
#include <jist/sim.h>

/* The place of an event, or of a visit in a batch, in the one order of a simulation. */
typedef struct {
    jist_time time;
    uint64_t depth, order, entity;
} output_key;

typedef struct {
    output_key key;
    size_t offset, size;
    jist_sink *sink;
    void *context;
} output_record;

typedef struct {
    output_record *records;
    size_t count, capacity;
    char *bytes;
    size_t used, bytes_capacity;
} output_buffer;

struct worker;

output_key jist_output_key(const struct worker *self);
int jist_compare_keys(const output_key *a, const output_key *b);

/* Writes what all workers hold, except what comes after `last` if that is given. The others must be
 * parked. */
void jist_flush_output(jist_sim *sim, const output_key *last);

/* The sink whose context is a FILE. */
jist_sink jist_write_to_file;

void jist_output_finish(output_buffer *self);

#endif
