/* IERP at the source: one discovery for each destination, however many packets wait for it. */
#include "routing/zrp/zrp.h"

typedef struct waiting_packet {
    struct waiting_packet *next;
    const swans_ip *packet;
    jist_time expires;
} waiting_packet;

typedef struct {
    swans_address target;
    uint32_t queries;
    waiting_packet *first, *last;
    jist_time timeout, next_query;
    jist_timer timer;
} discovery;

/* The caller gets the packet's reference. */
static const swans_ip *take_first(zrp *self, discovery *search)
{
    waiting_packet *first = search->first;
    const swans_ip *packet = first->packet;
    search->first = first->next;
    jist_free(first, sizeof *first);
    self->buffered--;
    return packet;
}

static void ask(zrp *self, discovery *search)
{
    const zrp_config *config = config_of(self);
    search->timeout = search->queries++ ? 2 * search->timeout : config->query_timeout;
    if (search->timeout > config->max_query_timeout)
        search->timeout = config->max_query_timeout;
    search->next_query = jist_now() + search->timeout;
    swans_zrp_start_query(self, search->target);
}

static void arm(zrp *self, discovery *search)
{
    jist_time next = search->first->expires < search->next_query ? search->first->expires : search->next_query;
    search->timer = swans_arm(&self->layer, next - jist_now(), ZRP_TIMER_DISCOVERY, search->target);
}

void swans_zrp_await_route(zrp *self, const swans_ip *packet)
{
    const zrp_config *config = config_of(self);
    if (self->buffered >= config->buffer) {
        swans_drop(&self->layer, ZRP_DROP_BUFFER_FULL, &packet->packet);
        return;
    }
    waiting_packet *entry = jist_alloc(sizeof *entry);
    *entry =
        (waiting_packet){NULL, (const swans_ip *)swans_retain(&packet->packet), jist_now() + config->buffer_timeout};
    self->buffered++;
    discovery *search = swans_table_add(&self->discoveries, packet->destination, sizeof *search);
    *(search->first ? &search->last->next : &search->first) = entry;
    search->last = entry;
    if (!search->queries) {
        ask(self, search);
        arm(self, search);
    }
}

bool swans_zrp_finish_discovery(zrp *self, swans_address target)
{
    const discovery *entry = swans_table_find(&self->discoveries, target, sizeof *entry);
    zrp_path path;
    if (!entry || !swans_zrp_find_route(self, target, &path))
        return false;
    /* Taken out first, since a link may fail on the way and start another. */
    discovery search = *entry;
    swans_table_remove(&self->discoveries, target, sizeof search);
    jist_cancel(search.timer);
    while (search.first) {
        const swans_ip *packet = take_first(self, &search);
        swans_zrp_route(&self->layer, packet, NULL);
        swans_release(&packet->packet);
    }
    return true;
}

void swans_zrp_continue_discovery(zrp *self, swans_address target)
{
    if (swans_zrp_finish_discovery(self, target))
        return;
    discovery *search = swans_table_find(&self->discoveries, target, sizeof *search);
    bool timed_out = search->next_query <= jist_now();
    bool gives_up = timed_out && search->queries > config_of(self)->query_retries;
    while (search->first && (gives_up || search->first->expires <= jist_now())) {
        const swans_ip *packet = take_first(self, search);
        swans_drop(&self->layer, ZRP_DROP_NO_ROUTE, &packet->packet);
        swans_release(&packet->packet);
    }
    if (!search->first) {
        swans_table_remove(&self->discoveries, target, sizeof *search);
        return;
    }
    if (timed_out)
        ask(self, search);
    arm(self, search);
}

void swans_zrp_free_discoveries(zrp *self)
{
    for (discovery *search = NULL; (search = swans_table_next(&self->discoveries, search, sizeof *search));)
        while (search->first)
            swans_release(&take_first(self, search)->packet);
    swans_table_free(&self->discoveries, sizeof(discovery));
}
