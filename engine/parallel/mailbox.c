#include "parallel/mailbox.h"

#include "core/call.h"
#include "parallel/notice.h"
#include "parallel/promise.h"

/* A model that states distances can break them, and this is where it shows. */
static void keep_promise(worker *self, unsigned to, const event *posted)
{
    const jist_sim *sim = self->sim;
    jist_time promised = self->view.promised.anywhere;
    if (sim->space.span) {
        bearing way = jist_bearing(sim, self->index, to);
        promised = front_bound(&self->view.promised, &way, sim->space.span);
    }
    /* Promises are made anew for each phase, so they say nothing of later ones. */
    if (LIKELY(posted->time >= promised) || posted->time > sim->team.limit || self->in_task)
        return;
    jist_discard_call(self, posted->call);
    jist_fail("broken promise: this event reaches another worker at %s, but distances ruled that out before %s",
              jist_format_time(posted->time).text, jist_format_time(promised).text);
}

__attribute__((noinline)) static parcel *add_parcel(worker *self, unsigned to)
{
    outlook *view = &self->view;
    parcel *full = view->outboxes[to];
    parcel *added = pool_alloc(&self->memory, sizeof *added);
    added->next = full;
    added->count = 0;
    added->soonest = full ? full->soonest : JIST_END;
    added->reach = full ? full->reach : flat_front(JIST_END);
    if (!full)
        view->filled[view->filled_count++] = (uint8_t)to;
    return view->outboxes[to] = added;
}

void jist_mail(worker *self, unsigned to, const event *posted)
{
    const jist_sim *sim = self->sim;
    outlook *view = &self->view;
    keep_promise(self, to, posted);
    parcel *open = view->outboxes[to];
    if (!open || open->count == PARCEL_EVENTS)
        open = add_parcel(self, to);
    event_copy(&open->events[open->count++], posted);
    open->soonest = earlier(open->soonest, posted->time);

    /* The receiver's promise did not count on this event, and so says nothing of its answer. */
    jist_time answer = 0;
    if (sim->space.span) {
        front reach = jist_event_front(sim, to, posted);
        bearing back = jist_bearing(sim, to, self->index);
        answer = front_bound(&reach, &back, sim->space.span);
        lower_front(&open->reach, &reach);
    } else {
        answer = event_bound(self, posted);
        if (answer < open->reach.anywhere)
            open->reach = flat_front(answer);
    }
    view->safe = earlier(view->safe, answer);
    self->limit = earlier(self->limit, answer - 1);
}

static void deliver(const jist_sim *sim, station *theirs, parcel *first)
{
    parcel *last = first;
    while (last->next)
        last = last->next;
    inbox *mail = &theirs->mail;
    lock_inbox(sim, mail);
    last->next = mail->parcels;
    mail->parcels = first;
    lower_front(&mail->reach, &first->reach);
    write_time(&mail->soonest, earlier(read_time(&mail->soonest), first->soonest));
    front lowered = read_front(&theirs->posted);
    lower_front(&lowered, &first->reach);
    write_front(sim, &theirs->posted, &lowered);
    may_stall(sim);
    theirs->posted.deliveries++;
    unlock_inbox(sim, mail);
}

jist_time jist_post_outboxes(worker *self)
{
    outlook *view = &self->view;
    jist_time least = JIST_END;
    while (view->filled_count) {
        unsigned to = view->filled[--view->filled_count];
        parcel *sent = view->outboxes[to];
        view->outboxes[to] = NULL;
        least = earlier(least, sent->reach.anywhere);
        deliver(self->sim, &self->sim->stations[to], sent);
    }
    return least;
}

/* The lines of a parcel are fetched together, and then each box that it points to. */
static void charge_for(const jist_sim *sim, const parcel *taken)
{
    unsigned boxes = 0;
    for (size_t i = 0; i < taken->count; i++)
        boxes += jist_methods[call_id(taken->events[i].call)].boxed || !taken->events[i].target.bits;
    jist_virtual_fetch(sim->team.virtual_cores, 1 + boxes, (unsigned)(taken->count + 1) / 2);
}

/* If memory runs out on the way, each event is either in the queue or still in its parcel. */
static void unpack(worker *self)
{
    outlook *view = &self->view;
    for (parcel *taken; (taken = view->unpacking);) {
        for (size_t i = 0; taken->next && i < PARCEL_EVENTS; i += 2)
            __builtin_prefetch(&taken->next->events[i]);
        if (UNLIKELY(self->sim->team.virtual_cores))
            charge_for(self->sim, taken);
        while (taken->count) {
            const event *arrived = &taken->events[taken->count - 1];
            queue_push(&self->queue, *arrived);
            taken->count--;
            track_distance(self, arrived);
        }
        view->unpacking = taken->next;
        pool_free(&self->memory, taken, sizeof *taken);
    }
}

void jist_collect_mail(worker *self)
{
    const jist_sim *sim = self->sim;
    outlook *view = &self->view;
    inbox *mail = &station_of(self)->mail;
    touch(sim, mail, TOUCH_READ);
    if (read_time(&mail->soonest) == JIST_END || view->unpacking)
        return;
    lock_inbox(sim, mail);
    jist_time soonest = read_time(&mail->soonest);
    view->unpacking = mail->parcels;
    lower_front(&view->promised, &mail->reach);
    mail->parcels = NULL;
    mail->reach = flat_front(JIST_END);
    write_time(&mail->soonest, JIST_END);
    unlock_inbox(sim, mail);
    view->held_by = earlier(view->held_by, soonest);
    unpack(self);
    /* Whatever the cause, it must not pass as a result. */
    JIST_REQUIRE(soonest > view->ran_until || self->failing.first.happened, "an event for %s arrived after its time",
                 jist_format_time(soonest).text);
}

static void finish_parcels(parcel *next, void (*visit)(void *context, const event *pending), void *context)
{
    while (next) {
        parcel *held = next;
        next = held->next;
        for (size_t i = 0; i < held->count; i++)
            visit(context, &held->events[i]);
        jist_pool_give_back(held);
    }
}

void jist_finish_mail(worker *self, void (*visit)(void *context, const event *pending), void *context)
{
    outlook *view = &self->view;
    finish_parcels(station_of(self)->mail.parcels, visit, context);
    finish_parcels(view->unpacking, visit, context);
    for (size_t i = 0; i < view->unrouted_count; i++)
        visit(context, &view->unrouted[i]);
    while (view->filled_count)
        finish_parcels(view->outboxes[view->filled[--view->filled_count]], visit, context);
    jist_pool_give_back(view->border);
}
