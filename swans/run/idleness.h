/* A run in which nothing can happen is mostly a mistake, and gets a warning. */
#ifndef SWANS_RUN_IDLENESS_H
#define SWANS_RUN_IDLENESS_H

#include "node/network.h"

/* Before the run, and after it. */
void swans_warn_of_idle_plan(const swans_network *network);
void swans_warn_of_idle_run(const swans_network *network);

#endif
