/* core_costs: what it costs on this machine for two cores to share a cache line, and for one to wake the other. These
 * are the only constants of a prediction. It prints them as JSON, in nanoseconds. */
#include <jist/detail/clock.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SAMPLES = 101, EXCHANGES = 200, SERIES = 32, SLEEP_US = 500 };

typedef struct {
    _Alignas(128) _Atomic uint32_t value;
} line;

/* Odd while it is the partner's turn. */
static line turn;
static line series[SERIES], doorbell;
static _Atomic int64_t woke_at;

static void await_parity(uint32_t parity)
{
    while (atomic_load_explicit(&turn.value, memory_order_acquire) % 2 != parity)
        ;
}

static void exchange(void)
{
    turn.value++;
    await_parity(0);
}

static void *partner(void *unused)
{
    for (unsigned i = 0; i < SAMPLES * (EXCHANGES + 2); i++) {
        await_parity(1);
        unsigned step = i % (EXCHANGES + 2);
        for (unsigned k = 0; step == EXCHANGES && k < SERIES; k++)
            series[k].value = i;
        while (step == EXCHANGES + 1 && !atomic_exchange(&doorbell.value, 0))
            syscall(SYS_futex, &doorbell.value, FUTEX_WAIT_PRIVATE, 0, NULL, NULL, 0);
        if (step == EXCHANGES + 1)
            woke_at = jist_wall_ns_();
        turn.value++;
    }
    return unused;
}

static int ascending(const void *left, const void *right)
{
    return (*(const int64_t *)left > *(const int64_t *)right) - (*(const int64_t *)left < *(const int64_t *)right);
}

static long median(int64_t *samples)
{
    qsort(samples, SAMPLES, sizeof *samples, ascending);
    return (long)samples[SAMPLES / 2];
}

/* The first and the last processor that are allowed, which on most machines do not share a core. */
static int pin_apart(pthread_t other)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) || CPU_COUNT(&allowed) < 2)
        return -1;
    cpu_set_t ends[2];
    for (int cpu = 0, seen = 0; cpu < CPU_SETSIZE; cpu++) {
        if (!CPU_ISSET(cpu, &allowed))
            continue;
        cpu_set_t *end = &ends[seen++ > 0];
        CPU_ZERO(end);
        CPU_SET(cpu, end);
    }
    return pthread_setaffinity_np(pthread_self(), sizeof *ends, &ends[0]) |
           pthread_setaffinity_np(other, sizeof *ends, &ends[1]);
}

int main(void)
{
    pthread_t other;
    if (pthread_create(&other, NULL, partner, NULL) || pin_apart(other)) {
        (void)fputs("core_costs: two processors are needed\n", stderr);
        return EXIT_FAILURE;
    }
    int64_t single[SAMPLES];
    int64_t streamed[SAMPLES];
    int64_t ring[SAMPLES];
    int64_t wake[SAMPLES];
    for (unsigned i = 0; i < SAMPLES; i++) {
        int64_t began = jist_wall_ns_();
        for (unsigned k = 0; k < EXCHANGES; k++)
            exchange();
        /* From a write until the other side has seen it. */
        single[i] = (jist_wall_ns_() - began) / EXCHANGES / 2;

        exchange();
        began = jist_wall_ns_();
        for (unsigned k = 0; k < SERIES; k++)
            (void)atomic_load_explicit(&series[k].value, memory_order_relaxed);
        streamed[i] = (jist_wall_ns_() - began + SERIES - 1) / SERIES;

        turn.value++;
        for (began = jist_wall_ns_(); jist_wall_ns_() - began < SLEEP_US * INT64_C(1000);)
            ;
        began = jist_wall_ns_();
        doorbell.value = 1;
        syscall(SYS_futex, &doorbell.value, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
        ring[i] = jist_wall_ns_() - began;
        await_parity(0);
        wake[i] = woke_at - began;
    }
    pthread_join(other, NULL);
    printf("{\"single\": %ld, \"streamed\": %ld, \"ring\": %ld, \"wake\": %ld}\n", median(single), median(streamed),
           median(ring), median(wake));
    return EXIT_SUCCESS;
}
