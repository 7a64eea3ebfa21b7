#include "cli.h"

#include <jist/detail/clock.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_bool is_listening;
/* In milliseconds, or 0. */
static atomic_long requested_at;

static void on_signal(int number)
{
    (void)number;
    long now = 1 + jist_wall_ns_() / 1000000;
    long first = 0;
    /* Tools such as timeout send one signal twice. Only a later one means "at once". */
    if (is_listening && (atomic_compare_exchange_strong(&requested_at, &first, now) || now - first < 1000))
        return;
    static const char message[] = "swans: interrupted\n";
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    jist_report_place();
    _exit(EXIT_INTERRUPTED);
}

void catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* A closed pipe or a limit on file size is then an error of the write, which is reported. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
}

bool stop_is_requested(void)
{
    is_listening = true;
    return requested_at;
}
