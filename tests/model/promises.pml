/* The protocol of engine/parallel/promise.h, for the Spin model checker. Each access to a word that workers share is a
 * step of its own, so Spin tries every sequentially consistent order. Each worker is a process, which includes whatever
 * threads could do with it. A notice is one time here; the arithmetic of sides and gaps is left to the seeded schedules.
 *
 * Events are times from 0 to LIMIT, and the lookahead is 1. A worker's event may send one to another worker. It is an
 * error if an event arrives after its time has been run, if a worker ends with one still due, or if one waits for ever.
 * Each BREAK_ macro leaves out one precaution, and must be found out. */
#ifndef WORKERS
#define WORKERS 2
#endif
#ifndef LIMIT
#define LIMIT 3
#endif

/* Who reads whose notice: all, none, or the neighbours in a row of three, whose ends are a gap of 1 apart. */
#if defined(ALL_FAR)
#define IS_NEAR(a, b) false
#define HAS_FAR(a) true
#define GAP(a, b) 0
#define FAR_GAP 0
#elif defined(IN_A_ROW)
#define IS_NEAR(a, b) ((a) + (b) != 2 && (a) != (b))
#define HAS_FAR(a) ((a) != 1)
#define GAP(a, b) ((a) + (b) == 2 -> 1 : 0)
#ifdef BREAK_GAP
#define FAR_GAP 2
#else
#define FAR_GAP 1
#endif
#else
#define IS_NEAR(a, b) ((a) != (b))
#define HAS_FAR(a) false
#define GAP(a, b) 0
#define FAR_GAP 0
#endif
#define TAKES_CENSUS HAS_FAR(0)

#define NEVER 9
#define BY_FLOOR WORKERS
#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
/* A set of events has a bit for each time. */
#define FIRST(set) ((set) & 1 -> 0 : ((set) & 2 -> 1 : ((set) & 4 -> 2 : ((set) & 8 -> 3 : NEVER))))
#define BOUND(time) ((time) == NEVER -> NEVER : (time) + 1)
#define NEXT FIRST(queue[me])
#define WANTED MIN(NEXT, LIMIT)

byte notice[WORKERS], deliveries[WORKERS], inbox[WORKERS], queue[WORKERS];
bool locked[WORKERS];
byte mailed[WORKERS] = NEVER, census_of[WORKERS];
byte floor = 1, number, last_least, slowest;
bool in_progress;
/* For the checks alone: the first time that each worker has not run yet. */
byte not_run[WORKERS];

inline lock(whose)
{
#ifndef BREAK_LOCK
    atomic { !locked[whose] -> locked[whose] = true }
#else
    skip
#endif
}

inline post()
{
    if
    :: time != NEVER ->
        lock(to);
        atomic { assert(time >= not_run[to]); inbox[to] = inbox[to] | 1 << time };
        notice[to] = MIN(notice[to], time + 1);
        atomic { deliveries[to] = (WORKERS > 2 && IS_NEAR(0, 1) -> deliveries[to] + 1 : 0); locked[to] = false };
#ifndef BREAK_MAILED
        if
        :: TAKES_CENSUS ->
            count = number;
            mailed[me] = (census_of[me] == count -> MIN(mailed[me], time + 1) : time + 1);
            atomic { census_of[me] = count; count = 0 }
        :: else
        fi
#endif
    :: else
    fi
}

inline publish()
{
    lock(me);
#ifdef BREAK_INBOX
    least = BOUND(NEXT);
#else
    least = BOUND(FIRST(queue[me] | inbox[me]));
#endif
    atomic { notice[me] = least; least = 0; locked[me] = false }
}

inline run_event()
{
    atomic {
        time = NEXT; queue[me] = queue[me] & ~(1 << time); not_run[me] = time + 1;
        if
        :: to = (me + 1) % WORKERS
        :: WORKERS > 2 -> to = (me + 2) % WORKERS
        fi;
        if
        :: time = NEVER; to = 0
        :: time + 1 + GAP(me, to) <= LIMIT -> time = time + 1 + GAP(me, to)
        :: time + 2 + GAP(me, to) <= LIMIT -> time = time + 2 + GAP(me, to)
        fi;
#ifndef BREAK_ANSWERS
        safe = MIN(safe, BOUND(time))
#endif
    };
#ifdef BREAK_ORDER
    publish(); post();
#else
    post(); publish();
#endif
    atomic { to = 0; time = 0 }
}

