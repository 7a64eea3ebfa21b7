/* A call that reads or writes. */
#ifndef SWANS_EXEC_TRANSFER_H
#define SWANS_EXEC_TRANSFER_H

#include "exec/program.h"

enum { MOST_PIECES = 1024, CHUNK = 65536 };

typedef struct {
    uint64_t address, size;
} piece;

/* Any of the calls, as if it were sendmsg() or recvmsg(). */
typedef struct {
    piece pieces[MOST_PIECES];
    size_t count, size;
    int flags;
    /* The peer's address. For sending, `name_length` is its size, and for receiving, where that goes. */
    uint64_t name, name_length;
    /* Where a struct msghdr is, if there is one. */
    uint64_t header;
    /* Its room for control messages, and how much of that has been filled. */
    uint64_t control;
    size_t control_size, control_used;
    bool is_control_cut;
} transfer;

/* Copies between `bytes` and the part of the program's pieces that starts at `offset`. */
bool swans_copy_pieces(const task *caller, const transfer *call, size_t offset, char *bytes, size_t size,
                       bool to_program);
/* Fills in the header and the peer's address, which may be NULL, and returns `result` or an error. */
long swans_finish_receiving(const task *caller, const transfer *call, const swans_endpoint *from, int flags,
                            long result);

/* For a real descriptor. One that would block on the program's other threads waits in simulated time. */
long swans_transfer_real(task *caller, const transfer *call, bool sending);

/* Adds the control messages that a socket has asked for, about a packet in one of its queues. */
void swans_add_control(const task *caller, transfer *call, const open_object *object, const swans_queued *entry);
/* recvmsg() with MSG_ERRQUEUE. */
long swans_receive_error(const task *caller, transfer *call, open_object *object);

#endif
