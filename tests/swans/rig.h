/* Networks for tests, and a MAC with which one protocol can be tested alone. */
#ifndef TESTS_SWANS_RIG_H
#define TESTS_SWANS_RIG_H

#include "support/files.h"

#include <swans/swans.h>

/* For a shell: the shipped scenarios. Some are large however few nodes they get, and take minutes under a sanitizer.
 */
#define SCALABLE_SCENARIOS "$(ls scenarios/*.lua | grep -vE 'apartments|city|district|meters|sensors')"
#if defined(JIST_ADDRESS_SANITIZER) || defined(JIST_THREAD_SANITIZER)
#define SHIPPED_SCENARIOS SCALABLE_SCENARIOS
#else
#define SHIPPED_SCENARIOS "scenarios/*.lua"
#endif

/* A network from the keys of a scenario, as in "duration = 10, nodes = 2". Destroy it. */
swans_network *rig_create(const char *keys, swans_options options);
/* The same, run to its end on one thread. */
swans_network *rig_run(const char *keys);
void rig_run_until(swans_network *network, double seconds);

/* The message with which a scenario is refused. */
const char *rig_refusal(const char *keys);

/* The JSON results without the part that may differ between runs. */
const char *rig_answer(const char *keys, swans_options options);
/* The same for a network that has been created: runs it to its end, and destroys it. */
const char *rig_finish(swans_network *network);
/* Asserts one answer on 1, 2, 3 and 8 threads. */
void rig_assert_same_on_threads(const char *keys);

/* Asserts that each datagram was delivered, dropped for a reason, or is in flight. */
void rig_assert_accounted(swans_network *network);

/* With mac = "probe" nothing reaches the air. Each packet is recorded, and 100 us later reported as
 * confirmed, unless its next hop is marked unreachable. */
typedef struct {
    jist_time time;
    const swans_ip *packet;
    swans_address to;
} probe_record;

/* What a node has sent so far. It holds until the network runs again. */
size_t probe_sent(swans_network *network, size_t node, const probe_record **records);
void probe_set_unreachable(swans_network *network, size_t node, swans_address neighbour);

/* Has a node receive now the packet that `make` creates, as sent by `from` to `to`. */
void probe_inject(swans_network *network, size_t node, swans_address from, swans_address to,
                  const swans_ip *(*make)(swans_layer *layer, void *context), void *context);

static inline swans_address address_of(size_t node)
{
    return SWANS_FIRST_ADDRESS + (swans_address)node;
}

#endif
