/* The most memory that this process has had in use. */
#ifndef SWANS_RESULTS_PEAK_MEMORY_H
#define SWANS_RESULTS_PEAK_MEMORY_H

#include <stddef.h>

/* In bytes, or 0 if the system does not say. */
size_t swans_peak_memory(void);

/* For a child that has just been forked: the heap that it shares with its parent will not count. */
void swans_disown_inherited_memory(void);

#endif
