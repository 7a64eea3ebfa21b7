/* Preloaded, it stands for a file system that reports a full quota only when a file is flushed to it. */
#include <errno.h>
#include <unistd.h>

__attribute__((visibility("default"))) int fsync(int fd)
{
    (void)fd;
    errno = EDQUOT;
    return -1;
}
