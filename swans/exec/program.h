/* A real program on a node.
 *
 * A seccomp filter stops the program at each system call that concerns sockets, time or chance, and hands
 * it to us. It runs only from our answer to its next such call, inside one event, so it takes no simulated
 * time, and the threads of all its processes run one at a time in a fixed order. A handler never blocks: it answers,
 * lets the kernel do the call, or says that the thread must wait, and is then tried again whenever something of the
 * program has changed or its deadline has come. */
#ifndef SWANS_EXEC_PROGRAM_H
#define SWANS_EXEC_PROGRAM_H

#include "socket/socket.h"

#include <limits.h>
#include <sys/syscall.h>
#include <sys/types.h>

/* A handler returns a result, a negative errno value, or one of these. */
#define LET_KERNEL LONG_MIN
#define MUST_WAIT (LONG_MIN + 1)

/* The id of a program's first process, as it sees it. Real ids would make runs differ. */
enum { APPARENT_PID = 1000 };

/* The kernel's own errors, with which it does a call again after a signal. Give them only if one is pending. */
enum { RESTART_IF_HANDLER_ASKS = 512, RESTART_ALWAYS = 513 };

/* A node's interfaces, as programs see them. */
enum { LOOPBACK_INDEX = 1, RADIO_INDEX = 2 };
#define RADIO_NAME "wlan0"

typedef struct {
    swans_texts command, environment;
    jist_time start;
    const char *stdin_file, *stdout_file, *stderr_file, *directory;
    double patience;
} exec_config;

typedef enum {
    OBJECT_SOCKET,
    OBJECT_EPOLL,
    OBJECT_TIMER,
    OBJECT_RANDOM,
    OBJECT_NETLINK,
    OBJECT_LONE_SOCKET
} object_kind;

/* A timer that goes off at `due`, or never if that is 0, and then every `interval`. */
typedef struct {
    jist_time due, interval;
} recurring;

/* What simulated descriptors refer to. The program holds a real descriptor in the place of each. */
typedef struct open_object {
    object_kind kind;
    unsigned references;
    bool nonblocking;
    swans_socket *socket;
    swans_address bound_address;
    jist_time receive_timeout, send_timeout;
    /* A bit for each socket option that is only remembered. */
    uint32_t switches;
    bool resets_on_close;
    recurring timer;
    bool timer_is_wall_clock;
    struct interest *interests;
    size_t interest_count, interest_capacity, next_interest;
    /* For netlink: the answers that have not been read, oldest first. */
    struct netlink_answer *answers;
} open_object;

/* A thread, and the call at which it stands. */
typedef struct task {
    struct task *next;
    struct process *owner;
    struct program *family;
    pid_t id;
    /* Whether it has been let go and has not come to its next call; and the child of vfork() that it waits for
     * meanwhile. */
    bool is_running;
    const struct process *lent_to;
    uint64_t notification;
    int number;
    uint64_t arguments[6];
    /* What its handler keeps between tries. */
    jist_time began, wake_at, duration;
    size_t progress;
    /* `restartable`: whether SA_RESTART applies if a signal interrupts it. */
    bool tried, woken, restartable;
    /* For a wait with a mask of its own, or for certain signals: those that cannot end it. */
    bool has_wait_mask;
    uint64_t wait_mask;
    /* For a futex: the word and bits that it waits on, and its place in line. */
    uint64_t futex, futex_bits, futex_turn;
    bool is_futex_shared;
    /* The word that the kernel clears when it ends. */
    uint64_t exit_word;
    /* How many calls in a row have only looked at the clock or at descriptors, and whether this one is
     * held back for that. */
    uint64_t idle_calls;
    bool held_back;
} task;

typedef struct process {
    struct process *next;
    struct program *family;
    /* NULL for the first, and for an orphan. */
    struct process *parent;
    pid_t pid, apparent_pid;
    int pid_fd;
    /* The parent's thread that made it, and the thread of its own that the kernel last gave a SIGCHLD to. */
    pid_t maker, told_of_child;
    open_object **descriptors;
    size_t descriptor_count, thread_count;
    recurring alarm;
    /* One that has ended stays until its parent has waited for it. */
    bool has_ended, may_have_signal;
    /* Set by a call that the kernel is about to do, and seen to at the next one. */
    bool replacing_image;
} process;

