/* Reading and writing a program's memory. */
#include "exec/program.h"

#include <netinet/in.h>
#include <sys/uio.h>

static struct iovec remote(uint64_t address, size_t size)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the address is another process's */
    return (struct iovec){(void *)(uintptr_t)address, size};
}

bool swans_copy_in(const task *caller, void *to, uint64_t from, size_t size)
{
    struct iovec theirs = remote(from, size);
    return !size || process_vm_readv(caller->owner->pid, &(struct iovec){to, size}, 1, &theirs, 1, 0) == (ssize_t)size;
}

bool swans_copy_out(const task *caller, uint64_t to, const void *from, size_t size)
{
    struct iovec theirs = remote(to, size);
    return !size || process_vm_writev(caller->owner->pid, &(struct iovec){(void *)from, size}, 1, &theirs, 1, 0) ==
                        (ssize_t)size;
}

bool swans_copy_string_in(const task *caller, char *to, uint64_t from, size_t size)
{
    /* A page at a time, since the next may not be mapped. */
    enum { PAGE = 4096 };
    for (size_t done = 0, part; done < size; done += part) {
        part = PAGE - (from + done) % PAGE;
        part = part < size - done ? part : size - done;
        if (!swans_copy_in(caller, to + done, from + done, part))
            return false;
        if (memchr(to + done, '\0', part))
            return true;
    }
    return false;
}

long swans_read_endpoint(const task *caller, uint64_t address, uint64_t length, swans_endpoint *endpoint)
{
    struct sockaddr_in given;
    if ((socklen_t)length < sizeof given)
        return -EINVAL;
    if (!swans_copy_in(caller, &given, address, sizeof given))
        return -EFAULT;
    *endpoint = (swans_endpoint){ntohl(given.sin_addr.s_addr), ntohs(given.sin_port)};
    return given.sin_family == AF_INET ? 0 : -EAFNOSUPPORT;
}

long swans_write_address(const task *caller, uint64_t address, uint64_t length, const void *value, uint32_t size)
{
    socklen_t room = 0;
    return !address || (swans_copy_in(caller, &room, length, sizeof room) &&
                        swans_copy_out(caller, address, value, room < size ? room : size) &&
                        swans_copy_out(caller, length, &size, sizeof size))
               ? 0
               : -EFAULT;
}

long swans_write_endpoint(const task *caller, uint64_t address, uint64_t length, swans_endpoint endpoint)
{
    struct sockaddr_in result = {AF_INET, htons(endpoint.port), {htonl(endpoint.address)}};
    return swans_write_address(caller, address, length, &result, sizeof result);
}
