/* What the ZRP suites share. */
#ifndef TESTS_SWANS_ROUTING_ZRP_RIG_H
#define TESTS_SWANS_ROUTING_ZRP_RIG_H

#include "models/routing/zrp/zrp.h"
#include "swans/rig.h"

/* Frames so short that none is lost, over a range of 627.2 m. */
#define LOSSLESS "mac = 'dumb', radio = { model = 'independent', rate = 1e11, temperature = 0.001 }, "
/* Each node hears only the next. */
#define CHAIN "placement = { {0, 0}, {500, 0}, {1000, 0}, {1500, 0}, {2000, 0}, {2500, 0}, {3000, 0} }, "

#endif
