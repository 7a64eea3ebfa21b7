/* Starting a program's process. */
#include "exec/program.h"

#include <fcntl.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* From Linux 6.6: the two sides of a call hand one processor back and forth. */
#define SET_NOTIFICATION_FLAGS SECCOMP_IOW(4, __u64)
enum { WAKE_SYNCHRONOUSLY = 1 };

/* The child's descriptors. The shim's is high, so that the program's own begin at 3 as usual. */
enum { STREAMS = 3, LISTENER_DESCRIPTOR = 3, SHIM_DESCRIPTOR = 200 };
#define PRELOAD "LD_PRELOAD=/proc/self/fd/200"

extern const char swans_shim[], swans_shim_end[];

/* All that the child needs, made beforehand. */
typedef struct {
    arena memory;
    const char *path;
    const char **arguments, **environment;
    int streams[STREAMS];
    char fault[400];
} launch_plan;

static int shim_file = -1;
static struct rlimit descriptor_limit;

static void prepare_process(void)
{
    /* Each program takes two of our descriptors. */
    getrlimit(RLIMIT_NOFILE, &descriptor_limit);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){descriptor_limit.rlim_max, descriptor_limit.rlim_max});
    size_t size = (size_t)((uintptr_t)swans_shim_end - (uintptr_t)swans_shim);
    int file = memfd_create("swans-shim", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (file >= 0 && write(file, swans_shim, size) == (ssize_t)size &&
        fcntl(file, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_SHRINK | F_SEAL_GROW) == 0)
        shim_file = fcntl(file, F_DUPFD_CLOEXEC, SHIM_DESCRIPTOR + 1);
    close(file);
}

static bool give_up(launch_plan *plan, const char *what, const char *object)
{
    if (!*plan->fault)
        (void)snprintf(plan->fault, sizeof plan->fault, "%s%.200s: %s", what, object, strerror(errno));
    return false;
}

static const char *with_node_name(launch_plan *plan, const char *text, const char *name)
{
    static const char mark[] = "{node}";
    char *result =
        swans_arena_alloc(&plan->memory, strlen(text) / (sizeof mark - 1) * strlen(name) + strlen(text) + 1, 1);
    for (char *end = result; result && *text;) {
        bool is_mark = strncmp(text, mark, sizeof mark - 1) == 0;
        end = is_mark ? stpcpy(end, name) : (char *)memcpy(end, text, 1) + 1;
        text += is_mark ? sizeof mark - 1 : 1;
    }
    if (!result)
        give_up(plan, "its arguments", "");
    return result;
}

static const char *search_path(void)
{
    return getenv("PATH") ? getenv("PATH") : "/usr/local/bin:/usr/bin:/bin";
}

static bool is_executable(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && access(path, X_OK) == 0 && (S_ISREG(status.st_mode) || !(errno = EISDIR));
}

static bool find_program(launch_plan *plan, const char *name, const char *directory)
{
    char *path = swans_arena_alloc(&plan->memory, PATH_MAX, 1);
    if (!path)
        return give_up(plan, "its path", "");
    if (strchr(name, '/')) {
        (void)snprintf(path, PATH_MAX, "%s/%s", *name == '/' ? "" : directory, name);
        plan->path = name;
        return is_executable(path) || give_up(plan, "", name);
    }
    for (const char *folder = search_path(); *folder; folder += *folder == ':') {
        size_t length = strcspn(folder, ":");
        (void)snprintf(path, PATH_MAX, "%.*s/%s", (int)length, folder, name);
        plan->path = path;
        if (*path == '/' && is_executable(path))
            return true;
        folder += length;
    }
    errno = ENOENT;
    return give_up(plan, "not on the PATH", "");
}

static bool open_streams(launch_plan *plan, const exec_config *config, const char *name)
{
    const char *files[STREAMS] = {config->stdin_file ? config->stdin_file : "/dev/null", config->stdout_file,
                                  config->stderr_file};
    for (int i = 0; i < STREAMS; i++) {
        const char *path = files[i] ? with_node_name(plan, files[i], name) : "standard error";
        if (!path)
            return false;
        int file = files[i] ? open(path, O_CLOEXEC | (i ? O_WRONLY | O_CREAT | O_TRUNC | O_APPEND : O_RDONLY), 0666)
                            : STDERR_FILENO;
        /* Above all that the child will move them to. */
        plan->streams[i] = file < 0 ? -1 : fcntl(file, F_DUPFD_CLOEXEC, SHIM_DESCRIPTOR + 1);
        if (plan->streams[i] < 0)
            give_up(plan, "", path);
        if (files[i] && file >= 0)
            close(file);
    }
    return !*plan->fault;
}

