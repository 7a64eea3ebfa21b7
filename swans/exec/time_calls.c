/* Clocks, sleeps and timers. */
#include "exec/program.h"

#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <time.h>

/* What the clocks read at time 0: the start of the year 2000, and an uptime that is not zero. */
#define WALL_CLOCK_ORIGIN (946684800 * SWANS_SECOND)
#define UPTIME_ORIGIN (1000 * SWANS_SECOND)
/* Later than any run ends, on any clock, and small enough to add a time to. */
#define LONGEST_SECONDS INT64_C(4000000000)

static bool is_wall_clock(uint64_t clock)
{
    return (int)clock == CLOCK_REALTIME || (int)clock == CLOCK_REALTIME_COARSE || (int)clock == CLOCK_TAI;
}

jist_time swans_time_of_reading(jist_time reading, bool wall_clock)
{
    return reading == JIST_END ? JIST_END : reading - (wall_clock ? WALL_CLOCK_ORIGIN : UPTIME_ORIGIN);
}

long swans_read_duration(const task *caller, uint64_t address, bool microseconds, jist_time *duration)
{
    int64_t parts[2];
    jist_time unit = microseconds ? SWANS_MICROSECOND : 1;
    *duration = JIST_END;
    if (!address)
        return 0;
    if (!swans_copy_in(caller, parts, address, sizeof parts))
        return -EFAULT;
    if (parts[0] < 0 || parts[1] < 0 || parts[1] >= SWANS_SECOND)
        return -EINVAL;
    *duration = (parts[0] < LONGEST_SECONDS ? parts[0] : LONGEST_SECONDS) * SWANS_SECOND + parts[1] * unit;
    return 0;
}

bool swans_write_duration(const task *caller, uint64_t address, bool microseconds, jist_time duration)
{
    duration = duration > 0 ? duration : 0;
    const int64_t parts[] = {duration / SWANS_SECOND, duration % SWANS_SECOND / (microseconds ? SWANS_MICROSECOND : 1)};
    return !address || swans_copy_out(caller, address, parts, sizeof parts);
}

static long on_clock(task *caller)
{
    int clock = (int)caller->arguments[0];
    bool counts_computing = clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID;
    jist_time reading =
        counts_computing ? 0 : jist_now() + (is_wall_clock(caller->arguments[0]) ? WALL_CLOCK_ORIGIN : UPTIME_ORIGIN);
    return clock > CLOCK_TAI                                                    ? -EINVAL
           : swans_write_duration(caller, caller->arguments[1], false, reading) ? 0
                                                                                : -EFAULT;
}

static long on_time_of_day(task *caller)
{
    bool fine = swans_write_duration(caller, caller->arguments[0], true, jist_now() + WALL_CLOCK_ORIGIN);
    return fine && (!caller->arguments[1] ||
                    swans_copy_out(caller, caller->arguments[1], &(struct timezone){0}, sizeof(struct timezone)))
               ? 0
               : -EFAULT;
}

static long on_sleep(task *caller)
{
    bool by_clock = caller->number == SYS_clock_nanosleep;
    bool absolute = by_clock && caller->arguments[1] & TIMER_ABSTIME;
    const uint64_t *times = caller->arguments + (by_clock ? 2 : 0);
    /* Read once, because the time that is left may be written over it. */
    long fault = caller->tried ? 0
                 : times[0]    ? swans_read_duration(caller, times[0], false, &caller->duration)
                               : -EFAULT;
    if (fault)
        return fault;
    if (absolute)
        return swans_wait_for(
            caller, swans_time_of_reading(caller->duration, is_wall_clock(caller->arguments[0])) - caller->began, 0);
    if (caller->owner->may_have_signal)
        swans_write_duration(caller, times[1], false, caller->began + caller->duration - jist_now());
    return swans_wait_for(caller, caller->duration, 0);
}

__attribute__((unused)) static long on_time(task *caller)
{
    int64_t seconds = (jist_now() + WALL_CLOCK_ORIGIN) / SWANS_SECOND;
    return !caller->arguments[0] || swans_copy_out(caller, caller->arguments[0], &seconds, sizeof seconds) ? seconds
                                                                                                           : -EFAULT;
}

