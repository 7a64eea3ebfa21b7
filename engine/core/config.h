/* What follows from a configuration. */
#ifndef JIST_CORE_CONFIG_H
#define JIST_CORE_CONFIG_H

#include <jist/sim.h>

/* With every default filled in. */
jist_config jist_complete_config(jist_config config);

/* How many threads a complete configuration starts: no more than there are processors or workers. */
unsigned jist_threads_for(const jist_config *config);

#endif