static bool make_plan(launch_plan *plan, const program *self)
{
    const exec_config *config = swans_config(&self->layer);
    char buffer[16];
    const char *name = swans_name_of(self->layer.info_->network, node_number(node_of(&self->layer)), buffer);
    plan->arguments = (const char **)swans_arena_alloc(&plan->memory, config->command.count + 1, sizeof(char *));
    plan->environment = (const char **)swans_arena_alloc(&plan->memory, config->environment.count + 3, sizeof(char *));
    char *path = swans_arena_alloc(&plan->memory, strlen(search_path()) + sizeof "PATH=", 1);
    if (!plan->arguments || !plan->environment || !path)
        return give_up(plan, "its arguments", "");
    for (size_t i = 0; i < config->command.count; i++)
        plan->arguments[i] = with_node_name(plan, config->command.items[i], name);
    for (size_t i = 0; i < config->environment.count; i++)
        plan->environment[i] = with_node_name(plan, config->environment.items[i], name);
    stpcpy(stpcpy(path, "PATH="), search_path());
    plan->environment[config->environment.count] = path;
    plan->environment[config->environment.count + 1] = PRELOAD;
    return !*plan->fault && plan->arguments[0] &&
           (access(config->directory, X_OK) == 0 || give_up(plan, "", config->directory)) &&
           find_program(plan, plan->arguments[0], config->directory) && open_streams(plan, config, name);
}

/* Only calls that are safe after a fork. It stops itself once the filter is on, so that we can take the
 * listener. If it fails before that, its exit status is errno. */
static JIST_NORETURN void become_program(const launch_plan *plan, const char *directory,
                                         const struct sock_fprog *filter, pid_t parent)
{
    sigset_t none;
    sigemptyset(&none);
    for (int number = 1; number < NSIG; number++)
        sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    bool fine = prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent && setsid() >= 0 &&
                chdir(directory) == 0 && pthread_sigmask(SIG_SETMASK, &none, NULL) == 0 &&
                dup2(shim_file, SHIM_DESCRIPTOR) >= 0;
    for (int i = 0; i < STREAMS; i++)
        fine = fine && dup2(plan->streams[i], i) >= 0;
    /* Addresses must be the same in every run, where the system allows that. */
    personality(ADDR_NO_RANDOMIZE);
    fine = fine && close_range(STREAMS, SHIM_DESCRIPTOR - 1, 0) == 0 && close_range(SHIM_DESCRIPTOR + 1, ~0U, 0) == 0 &&
           setrlimit(RLIMIT_NOFILE, &descriptor_limit) == 0 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
    long own_id = syscall(SYS_gettid);
    if (!fine || syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                         SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV,
                         filter) != LISTENER_DESCRIPTOR)
        syscall(SYS_exit_group, errno);
    syscall(SYS_tkill, own_id, SIGSTOP);
    syscall(SYS_execve, plan->path, plan->arguments, plan->environment);
    syscall(SYS_exit_group, 127);
    __builtin_unreachable();
}

static bool start_child(launch_plan *plan, program *self)
{
    const struct sock_fprog *filter = swans_call_filter();
    if (!filter || shim_file < 0)
        return give_up(plan, "its filter or shim", "");
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0)
        become_program(plan, ((const exec_config *)swans_config(&self->layer))->directory, filter, parent);
    if (child < 0)
        return give_up(plan, "fork", "");
    self->pid = child;
    self->pid_fd = (int)syscall(SYS_pidfd_open, child, 0);
    self->listener = -1;
    siginfo_t change = {0};
    while (waitid(P_PID, (id_t)child, &change, WSTOPPED | WEXITED | WNOWAIT) && errno == EINTR)
        ;
    errno = change.si_status;
    if (change.si_code != CLD_STOPPED)
        return give_up(plan, "confining it, which needs Linux 5.19 or later", "");
    self->listener = swans_borrow_descriptor(self, LISTENER_DESCRIPTOR);
    if (self->listener < 0)
        return give_up(plan, "taking over its calls, which needs the right to trace one's children", "");
    ioctl(self->listener, SET_NOTIFICATION_FLAGS, WAKE_SYNCHRONOUSLY);
    return kill(child, SIGCONT) == 0 || give_up(plan, "continuing it", "");
}

void swans_launch(program *self)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_process);
    launch_plan plan = {.streams = {-1, -1, -1}};
    bool started = make_plan(&plan, self) && start_child(&plan, self);
    for (int i = 0; i < STREAMS; i++)
        if (plan.streams[i] >= 0)
            close(plan.streams[i]);
    swans_arena_free(&plan.memory);
    if (!started)
        swans_program_fail(self, "cannot be started: %s", plan.fault);
}
