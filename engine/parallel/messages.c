#include "parallel/messages.h"

#include "core/call.h"
#include "parallel/published.h"
#include "parallel/sync.h"

/* A model that states distances can violate them. That shows here, as a message that is earlier than the EOT. */
static void check_against_eot(worker *self, unsigned to, const event *message)
{
    const jist_sim *sim = self->sim;
    jist_time eot = self->sync.eot.anywhere;
    if (sim->space.max_travel_time) {
        separation apart = jist_separation(sim, self->index, to);
        eot = eot_towards(&self->sync.eot, &apart, sim->space.max_travel_time);
    }
    /* EOTs are reset for each phase, so they say nothing of later phases. */
    if (LIKELY(message->time >= eot) || message->time > sim->team.limit)
        return;
    jist_discard_call(self, message->call);
    jist_fail("a stated distance is violated: this event reaches another worker at %s, but distances ruled that out "
              "before %s",
              jist_format_time(message->time).text, jist_format_time(eot).text);
}

__attribute__((noinline)) static message_block *add_block(worker *self, unsigned to)
{
    message_buffers *buffers = &self->messages;
    message_block *full = buffers->outboxes[to];
    message_block *added = pool_alloc(&self->memory, sizeof *added);
    added->next = full;
    added->count = 0;
    if (full) {
        added->earliest = full->earliest;
        added->eot = full->eot;
    } else {
        added->earliest = JIST_END;
        added->eot = uniform_eot(JIST_END);
        buffers->receivers[buffers->receiver_count++] = (uint8_t)to;
    }
    buffers->outboxes[to] = added;
    return added;
}

/* Lowers the outbox's EOT to cover a message. Returns the earliest time at which an answer to it can arrive. */
HOT_INLINE jist_time cover_message(const worker *self, unsigned to, message_block *outbox, const event *message)
{
    const jist_sim *sim = self->sim;
    if (!sim->space.max_travel_time) {
        jist_time eot = unplaced_event_eot(self, message);
        if (eot < outbox->eot.anywhere)
            outbox->eot = uniform_eot(eot);
        return eot;
    }
    eot_vector eot = jist_placed_event_eot(sim, to, message);
    lower_eot(&outbox->eot, &eot);
    separation back = jist_separation(sim, to, self->index);
    return eot_towards(&eot, &back, sim->space.max_travel_time);
}

void jist_send_message(worker *self, unsigned to, const event *message)
{
    /* A task runs between phases, when EOTs mean nothing, and other workers may be placing their groups. */
    bool is_in_phase = !self->mode.in_task;
    if (LIKELY(is_in_phase))
        check_against_eot(self, to, message);
    message_block *outbox = self->messages.outboxes[to];
    if (!outbox || outbox->count == MESSAGES_PER_BLOCK)
        outbox = add_block(self, to);
    event_copy(&outbox->messages[outbox->count++], message);
    outbox->earliest = earlier(outbox->earliest, message->time);
    if (UNLIKELY(!is_in_phase))
        return;

    /* Rule 5 of sync.h: the receiver's EOT did not count on this message, and so does not cover the answer. */
    jist_time answer = cover_message(self, to, outbox, message);
    self->sync.eit = earlier(self->sync.eit, answer);
    self->slice.limit = earlier(self->slice.limit, answer - 1);
}

static void deliver(const jist_sim *sim, worker_shared *receiver, message_block *outbox)
{
    message_block *last = outbox;
    while (last->next)
        last = last->next;
    inbox *incoming = &receiver->inbox;
    lock_inbox(sim, incoming);
    last->next = incoming->blocks;
    incoming->blocks = outbox;
    lower_eot(&incoming->eot, &outbox->eot);
    write_time(&incoming->earliest, earlier(read_time(&incoming->earliest), outbox->earliest));
    eot_vector lowered = read_eot(&receiver->published);
    lower_eot(&lowered, &outbox->eot);
    write_eot(sim, &receiver->published, &lowered);
    touch(sim, &receiver->published, TOUCH_WRITE);
    receiver->published.deliveries++;
    unlock_inbox(sim, incoming);
}

