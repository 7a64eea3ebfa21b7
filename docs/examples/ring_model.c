/* Stations that pass tokens around a ring. It is a plug-in, which ring.lua and ring.py drive. Built with
 * -DRING_DRIVER it is a program that does the same in C. Usage: ring [STATIONS [TICKS]] */
#include <jist/jist.h>
#include <stdlib.h>

typedef struct {
    jist_handle next;
    int patience;
    uint64_t digest;
} station;

JIST_CLASS(station, EVENT(take, (const char *, colour), (int, laps)), BLOCKING(int, hold, (int, ticks)),
           FIELD(jist_handle, next), FIELD(int, patience), FIELD(uint64_t, digest));

static void station_on_take(station *self, const char *colour, int laps)
{
    self->digest = jist_mix(self->digest + (uint64_t)(jist_now() + colour[0] + laps));
    jist_sleep(10 + (jist_time)jist_random_below((uint64_t)self->patience));
    station_take((station_ref){self->next}, colour, laps + 1);
}

static int station_on_hold(station *self, int ticks)
{
    if (ticks < 0)
        jist_throw("cannot hold for %d ticks", ticks);
    jist_wait(ticks);
    return self->patience + (int)(self->digest % 100);
}

#ifdef RING_DRIVER
typedef struct {
    long count, ticks;
    station_ref *stations;
    int answer;
} ring;

static void report(void *context)
{
    const ring *all = context;
    uint64_t digest = 0;
    for (long i = 0; i < all->count; i++)
        digest ^= station_state(all->stations[i])->digest;
    jist_print("answer %d, digest %016" PRIx64 "\n", all->answer, digest);
}

static void start(void *context)
{
    ring *all = context;
    for (long i = 0; i < all->count; i++)
        all->stations[i] = station_create_in(jist_group_create(), &(station){.patience = 1 + (int)(i % 50)});
    for (long i = 0; i < all->count; i++) {
        station_state(all->stations[i])->next = all->stations[(i + 1) % all->count].handle;
        station_take(all->stations[i], "red", 0);
    }
    jist_run_at(JIST_END, report, all);
    jist_end_at(all->ticks);
    all->answer = station_hold(all->stations[0], 100);
}

int main(int count, char **arguments)
{
    ring all = {count > 1 ? strtol(arguments[1], NULL, 10) : 100, count > 2 ? strtol(arguments[2], NULL, 10) : 1000};
    all.stations = calloc((size_t)all.count, sizeof *all.stations);
    int status = all.stations ? jist_main(&(jist_config){.seed = 1, .lookahead = 10}, start, &all) : EXIT_FAILURE;
    free(all.stations);
    return status;
}
#endif
