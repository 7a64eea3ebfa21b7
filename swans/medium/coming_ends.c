/* An end needs a chain of three misses: the signal's record; the frame and the radios that the record names; and the
 * frame's payload and the sender's node. Each start of a signal takes the first signals of the list one step along that
 * chain. */
#include "medium/coming_ends.h"

#include "medium/prefetch.h"

enum {
    /* Starts and ends alternate at random, so the fetching keeps up to this many signals ahead of the ends. */
    SIGNALS_AHEAD = 8,
    /* When it is fewer than this ahead, it catches up. */
    LEAST_AHEAD = 3,
    LINES_OF_RECORD = 10,
    MOST_RADIOS = 96,
};

void swans_await_end(region *part, airborne_signal *signal)
{
    coming_end *head = &part->coming_ends;
    if (!head->later)
        head->earlier = head->later = head;
    signal->place_in_order = (coming_end){.earlier = head->earlier, .later = head};
    head->earlier->later = &signal->place_in_order;
    head->earlier = &signal->place_in_order;
}

void swans_leave_coming_ends(coming_end *link)
{
    if (!link->later)
        return;
    link->earlier->later = link->later;
    link->later->earlier = link->earlier;
    link->later = NULL;
}

static airborne_signal *signal_at(coming_end *link)
{
    return (airborne_signal *)(void *)((char *)link - offsetof(airborne_signal, place_in_order));
}

static inline void want(wanted_lines *wanted, const void *start, size_t offset)
{
    wanted->lines[wanted->count] = (const char *)start + offset;
    wanted->count += wanted->count < MOST_WANTED_LINES;
}

static void want_record(wanted_lines *wanted, const airborne_signal *signal)
{
    for (size_t line = 0; line < LINES_OF_RECORD; line++)
        want(wanted, signal, line * CACHE_LINE);
}

static void want_radios(wanted_lines *wanted, const airborne_signal *signal)
{
    const sent_signal *sent = &signal->sent;
    want(wanted, sent->transmission.frame, 0);
    want(wanted, antenna_at(sent->medium, sent->source.sender), 0);
    for (size_t i = 0; i < signal->count && i < MOST_RADIOS; i++)
        want(wanted, antenna_at(sent->medium, signal->arrivals[i].radio), 0);
}

static void want_sender_and_packet(wanted_lines *wanted, const sent_signal *sent)
{
    const swans_packet *payload = sent->transmission.frame->payload;
    if (payload) {
        want(wanted, payload, 0);
        want(wanted, payload, CACHE_LINE - 1);
    }
    if (sent->home != jist_own_worker_())
        return;
    const char *host =
        (const char *)antenna_at(sent->medium, sent->source.sender)->mac - sent->medium->prefetch.mac_offset;
    for (size_t line = 0; line < LINES_OF_NODE; line++)
        want(wanted, host, line * CACHE_LINE);
}

void swans_list_lines_for_ends(region *part, wanted_lines *wanted)
{
    coming_end *head = &part->coming_ends;
    wanted->count = wanted->fetched = 0;
    coming_end *link = head->later;
    for (unsigned ahead = 0; link && link != head && ahead < SIGNALS_AHEAD; ahead++, link = link->later) {
        airborne_signal *signal = signal_at(link);
        if (signal->fetched_for_end == FETCHED_RADIOS) {
            signal->fetched_for_end = FETCHED_SENDER;
            want_sender_and_packet(wanted, &signal->sent);
        } else if (signal->fetched_for_end == FETCHED_NOTHING) {
            signal->fetched_for_end = FETCHED_RADIOS;
            if (link->later != head)
                want_record(wanted, signal_at(link->later));
            want_radios(wanted, signal);
            if (ahead >= LEAST_AHEAD)
                break;
        }
    }
    for (size_t i = 0; i < LINES_AT_ONCE; i++)
        wanted->lines[wanted->count + i] = wanted;
}
