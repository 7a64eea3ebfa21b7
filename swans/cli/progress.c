#include "cli.h"

#include <jist/detail/clock.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

void progress_begin(progress_bar *bar)
{
    *bar = (progress_bar){.visible = isatty(STDERR_FILENO), .began = jist_wall_seconds_()};
}

bool progress_update(void *context, double done, double whole)
{
    progress_bar *bar = context;
    /* Set-up has no results to save, so a signal is left to end the process at once. */
    if (bar->began == 0)
        return true;
    if (bar->visible && done > 0) {
        double share = done < whole ? done / whole : 1;
        char cells[BAR_WIDTH + 1] = "";
        for (int i = 0; i < BAR_WIDTH; i++)
            cells[i] = i < share * BAR_WIDTH ? '#' : '.';
        double left = (jist_wall_seconds_() - bar->began) * (1 - share) / share + 0.5;
        long seconds = left < 1e7 ? (long)left : 10000000;
        (void)fprintf(stderr, "\r[%s] %3.0f%%  %ld:%02ld:%02ld left\033[K", cells, 100 * share, seconds / 3600,
                      seconds / 60 % 60, seconds % 60);
        bar->drawn = true;
    }
    return !stop_is_requested();
}

void progress_end(progress_bar *bar)
{
    if (bar->drawn)
        (void)fputs("\r\033[K", stderr);
    bar->drawn = false;
}