static long on_system_figures(task *caller)
{
    struct sysinfo real;
    sysinfo(&real);
    struct sysinfo shown;
    memset(&shown, 0, sizeof shown);
    shown.uptime = (jist_now() + UPTIME_ORIGIN) / SWANS_SECOND;
    shown.totalram = shown.freeram = real.totalram;
    shown.mem_unit = real.mem_unit;
    return swans_copy_out(caller, caller->arguments[0], &shown, sizeof shown) ? 0 : -EFAULT;
}

uint64_t swans_take_expirations(recurring *timer)
{
    if (!timer->due || timer->due > jist_now())
        return 0;
    jist_time count = timer->interval ? 1 + (jist_now() - timer->due) / timer->interval : 1;
    timer->due = timer->interval ? timer->due + count * timer->interval : 0;
    return (uint64_t)count;
}

/* Both kinds of setting are an interval followed by a value. */
enum { VALUE_OFFSET = 16 };

static long tell_timer(const task *caller, recurring timer, uint64_t address, bool microseconds)
{
    swans_take_expirations(&timer);
    return !address || (swans_write_duration(caller, address, microseconds, timer.interval) &&
                        swans_write_duration(caller, address + VALUE_OFFSET, microseconds,
                                             timer.due ? timer.due - jist_now() : 0))
               ? 0
               : -EFAULT;
}

/* `origin` is the simulated time from which the value counts. */
static long set_timer(const task *caller, recurring *timer, const uint64_t *settings, bool microseconds,
                      jist_time origin)
{
    recurring asked = {0};
    long fault = settings[0] ? swans_read_duration(caller, settings[0], microseconds, &asked.interval) : -EFAULT;
    if (fault || (fault = swans_read_duration(caller, settings[0] + VALUE_OFFSET, microseconds, &asked.due)) ||
        (fault = tell_timer(caller, *timer, settings[1], microseconds)))
        return fault;
    *timer = (recurring){!asked.due ? 0 : origin + asked.due > 0 ? origin + asked.due : 1, asked.interval};
    return 0;
}

static long on_interval_timer(task *caller)
{
    recurring *alarm = &caller->owner->alarm;
    /* The other two count processor time, and so never go off. */
    recurring unused = {0};
    recurring *timer = (int)caller->arguments[0] == ITIMER_REAL ? alarm : &unused;
    return caller->number == SYS_getitimer ? tell_timer(caller, *timer, caller->arguments[1], true)
                                           : set_timer(caller, timer, caller->arguments + 1, true, jist_now());
}

__attribute__((unused)) static long on_alarm(task *caller)
{
    recurring *alarm = &caller->owner->alarm;
    jist_time seconds = (uint32_t)caller->arguments[0];
    jist_time left = alarm->due ? (alarm->due - jist_now() + SWANS_SECOND - 1) / SWANS_SECOND : 0;
    *alarm = (recurring){seconds ? jist_now() + seconds * SWANS_SECOND : 0, 0};
    return left;
}

static long on_timer_descriptor(task *caller)
{
    const uint64_t *arguments = caller->arguments;
    if (caller->number == SYS_timerfd_create)
        return swans_add_object(caller,
                                (open_object){OBJECT_TIMER, .nonblocking = arguments[1] & TFD_NONBLOCK,
                                              .timer_is_wall_clock = is_wall_clock(arguments[0])},
                                arguments[1] & TFD_CLOEXEC);
    open_object *object = swans_object_at(caller->owner, arguments[0]);
    if (!object || object->kind != OBJECT_TIMER)
        return -EINVAL;
    if (caller->number == SYS_timerfd_gettime)
        return tell_timer(caller, object->timer, arguments[1], false);
    return set_timer(caller, &object->timer, arguments + 2, false,
                     arguments[1] & TFD_TIMER_ABSTIME ? swans_time_of_reading(0, object->timer_is_wall_clock)
                                                      : jist_now());
}

const system_call swans_time_calls[] = {
#ifdef SYS_alarm
    {SYS_alarm, on_alarm},
    {SYS_time, on_time, true},
#endif
    {SYS_clock_gettime, on_clock, true},
    {SYS_gettimeofday, on_time_of_day, true},
    {SYS_nanosleep, on_sleep},
    {SYS_clock_nanosleep, on_sleep},
    {SYS_sysinfo, on_system_figures},
    {SYS_setitimer, on_interval_timer},
    {SYS_getitimer, on_interval_timer},
    {SYS_timerfd_create, on_timer_descriptor},
    {SYS_timerfd_settime, on_timer_descriptor},
    {SYS_timerfd_gettime, on_timer_descriptor},
    {0},
};
