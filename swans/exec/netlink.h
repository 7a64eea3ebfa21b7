/* Netlink's route sockets: listing a node's interfaces, addresses and routes, and changing the routes. */
#ifndef SWANS_EXEC_NETLINK_H
#define SWANS_EXEC_NETLINK_H

#include "exec/program.h"

/* One message. */
typedef struct netlink_answer {
    struct netlink_answer *next;
    size_t size;
    char bytes[];
} netlink_answer;

/* Queues the answers. */
void swans_take_netlink_requests(const task *caller, open_object *object, const char *bytes, size_t size);
/* The oldest. */
void swans_drop_netlink_answer(open_object *object);
/* As swans_write_endpoint(). */
long swans_write_netlink_address(const task *caller, uint64_t address, uint64_t length, pid_t id);

#endif