/* Leaves the least notice in `time`, and the least mail in `count`. */
inline take_census()
{
    if
    :: atomic { !in_progress -> in_progress = true; number++; time = NEVER; count = NEVER };
        for (other : 0 .. WORKERS - 1) {
            atomic { to = (notice[other] < time -> other : to); time = MIN(time, notice[other]) };
            if
            :: census_of[other] == number -> count = MIN(count, mailed[other])
            :: else
            fi
        };
        floor = MAX(floor, MIN(time, count));
        slowest = to;
        atomic { last_least = MIN(time, count); in_progress = false; time = 0; count = 0; to = 0; other = 0 }
    :: else
    fi
}

inline read_near()
{
    do
    :: atomic { least = NEVER; count = 0; blocker = 0 };
        for (other : 0 .. WORKERS - 1) {
            if
            :: IS_NEAR(me, other) ->
                count = count + deliveries[other];
                atomic { blocker = (notice[other] < least -> other : blocker); least = MIN(least, notice[other]) }
            :: else
            fi
        };
#ifdef BREAK_RECOUNT
        count = 0;
#else
        for (other : 0 .. WORKERS - 1) {
            count = count - (IS_NEAR(me, other) -> deliveries[other] : 0)
        };
#endif
        if
        :: atomic { count == 0 -> other = 0; break }
        :: else
        fi
    od
}

inline look_near()
{
    if
    :: IS_NEAR(0, 1) -> read_near()
    :: else -> least = NEVER
    fi
}

inline look_around()
{
    far = (HAS_FAR(me) -> floor + FAR_GAP : NEVER);
    look_near();
    if
    :: HAS_FAR(me) && far <= WANTED && least > WANTED ->
        if
        :: floor + FAR_GAP <= WANTED && notice[slowest] > last_least -> take_census()
        :: else
        fi;
        if
        :: atomic { floor + FAR_GAP > far -> far = floor + FAR_GAP };
#ifndef BREAK_FLOOR_FIRST
            look_near()
#endif
        :: else
        fi
    :: else
    fi;
    atomic { blocker = (far < least && least > WANTED -> BY_FLOOR : blocker); least = MIN(least, far); far = 0 };
if
    :: inbox[me] -> atomic { !locked[me] -> queue[me] = queue[me] | inbox[me]; inbox[me] = 0 }
    :: else
    fi;
    atomic { safe = MAX(safe, least); least = 0 }
}

#ifdef BREAK_MAIL_WAKES
#define AWAITED WANTED
#else
#define AWAITED MIN(WANTED, FIRST(inbox[me]))
#endif
#define MAY_GO_ON \
    (blocker == BY_FLOOR -> floor + FAR_GAP > AWAITED || (notice[slowest] > last_least && !in_progress) \
                          : notice[blocker % WORKERS] > AWAITED)

proctype worker(byte me)
{
    byte safe, time, to, other, least, far, count, blocker;
    do
    :: WANTED < safe && NEXT <= LIMIT -> run_event()
    :: WANTED < safe && NEXT > LIMIT -> break
    :: else ->
        look_around();
        atomic { (WANTED < safe || MAY_GO_ON); blocker = 0 }
    od;
    atomic { assert(!inbox[me]); not_run[me] = NEVER }
}

/* The first to act is the one whose notice is read last, so that its mail can be missed. */
init
{
    byte i;
    atomic {
        for (i : 0 .. WORKERS - 1) {
            if
            :: i == WORKERS - 1 -> queue[i] = 1
            :: i == WORKERS - 1 && WORKERS == 2 -> queue[i] = 1 | 1 << LIMIT
            :: i < WORKERS - 1 -> queue[i] = 0
            :: i == 0 -> queue[i] = 1 << LIMIT
            :: i == 0 && WORKERS == 2 -> queue[i] = 1 | 2
            fi;
            notice[i] = BOUND(FIRST(queue[i]))
        };
        for (i : 0 .. WORKERS - 1) {
            run worker(i)
        }
    }
}