/* A scenario's program, with all processes that descend from it. */
typedef struct program {
    swans_layer layer;
    /* Our own child, or 0 if nothing runs. With a namespace it is the keeper, whose end ends all in it. */
    pid_t child;
    bool has_namespace;
    int listener;
    /* Both oldest first. */
    process *processes;
    task *tasks;
    /* The inodes of the streams that it was started with. */
    ino_t streams[3];
    uint64_t random, futex_turns;
    /* Counts all that may have changed a real pipe. */
    uint64_t real_changes;
    /* Whether a thread has done part of its call, which may let others go on. */
    bool has_stirred;
    jist_timer next_look;
    jist_time next_look_at;
    /* A thread whose clone() the kernel is doing, and that call's flags and exit word. */
    task *cloning;
    uint64_t clone_flags, new_exit_word;
} program;

/* Watches over a program at one simulated instant, in real time. */
typedef struct {
    pid_t watched;
    double last_used, used;
    unsigned idle_polls, calls;
} supervision;

typedef long call_handler(task *caller);

typedef struct {
    long number;
    call_handler *handle;
    /* Whether it changes nothing, so that a loop of such calls is a busy wait. */
    bool only_looks;
} system_call;

/* Each ends with an entry without a handler. */
extern const system_call swans_descriptor_calls[], swans_socket_calls[], swans_transfer_calls[], swans_option_calls[],
    swans_poll_calls[], swans_epoll_calls[], swans_time_calls[], swans_thread_calls[], swans_identity_calls[],
    swans_process_calls[], swans_signal_calls[], swans_absent_calls[];
/* All of those, and then NULL. */
extern const system_call *const swans_call_tables[];

extern const swans_model swans_exec_model;
enum { EXEC_STARTED, EXEC_SUCCEEDED, EXEC_FAILED, EXEC_CALLS };

/* Fails the run with a message that names the program and its node. */
JIST_NORETURN void swans_program_fail(const program *self, const char *format, ...) JIST_PRINTF(2);

/* Warns once of a feature that is not simulated, and returns the error that a kernel without it gives. */
long swans_lacks(const char *feature, long error);

/* Starts the first process, which soon stands at its first call. */
void swans_launch(program *self);
/* After each execve(): routes the vDSO's clocks to us, and replaces the random bytes that the kernel has given. */
void swans_prepare_image(const task *first);
/* /proc/ID/NAME, or NULL. */
FILE *swans_open_about(pid_t id, const char *name);
/* The last number of each of these lines of a thread's status, or 0. Those that begin with "S" are masks of signals. */
void swans_read_status(pid_t id, size_t count, const char *const names[], uint64_t values[]);
/* A field of a process's stat, as proc(5) numbers them, from 4 on. */
long swans_read_stat(pid_t id, unsigned field);

/* With its parent's descriptors, if it has one. */
process *swans_add_process(program *family, pid_t pid, const task *maker);
task *swans_add_task(process *owner, pid_t id);
/* By its real id, or NULL. */
task *swans_find_task(const program *self, pid_t id);
void swans_remove_task(task *gone);
/* A child of vfork() has ended or has an image of its own, so the kernel lets the thread that made it run on. */
void swans_resume_lender(const process *borrower);
/* Of a process that the kernel has ended: closes its descriptors, and tells its parent. */
void swans_bury(process *self);
/* Whether it still runs code of its parent's. */
bool swans_has_parents_image(const process *self);
/* Whether it has ended, and has been waited for. */
bool swans_is_reaped(const process *self);
/* Whether an id as kill() and wait() take it, which may name a group or all, covers a process. */
bool swans_is_meant(const task *caller, const process *other, pid_t wanted);
/* Its process group, as it sees that. */
pid_t swans_group_of(const process *self);

/* Fails the run if a process has run out of patience. `silent`: whether nothing has come for a while. */
void swans_supervise(const process *self, supervision *watch, bool silent);
void swans_answer(task *caller, long result);
/* Waits until each thread that runs stands at its next call or is gone, and so does any that is being made. */
void swans_await_calls(program *self, supervision *watch);
/* The filter as a BPF program, or NULL with errno set. */
const struct sock_fprog *swans_call_filter(void);

/* Lets every thread that can go on do so. */
void swans_run_program(program *self);
/* Has the waiting threads look again, in an event of this instant. */
void swans_stir_program(void *self);
/* Kills the process if it lives, and frees what stands for it. With `tidy`, its sockets are closed. */
void swans_end_program(program *self, bool tidy);

