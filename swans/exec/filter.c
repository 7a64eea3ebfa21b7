/* The seccomp filter. It is the kernel that keeps a program off the real network: the program starts with
 * no socket, can make none but a connected pair (we never let socket() through), and cannot take one from another
 * process. */
#include "exec/program.h"

#include <linux/filter.h>
#include <pthread.h>
#include <seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

const system_call *const swans_call_tables[] = {
    swans_descriptor_calls,
    swans_socket_calls,
    swans_transfer_calls,
    swans_option_calls,
    swans_poll_calls,
    swans_epoll_calls,
    swans_time_calls,
    swans_thread_calls,
    swans_identity_calls,
    swans_process_calls,
    swans_signal_calls,
    swans_absent_calls,
    NULL,
};

static int add_rules(scmp_filter_ctx rules)
{
    static const int refused[] = {SYS_ptrace, SYS_pidfd_getfd, SYS_process_vm_writev, SYS_bpf, SYS_setns, SYS_unshare};
    /* Programs fall back from these to calls that we see. */
    static const int absent[] = {SYS_clone3, SYS_close_range, SYS_openat2, SYS_epoll_pwait2};
    int failure = seccomp_attr_set(rules, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_KILL_PROCESS);
    for (size_t i = 0; !failure && i < sizeof refused / sizeof *refused; i++)
        failure = seccomp_rule_add(rules, SCMP_ACT_ERRNO(EACCES), refused[i], 0);
    for (size_t i = 0; !failure && i < sizeof absent / sizeof *absent; i++)
        failure = seccomp_rule_add(rules, SCMP_ACT_ERRNO(ENOSYS), absent[i], 0);
    if (!failure)
        failure = seccomp_rule_add(rules, SCMP_ACT_ERRNO(EACCES), SYS_socketpair, 1, SCMP_A0(SCMP_CMP_NE, AF_UNIX));
    /* It must not undo its death with the simulator. */
    if (!failure)
        failure = seccomp_rule_add(rules, SCMP_ACT_ERRNO(EPERM), SYS_prctl, 1,
                                   SCMP_A0(SCMP_CMP_MASKED_EQ, UINT32_MAX, PR_SET_PDEATHSIG));
    for (const system_call *const *table = swans_call_tables; *table; table++)
        for (const system_call *each = *table; !failure && each->handle; each++)
            failure = seccomp_rule_add(rules, SCMP_ACT_NOTIFY, each->number, 0);
    return failure;
}

static struct sock_filter instructions[BPF_MAXINSNS];
static struct sock_fprog filter = {.filter = instructions};
static int build_error;

/* Compiled here, because a child may call little between fork and exec. */
static void build(void)
{
    scmp_filter_ctx rules = seccomp_init(SCMP_ACT_ALLOW);
    int file = memfd_create("filter", MFD_CLOEXEC);
    build_error = !rules ? ENOMEM : file < 0 ? errno : -add_rules(rules);
    if (!build_error)
        build_error = -seccomp_export_bpf(rules, file);
    ssize_t size = build_error ? 0 : pread(file, instructions, sizeof instructions, 0);
    filter.len = (unsigned short)(size > 0 ? (size_t)size / sizeof *instructions : 0);
    if (file >= 0)
        close(file);
    seccomp_release(rules);
}

const struct sock_fprog *swans_call_filter(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, build);
    errno = build_error;
    return filter.len ? &filter : NULL;
}
