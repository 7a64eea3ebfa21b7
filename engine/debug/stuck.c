/* Events that do not end. Only the thread that runs one can tell where it is, so that thread is sent a signal: SIGURG,
 * which by default does nothing. It reads its own worker, and then reports or cuts the event off. */
#include "debug/signals.h"
#include "host/process_lock.h"

#include <errno.h>
#include <link.h>
#include <unistd.h>

enum {
    MOST_THREADS = 1024,
    MOST_LIBRARY_RANGES = 16,
    /* An event that stays this long is taken to be stuck. */
    STUCK_MS = 50,
    /* Loading the debug information of a large program takes a while. */
    LONGEST_REPORT_MS = 2000,
    /* An event that is always found in the C library is waiting there, and so holds none of its locks. */
    TRIES_OUTSIDE_LIBRARIES = 40,
};

enum { NO_REQUEST, NOTE_EVENT, REPORT_IF_STUCK, REPORTED, CUT_OFF_IF_STUCK };

static watched_thread *_Atomic threads[MOST_THREADS];

/* The code that may hold a lock which the rest of the process needs. */
static struct {
    struct {
        uintptr_t start, size;
    } items[MOST_LIBRARY_RANGES];
    size_t count;
} library_code;

void jist_list_thread(watched_thread *self)
{
    sigset_t urgent;
    sigemptyset(&urgent);
    sigaddset(&urgent, SIGURG);
    pthread_sigmask(SIG_UNBLOCK, &urgent, NULL);
    for (size_t i = 0; i < MOST_THREADS; i++)
        if (atomic_compare_exchange_strong(&threads[i], &(watched_thread *){NULL}, self))
            return;
}

void jist_unlist_thread(watched_thread *self)
{
    jist_lock_process();
    for (size_t i = 0; i < MOST_THREADS; i++)
        if (threads[i] == self)
            threads[i] = NULL;
    jist_unlock_process();
}

static int note_library(struct dl_phdr_info *object, size_t size, void *unused)
{
    static const char *const names[] = {"/libc.so", "/ld-linux", "/libjemalloc", "/libgcc_s", "/libasan"};
    (void)size;
    (void)unused;
    for (size_t name = 0; name < sizeof names / sizeof *names; name++) {
        for (size_t i = 0; strstr(object->dlpi_name, names[name]) && i < object->dlpi_phnum; i++) {
            const ElfW(Phdr) *part = &object->dlpi_phdr[i];
            if (part->p_type != PT_LOAD || !(part->p_flags & PF_X) || library_code.count == MOST_LIBRARY_RANGES)
                continue;
            library_code.items[library_code.count].start = object->dlpi_addr + part->p_vaddr;
            library_code.items[library_code.count++].size = part->p_memsz;
        }
    }
    return 0;
}

static bool is_library_code(uintptr_t place)
{
    for (size_t i = 0; i < library_code.count; i++)
        if (place - library_code.items[i].start < library_code.items[i].size)
            return true;
    return false;
}

/* How many times in a row the thread has now been found in the event that it runs. */
static unsigned times_found(watched_thread *thread, const worker *self)
{
    if (!self || !(self->context.running || self->in_task))
        return thread->times_seen = 0;
    bool same = thread->last_seen.time == self->current.time && thread->last_seen.order == self->current.order;
    thread->last_seen = self->current;
    return thread->times_seen = same ? thread->times_seen + 1 : 1;
}

static void cut_off(watched_thread *thread, worker *self, unsigned times, ucontext_t *interrupted)
{
    self->limit = -1;
    if (times < 2 || self->watch.hosts_guest || self->failing.first.happened ||
        (times < TRIES_OUTSIDE_LIBRARIES && is_library_code(jist_interrupted_at(interrupted))))
        return;
    self->sim->wrecked = true;
    thread->found = (diagnosis){.status = JIST_INTERRUPTED, .call = self->current.call, .cause = CUT_OFF};
    jist_capture_trace(&thread->found.trace);
    jist_divert_to_failure(interrupted);
}

static void on_request(int number, siginfo_t *sent, void *interrupted)
{
    (void)number;
    (void)sent;
    watched_thread *thread = jist_watched_thread;
    int request = thread ? thread->request : NO_REQUEST;
    if (request == NO_REQUEST || request == REPORTED)
        return;
    int saved_errno = errno;
    worker *self = jist_running_worker;
    unsigned times = times_found(thread, self);
    bool reports = request == REPORT_IF_STUCK && times > 1;
    if (reports)
        jist_print_place("interrupted");
    if (request == CUT_OFF_IF_STUCK && times && self->sim->team.overdue)
        cut_off(thread, self, times, interrupted);
    thread->request = reports ? REPORTED : NO_REQUEST;
    errno = saved_errno;
}

static bool ask(watched_thread *thread, int request)
{
    if (!thread || !jist_claim_signal(SIGURG, on_request, SA_ONSTACK | SA_RESTART))
        return false;
    thread->request = request;
    return tgkill(getpid(), thread->id, SIGURG) == 0;
}

void jist_cut_off_events(const jist_sim *sim)
{
    jist_lock_process();
    if (!library_code.count)
        dl_iterate_phdr(note_library, NULL);
    for (size_t i = 0; i < MOST_THREADS; i++)
        if (threads[i] && threads[i]->sim == sim)
            ask(threads[i], CUT_OFF_IF_STUCK);
    jist_unlock_process();
}

static void pause_for(long milliseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = milliseconds * 1000000}, NULL);
}

void jist_report_place(void)
{
    if (jist_running_worker && jist_running_worker->context.running) {
        jist_print_place("stopped by a signal");
        return;
    }
    bool any = false;
    for (size_t i = 0; i < MOST_THREADS; i++)
        any |= threads[i] != jist_watched_thread && ask(threads[i], NOTE_EVENT);
    if (any)
        pause_for(STUCK_MS);
    for (size_t i = 0, waited = 0; any && i < MOST_THREADS; i++) {
        watched_thread *thread = threads[i];
        if (thread == jist_watched_thread || !ask(thread, REPORT_IF_STUCK))
            continue;
        while (threads[i] == thread && thread->request == REPORT_IF_STUCK && waited++ < LONGEST_REPORT_MS)
            pause_for(1);
        if (threads[i] == thread && thread->request == REPORTED)
            return;
    }
}
