#include "process/overflow.h"

#include "core/kernel.h"
#include "process/sanitizers.h"

#include <sys/mman.h>
#include <ucontext.h>

enum { HANDLER_STACK_SIZE = 1 << 18, RECOVERY_STACK_SIZE = 1 << 15 };

static struct sigaction previous;

static bool hit_guard(const stack_context *context, const char *address)
{
    uintptr_t bottom = (uintptr_t)(context->own ? context->own->base : context->bottom);
    return context->running && (uintptr_t)address - (bottom - STACK_GUARD_SIZE) < 2 * (uintptr_t)STACK_GUARD_SIZE;
}

static void report_overflow(void)
{
    const stack_context *context = &jist_running_worker->context;
    jist_running_worker->catcher = NULL; /* its frame may be overwritten */
    jist_fail("stack overflow: the stack has %zu KiB",
              (context->own ? context->own->size : jist_running_worker->sim->config.stack_size) / 1024);
}

/* Makes the thread go on in report_overflow() near the top of its stack, whose contents are lost anyway. */
static void divert(ucontext_t *thread, const stack_context *context)
{
    uintptr_t top = (uintptr_t)(context->own ? (char *)context->own : context->top) - RECOVERY_STACK_SIZE;
#ifdef __x86_64__
    thread->uc_mcontext.gregs[REG_RSP] = (greg_t)(top - sizeof(void *));
    thread->uc_mcontext.gregs[REG_RIP] = (greg_t)(uintptr_t)report_overflow;
#else
    thread->uc_mcontext.sp = top;
    thread->uc_mcontext.pc = (uintptr_t)report_overflow;
#endif
#ifdef JIST_ADDRESS_SANITIZER
    const char *bottom = context->own ? context->own->base : context->bottom;
    forget_red_zones(bottom, top + RECOVERY_STACK_SIZE - (uintptr_t)bottom);
#endif
}

static void on_fault(int number, siginfo_t *fault, void *thread)
{
    const worker *self = jist_running_worker;
    if (self && hit_guard(&self->context, fault->si_addr))
        divert(thread, &self->context);
    else if (previous.sa_flags & SA_SIGINFO)
        previous.sa_sigaction(number, fault, thread);
    else if (previous.sa_handler != SIG_DFL && previous.sa_handler != SIG_IGN)
        previous.sa_handler(number);
    else if (sigaction(number, &previous, NULL) == 0 && fault->si_code <= 0)
        (void)raise(number); /* a real fault repeats by itself */
}

static void install_handler(void)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaction(SIGSEGV, &action, &previous);
}

void jist_watch_stack(overflow_watch *watch)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handler);
    void *memory = mmap(NULL, HANDLER_STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    watch->ours = (stack_t){.ss_sp = memory, .ss_size = HANDLER_STACK_SIZE};
    if (memory != MAP_FAILED)
        sigaltstack(&watch->ours, &watch->previous);
}

void jist_unwatch_stack(overflow_watch *watch)
{
    if (watch->ours.ss_sp == MAP_FAILED)
        return;
    sigaltstack(&watch->previous, NULL);
    munmap(watch->ours.ss_sp, HANDLER_STACK_SIZE);
}
