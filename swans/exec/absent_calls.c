/* Calls that would reach the real clock or get past us. They fail as on a kernel that lacks or forbids them. */
#include "exec/program.h"

long swans_lacks(const char *feature, long error)
{
    swans_warn("a program asks for %s, which is not simulated, and gets %s", feature, strerrorname_np((int)-error));
    return error;
}

#define REFUSE(name, error)                  \
    static long refuse_##name(task *caller)  \
    {                                        \
        (void)caller;                        \
        return swans_lacks(#name, -(error)); \
    }

REFUSE(io_uring, ENOSYS)
REFUSE(io_setup, ENOSYS)
REFUSE(signalfd, ENOSYS)
REFUSE(timer_create, ENOSYS)
REFUSE(sendmmsg, ENOSYS)
REFUSE(recvmmsg, ENOSYS)
REFUSE(pidfd_open, ENOSYS)
REFUSE(sigqueue, ENOSYS)
REFUSE(adjtimex, ENOSYS)
REFUSE(clock_settime, EPERM)

const system_call swans_absent_calls[] = {
#ifdef SYS_signalfd
    {SYS_signalfd, refuse_signalfd},
#endif
    {SYS_signalfd4, refuse_signalfd},
    {SYS_io_uring_setup, refuse_io_uring},
    {SYS_io_setup, refuse_io_setup},
    {SYS_timer_create, refuse_timer_create},
    {SYS_sendmmsg, refuse_sendmmsg},
    {SYS_recvmmsg, refuse_recvmmsg},
    {SYS_pidfd_open, refuse_pidfd_open},
    {SYS_pidfd_send_signal, refuse_pidfd_open},
    {SYS_rt_sigqueueinfo, refuse_sigqueue},
    {SYS_rt_tgsigqueueinfo, refuse_sigqueue},
    {SYS_adjtimex, refuse_adjtimex},
    {SYS_clock_adjtime, refuse_adjtimex},
    {SYS_clock_settime, refuse_clock_settime},
    {SYS_settimeofday, refuse_clock_settime},
    {0},
};
