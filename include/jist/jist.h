/** @file
 * The JiST discrete-event engine. A model includes this header and no other. */
#ifndef JIST_JIST_H
#define JIST_JIST_H

#include <jist/agenda.h>
#include <jist/class.h>
#include <jist/debug.h>
#include <jist/event.h>
#include <jist/parallel.h>
#include <jist/process.h>
#include <jist/random.h>
#include <jist/reflect.h>
#include <jist/sim.h>
#include <jist/stats.h>
#include <jist/sync.h>
#include <jist/timeless.h>

#endif
