/* What the shim asks of the simulator. It uses a system call that Linux has dropped. */
#ifndef SWANS_EXEC_SHIM_REQUESTS_H
#define SWANS_EXEC_SHIM_REQUESTS_H

#include <sys/syscall.h>

#define SHIM_CALL SYS_nfsservctl

enum {
    SHIM_ADDRESS_OF, /* (name) gives the address in host order, or 0 */
    SHIM_NAME_OF,    /* (address, buffer, size) gives 0, or fails */
};

#endif
