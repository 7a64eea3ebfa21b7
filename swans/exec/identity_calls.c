/* What a program learns of itself and its host: names, ids, random bytes and the time that it has used. */
#include "exec/program.h"
#include "exec/shim/requests.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/times.h>
#include <sys/utsname.h>
#include <unistd.h>

#define NAME_PREFIX "node"

static bool host_name(const program *self, swans_address address, char *name, size_t size)
{
    const swans_network *network = self->layer.info_->network;
    uint32_t number = address - SWANS_FIRST_ADDRESS;
    char buffer[16];
    if (address == SWANS_LOOPBACK)
        return (size_t)snprintf(name, size, "localhost") < size;
    return number < network->nodes.count &&
           (size_t)snprintf(name, size, NAME_PREFIX "%s", swans_name_of(network, number, buffer)) < size;
}

static long on_shim_request(task *caller)
{
    const uint64_t *arguments = caller->arguments + 1;
    char name[256];
    switch ((int)caller->arguments[0]) {
    case SHIM_ADDRESS_OF:
        if (!swans_copy_string_in(caller, name, arguments[0], sizeof name))
            return 0;
        if (strcmp(name, "localhost") == 0)
            return SWANS_LOOPBACK;
        return strncmp(name, NAME_PREFIX, strlen(NAME_PREFIX)) == 0
                   ? swans_resolve(&caller->family->layer, name + strlen(NAME_PREFIX))
                   : 0;
    case SHIM_NAME_OF:
        return host_name(caller->family, (swans_address)arguments[0], name,
                         arguments[2] < sizeof name ? arguments[2] : sizeof name) &&
                       swans_copy_out(caller, arguments[1], name, strlen(name) + 1)
                   ? 0
                   : -ENOENT;
    default:
        return -EINVAL;
    }
}

static long on_uname(task *caller)
{
    struct utsname system;
    uname(&system);
    memset(system.nodename, 0, sizeof system.nodename);
    host_name(caller->family, swans_own_address(&caller->family->layer), system.nodename, sizeof system.nodename);
    return swans_copy_out(caller, caller->arguments[0], &system, sizeof system) ? 0 : -EFAULT;
}

static long on_process_id(task *caller)
{
    return caller->family->has_namespace ? LET_KERNEL : caller->number == SYS_getpid ? APPARENT_PID : 1;
}

/* For programs that the shim is not in. */
long swans_open_hosts(const task *caller, bool close_on_exec)
{
    int descriptor = memfd_create("hosts", MFD_CLOEXEC);
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!file)
        return -errno;
    (void)fputs("127.0.0.1 localhost\n", file);
    char name[1024];
    for (swans_address address = SWANS_FIRST_ADDRESS; host_name(caller->family, address, name, sizeof name); address++)
        (void)fprintf(file, "%u.%u.%u.%u %s\n", address >> 24, address >> 16 & 255, address >> 8 & 255, address & 255,
                      name);
    long result = fflush(file) || lseek(descriptor, 0, SEEK_SET)
                      ? -errno
                      : swans_give_descriptor(caller, descriptor, -1, close_on_exec);
    (void)fclose(file);
    return result;
}

void swans_fill_randomly(program *self, void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t bits = jist_stream_next(&self->random);
        memcpy((char *)bytes + at, &bits, size - at < sizeof bits ? size - at : sizeof bits);
    }
}

static long on_random(task *caller)
{
    char bytes[4096];
    /* The C library's probe of the vDSO, whose function leads here. */
    if (!caller->arguments[0] && !caller->arguments[1] && caller->arguments[4] == UINT64_MAX)
        return -ENOSYS;
    for (size_t done = 0, part; done < caller->arguments[1]; done += part) {
        part = caller->arguments[1] - done < sizeof bytes ? caller->arguments[1] - done : sizeof bytes;
        swans_fill_randomly(caller->family, bytes, part);
        if (!swans_copy_out(caller, caller->arguments[0] + done, bytes, part))
            return -EFAULT;
    }
    return (long)caller->arguments[1];
}

static long on_usage(task *caller)
{
    static const struct rusage nothing;
    if (caller->number == SYS_getrusage)
        return swans_copy_out(caller, caller->arguments[1], &nothing, sizeof nothing) ? 0 : -EFAULT;
    bool fine = !caller->arguments[0] || swans_copy_out(caller, caller->arguments[0], &nothing, sizeof(struct tms));
    return fine ? jist_now() / (SWANS_SECOND / sysconf(_SC_CLK_TCK)) : -EFAULT;
}

const system_call swans_identity_calls[] = {
    {SHIM_CALL, on_shim_request}, {SYS_uname, on_uname},     {SYS_getpid, on_process_id}, {SYS_getppid, on_process_id},

    {SYS_getrandom, on_random},   {SYS_getrusage, on_usage}, {SYS_times, on_usage},       {0},
};