/* Both return false if the program's pointer is bad. */
bool swans_copy_in(const task *caller, void *to, uint64_t from, size_t size);
bool swans_copy_out(const task *caller, uint64_t to, const void *from, size_t size);
/* False if the string cannot be read or does not fit. */
bool swans_copy_string_in(const task *caller, char *to, uint64_t from, size_t size);

/* NULL if the descriptor is real or not open. */
open_object *swans_object_at(const process *self, uint64_t descriptor);
/* Gives the process a descriptor for a new object, or a copy of one of our own, and returns it or an error. The second
 * is at `wanted`, or at the lowest free number if that is -1. */
long swans_add_object(task *caller, open_object description, bool close_on_exec);
long swans_give_descriptor(const task *caller, int ours, int wanted, bool close_on_exec);
void swans_drop_descriptor(process *self, size_t descriptor, bool tidy);
void swans_drop_descriptors(process *self, bool tidy);
void swans_inherit_descriptors(process *child, const process *parent);
/* Drops the descriptors that the kernel has closed by itself. */
void swans_audit_descriptors(process *self);
/* A copy of one of the process's real descriptors, or -1. */
int swans_borrow_descriptor(const process *self, int descriptor);
/* The same, but -1 unless only the program can change it, as with its pipes, socket pairs and event counters. */
int swans_borrow_inner(const process *self, int descriptor);
/* Answers the opening of /etc/hosts. */
long swans_open_hosts(const task *caller, bool close_on_exec);

/* The poll events of any descriptor. It lowers the caller's `wake_at` to when a timer will change them. */
unsigned swans_events_of(task *caller, int descriptor);
unsigned swans_object_events(task *caller, open_object *object);
unsigned swans_epoll_events(task *caller, open_object *epoll);
/* Takes an object, or if that is NULL a real descriptor, out of every epoll set. */
void swans_forget_interest(process *self, const open_object *object, int descriptor);
void swans_free_interests(open_object *epoll);

/* Takes the mask of signals that a call such as ppoll() waits with, if its address is not null. */
void swans_read_wait_mask(task *caller, uint64_t address);
/* What a wait ends with if a signal is pending, or else MUST_WAIT. */
long swans_interrupt_wait(task *caller);
bool swans_has_signal(const task *caller);
/* Sends those that are due. Threads may be gone afterwards. */
void swans_ring_alarms(program *self);

/* MUST_WAIT, until `timeout` after the call began, and from then on `on_timeout`. */
long swans_wait_for(task *caller, jist_time timeout, long on_timeout);

/* Reads a timespec, or a timeval, as a duration. A null pointer gives JIST_END. Returns 0 or an error. */
long swans_read_duration(const task *caller, uint64_t address, bool microseconds, jist_time *duration);
bool swans_write_duration(const task *caller, uint64_t address, bool microseconds, jist_time duration);
/* The simulated time of a reading of a wall clock or a monotonic one. */
jist_time swans_time_of_reading(jist_time reading, bool wall_clock);
/* How often a timer has gone off by now. It moves on past those times. */
uint64_t swans_take_expirations(recurring *timer);

void swans_fill_randomly(program *self, void *bytes, size_t size);
/* To the running thread. */
void swans_signal_task(const task *target, int number);
/* Wakes up to `most` threads that wait on a futex word, and returns how many. */
long swans_wake_futex(const process *self, uint64_t word, bool is_shared, uint64_t bits, long most);

long swans_read_endpoint(const task *caller, uint64_t address, uint64_t length, swans_endpoint *endpoint);
/* Stores a socket address as accept() does. `length` points to its size. Does nothing for a null address. */
long swans_write_address(const task *caller, uint64_t address, uint64_t length, const void *value, uint32_t size);
long swans_write_endpoint(const task *caller, uint64_t address, uint64_t length, swans_endpoint endpoint);
/* The ioctls of interfaces. */
long swans_describe_interface(const task *caller, unsigned command, uint64_t address);

/* The socket options that are only remembered. */
bool swans_has_switch(const open_object *object, int level, int name);
/* Those of IP for datagrams. -ENOPROTOOPT, and -1, if it is none of them. */
long swans_set_datagram_option(const task *caller, open_object *object, int level, int name);
int swans_datagram_option(const open_object *object, int level, int name);

#endif
