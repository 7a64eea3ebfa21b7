/* A node's interfaces as programs see them: the loopback, and one for all its radios. */
#ifndef SWANS_EXEC_INTERFACES_H
#define SWANS_EXEC_INTERFACES_H

#include "exec/program.h"

enum { LINK_ADDRESS_SIZE = 6 };

typedef struct {
    const char *name;
    unsigned flags, hardware, mtu;
    swans_address address, broadcast;
    uint8_t link_address[LINK_ADDRESS_SIZE];
} interface_view;

interface_view swans_interface_view(const program *self, int index);

#endif
