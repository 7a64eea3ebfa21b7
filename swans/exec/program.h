/* A real program on a node.
 *
 * A seccomp filter stops the program at each system call that concerns sockets, time or chance, and hands
 * it to us. It runs only from our answer to its next such call, inside one event, so it takes no simulated
 * time, and its threads run one at a time in a fixed order. A handler never blocks: it answers, lets the
 * kernel do the call, or says that the thread must wait, and is then tried again whenever something of the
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

/* What getpid() gives, since real ids would make runs differ. */
enum { APPARENT_PID = 1000 };

typedef struct {
    swans_texts command, environment;
    jist_time start;
    const char *stdin_file, *stdout_file, *stderr_file, *directory;
    double patience;
} exec_config;

typedef enum { OBJECT_SOCKET, OBJECT_EPOLL, OBJECT_TIMER, OBJECT_RANDOM } object_kind;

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
} open_object;

/* A thread, and the call at which it stands. */
typedef struct task {
    struct task *next;
    struct program *owner;
    pid_t id;
    uint64_t notification;
    int number;
    uint64_t arguments[6];
    /* What its handler keeps between tries. */
    jist_time began, wake_at, duration;
    size_t progress;
    /* `restartable`: whether SA_RESTART applies if a signal interrupts it. */
    bool tried, woken, restartable;
    /* For a futex: the word and bits that it waits on, and its place in line. */
    uint64_t futex, futex_bits, futex_turn;
    /* The word that the kernel clears when it ends. */
    uint64_t exit_word;
    /* How many calls in a row have only looked at the clock or at descriptors, and whether this one is
     * held back for that. */
    uint64_t idle_calls;
    bool held_back;
} task;

typedef struct program {
    swans_layer layer;
    pid_t pid;
    int pid_fd, listener;
    task *tasks;
    open_object **descriptors;
    size_t descriptor_count;
    uint64_t random, futex_turns;
    recurring alarm;
    jist_timer next_look;
    jist_time next_look_at;
    /* Set by a call that the kernel is about to do, and seen to at the next one. */
    bool replacing_image, expects_thread;
    uint64_t new_exit_word;
} program;

typedef long call_handler(task *caller);

typedef struct {
    long number;
    call_handler *handle;
    /* Whether it changes nothing, so that a loop of such calls is a busy wait. */
    bool only_looks;
} system_call;

/* Each ends with an entry without a handler. */
extern const system_call swans_descriptor_calls[], swans_socket_calls[], swans_transfer_calls[], swans_option_calls[],
    swans_poll_calls[], swans_epoll_calls[], swans_time_calls[], swans_thread_calls[], swans_identity_calls[];
/* All of those, and then NULL. */
extern const system_call *const swans_call_tables[];

extern const swans_model swans_exec_model;
enum { EXEC_STARTED, EXEC_SUCCEEDED, EXEC_FAILED, EXEC_CALLS };

/* Fails the run with a message that names the program and its node. */
JIST_NORETURN void swans_program_fail(const program *self, const char *format, ...) JIST_PRINTF(2);

/* Starts the process, which soon stands at its first call. */
void swans_launch(program *self);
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
open_object *swans_object_at(const program *self, uint64_t descriptor);
/* Gives the program a descriptor for a new object, and returns it or an error. */
long swans_add_object(task *caller, open_object description, bool close_on_exec);
void swans_drop_descriptor(program *self, size_t descriptor, bool tidy);
/* Drops the descriptors that the kernel has closed by itself. */
void swans_audit_descriptors(program *self);
/* A copy of one of the program's real descriptors, or -1. */
int swans_borrow_descriptor(const program *self, int descriptor);

/* The poll events of any descriptor. It lowers the caller's `wake_at` to when a timer will change them. */
unsigned swans_events_of(task *caller, int descriptor);
unsigned swans_object_events(task *caller, open_object *object);
unsigned swans_epoll_events(task *caller, open_object *epoll);
/* Takes an object, or if that is NULL a real descriptor, out of every epoll set. */
void swans_forget_interest(program *self, const open_object *object, int descriptor);
void swans_free_interests(open_object *epoll);

/* Fails the run if the mask of a wait could matter, since it is not applied. */
void swans_refuse_signal_mask(const task *caller, uint64_t mask);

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
void swans_signal_task(const task *target, int number);
/* Wakes up to `most` threads that wait on a futex word, and returns how many. */
long swans_wake_futex(program *self, uint64_t word, uint64_t bits, long most);

long swans_read_endpoint(const task *caller, uint64_t address, uint64_t length, swans_endpoint *endpoint);
/* Stores a socket address as accept() does. `length` points to its size. Does nothing for a null address. */
long swans_write_endpoint(const task *caller, uint64_t address, uint64_t length, swans_endpoint endpoint);
long swans_open_socket(task *caller, int domain, int type, int protocol);

#endif
