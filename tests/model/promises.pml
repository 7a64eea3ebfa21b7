/* The promises, mail, sleeping and ending of engine/sync, for the Spin model checker. Each access to a word
 * that workers share is a step of its own, so Spin tries every sequentially consistent order.
 *
 * Events are times from 0 to LIMIT, and the lookahead is 1. A worker's event may send one to another worker.
 * It is an error if an event arrives after its time has been run, if a worker ends with one still due,
 * or if a worker sleeps for ever. Each BREAK_ macro leaves out one precaution, and must be found out. */
#ifndef WORKERS
#define WORKERS 2
#endif
#ifndef LIMIT
#define LIMIT 3
#endif
/* Three workers have too many states for one search. So one leaves out sleep, and one has less time. */
#ifndef SLEEPS
#define SLEEPS 1
#endif
/* Of three it is the one whose promise the others read last, so that they can miss its mail. */
#define FIRST_TO_ACT (WORKERS == 2 -> 0 : 2)
#define NEVER 9
#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
/* A set of events has a bit for each time. */
#define FIRST(set) ((set) & 1 -> 0 : ((set) & 2 -> 1 : ((set) & 4 -> 2 : ((set) & 8 -> 3 : NEVER))))
#define BOUND(time) ((time) == NEVER -> NEVER : (time) + 1)

byte promise[WORKERS], inbox[WORKERS], inbox_bound[WORKERS] = NEVER, awaited[WORKERS] = NEVER, queue[WORKERS];
byte parcels, sleepers;
bool doorbell[WORKERS];
/* For the checks alone: the first time that each worker has not run yet. */
byte not_run[WORKERS];

inline wake(sleeper)
{
    if
    :: atomic { SLEEPS && awaited[sleeper] != NEVER -> awaited[sleeper] = NEVER }; doorbell[sleeper] = true
    :: else
    fi
}

/* Leaves the least published time of all but `reader` in `least`. */
inline read_promises(reader)
{
    least = NEVER;
    for (other : 0 .. WORKERS - 1) {
        if
        :: other != reader ->
#ifdef BREAK_READ_ORDER
            least = MIN(least, promise[other]); least = MIN(least, inbox_bound[other])
#else
            least = MIN(least, inbox_bound[other]); least = MIN(least, promise[other])
#endif
        :: else
        fi
    };
    other = 0
}

inline wake_unblocked()
{
    if
    :: sleepers ->
        for (to : 0 .. WORKERS - 1) {
            if
            :: to != me ->
                read_promises(to);
                if
                :: awaited[to] < least -> wake(to)
                :: else
                fi
            :: else
            fi
        };
        to = 0; least = 0
    :: else
    fi
}

inline run_event()
{
    atomic {
        queue[me] = queue[me] & ~(1 << next); not_run[me] = next + 1;
        if
        :: time = NEVER
        :: next + 1 <= LIMIT -> time = next + 1
        :: next + 2 <= LIMIT -> time = next + 2
        fi;
        if
        :: time != NEVER -> to = (me + 1) % WORKERS
        :: time != NEVER && WORKERS > 2 -> to = (me + 2) % WORKERS
        :: else
        fi
    };
    if
    :: time != NEVER ->
#ifndef BREAK_ANSWERS
        safe = MIN(safe, time + 1);
#endif
        atomic { assert(time >= not_run[to]); inbox[to] = inbox[to] | 1 << time };
        inbox_bound[to] = MIN(inbox_bound[to], time + 1);
        if
        :: WORKERS > 2 -> parcels++
        :: else
        fi;
        wake(to)
    :: else
    fi;
    to = 0; time = 0
}

inline collect_mail()
{
    time = inbox_bound[me];
    if
    :: time != NEVER || inbox[me] ->
        do
        ::
#ifndef BREAK_HAND_OVER
            promise[me] = MIN(promise[me], time);
#endif
            atomic {
                if
                :: inbox_bound[me] == time -> inbox_bound[me] = NEVER; break
                :: else -> time = inbox_bound[me]
                fi
            }
        od;
        atomic { queue[me] = queue[me] | inbox[me]; inbox[me] = 0; time = 0 };
        wake_unblocked()
    :: else -> time = 0
    fi
}

inline look_around()
{
    time = parcels;
    read_promises(me);
    atomic {
#ifdef BREAK_PARCEL_COUNT
        seen_all = true;
#else
        seen_all = time == parcels;
#endif
        safe = MAX(safe, (seen_all -> least : MIN(least, safe + 1))); least = 0
    };
    collect_mail()
}

inline sleep_until_news()
{
    doorbell[me] = false;
    sleepers++;
    awaited[me] = wanted;
#ifdef BREAK_LAST_CHECK
    doorbell[me];
#else
    if
    :: inbox[me]
    :: else ->
        if
        :: inbox_bound[me] != NEVER
        :: else ->
            read_promises(me);
            if
            :: least > wanted -> least = 0
            :: else -> least = 0; doorbell[me]
            fi
        fi
    fi;
#endif
    awaited[me] = NEVER;
    sleepers--
}

proctype worker(byte me)
{
    byte safe, next, wanted, time, to, other, least;
    bool looked, seen_all;
    do
    :: atomic { next = FIRST(queue[me]); wanted = MIN(next, LIMIT) };
        if
        :: atomic { promise[me] != BOUND(next) -> promise[me] = BOUND(next) }; wake_unblocked()
        :: else
        fi;
        if
        :: wanted < safe && next <= LIMIT -> run_event(); looked = false
        :: wanted < safe && next > LIMIT && looked -> break
        :: else ->
            if
            :: SLEEPS && looked && seen_all -> sleep_until_news()
            :: else
            fi;
            look_around();
            looked = true
        fi
    od;
    atomic { assert(!inbox[me]); not_run[me] = NEVER }
}

init
{
    byte i;
    atomic {
        for (i : 0 .. WORKERS - 1) {
            if
            :: i == FIRST_TO_ACT -> queue[i] = 1
            :: i == 0 && WORKERS == 2 -> queue[i] = 1 | 1 << LIMIT
            :: i != FIRST_TO_ACT -> queue[i] = 0
            :: i == 1 -> queue[i] = 1 << LIMIT
            :: i == 1 && WORKERS == 2 -> queue[i] = 1 | 2
            fi;
            promise[i] = BOUND(FIRST(queue[i]))
        };
        for (i : 0 .. WORKERS - 1) {
            run worker(i)
        }
    }
}