jist_time jist_deliver_outboxes(worker *self)
{
    message_buffers *buffers = &self->messages;
    jist_time least_eot = JIST_END;
    while (buffers->receiver_count) {
        unsigned to = buffers->receivers[--buffers->receiver_count];
        message_block *outbox = buffers->outboxes[to];
        buffers->outboxes[to] = NULL;
        least_eot = earlier(least_eot, outbox->eot.anywhere);
        deliver(self->sim, &self->sim->shared[to], outbox);
    }
    return least_eot;
}

/* On virtual cores: a block's cache lines are fetched together, and then each box of arguments that it points to. */
static void charge_for_fetching(const jist_sim *sim, const message_block *block)
{
    unsigned boxes = 0;
    for (size_t i = 0; i < block->count; i++) {
        const event *message = &block->messages[i];
        if (jist_methods[call_id(message->call)].boxed || is_batch(message))
            boxes++;
    }
    jist_virtual_fetch(sim->team.virtual_cores, 1 + boxes, (unsigned)(block->count + 1) / 2);
}

static void prefetch_block(const message_block *block)
{
    for (size_t i = 0; i < MESSAGES_PER_BLOCK; i += CACHE_LINE / sizeof(event))
        __builtin_prefetch(&block->messages[i]);
}

/* If memory runs out on the way, each message is either in the queue or still in its block. */
static void enqueue_received(worker *self)
{
    message_buffers *buffers = &self->messages;
    while (buffers->received) {
        message_block *block = buffers->received;
        if (block->next)
            prefetch_block(block->next);
        if (UNLIKELY(self->sim->team.virtual_cores))
            charge_for_fetching(self->sim, block);
        while (block->count) {
            const event *message = &block->messages[block->count - 1];
            queue_push(&self->queue, *message);
            block->count--;
            track_distance(self, message);
        }
        buffers->received = block->next;
        pool_free(&self->memory, block, sizeof *block);
    }
}

/* Not inlined, so that finding an inbox empty saves no registers. */
__attribute__((noinline)) static void empty_inbox(worker *self, inbox *incoming)
{
    const jist_sim *sim = self->sim;
    lock_inbox(sim, incoming);
    jist_time earliest = read_time(&incoming->earliest);
    self->messages.received = incoming->blocks;
    lower_eot(&self->sync.eot, &incoming->eot);
    incoming->blocks = NULL;
    incoming->eot = uniform_eot(JIST_END);
    write_time(&incoming->earliest, JIST_END);
    unlock_inbox(sim, incoming);
    self->sync.critical_time = earlier(self->sync.critical_time, earliest);
    self->sync.steady_until = -1;
    enqueue_received(self);
    /* A causality error must never pass as a result, whatever its cause. */
    JIST_REQUIRE(earliest > self->sync.ran_until || self->failing.first.happened,
                 "an event for %s arrived after its time", jist_format_time(earliest).text);
}

void jist_receive_messages(worker *self)
{
    inbox *incoming = &shared_of(self)->inbox;
    touch(self->sim, incoming, TOUCH_READ);
    if (read_time(&incoming->earliest) != JIST_END && !self->messages.received)
        empty_inbox(self, incoming);
}

static void finish_blocks(message_block *block, void (*visit)(void *context, const event *pending), void *context)
{
    while (block) {
        message_block *next = block->next;
        for (size_t i = 0; i < block->count; i++)
            visit(context, &block->messages[i]);
        jist_pool_give_back(block);
        block = next;
    }
}

void jist_finish_messages(worker *self, void (*visit)(void *context, const event *pending), void *context)
{
    message_buffers *buffers = &self->messages;
    finish_blocks(shared_of(self)->inbox.blocks, visit, context);
    finish_blocks(buffers->received, visit, context);
    for (size_t i = 0; i < buffers->unrouted_count; i++)
        visit(context, &buffers->unrouted[i]);
    while (buffers->receiver_count) {
        unsigned to = buffers->receivers[--buffers->receiver_count];
        finish_blocks(buffers->outboxes[to], visit, context);
    }
}
