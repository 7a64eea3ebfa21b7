/* What a program learns of itself and its host: names, ids, random bytes and the time that it has used. */
#include "exec/program.h"
#include "exec/shim/requests.h"

#include <signal.h>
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
    case SHIM_SOCKET:
        return swans_open_socket(caller, (int)arguments[0], (int)arguments[1], (int)arguments[2]);
    case SHIM_ADDRESS_OF:
        if (!swans_copy_string_in(caller, name, arguments[0], sizeof name))
            return 0;
        if (strcmp(name, "localhost") == 0)
            return SWANS_LOOPBACK;
        return strncmp(name, NAME_PREFIX, strlen(NAME_PREFIX)) == 0
                   ? swans_resolve(&caller->owner->layer, name + strlen(NAME_PREFIX))
                   : 0;
    case SHIM_NAME_OF:
        return host_name(caller->owner, (swans_address)arguments[0], name,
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
    host_name(caller->owner, swans_own_address(&caller->owner->layer), system.nodename, sizeof system.nodename);
    return swans_copy_out(caller, caller->arguments[0], &system, sizeof system) ? 0 : -EFAULT;
}

static long on_process_id(task *caller)
{
    return caller->number == SYS_getpid ? APPARENT_PID : 1;
}

void swans_signal_task(const task *target, int number)
{
    tgkill(target->owner->pid, target->id, number);
}

/* A program can signal only itself, and the thread that asks takes the signal. */
static long on_kill(task *caller)
{
    bool to_thread = caller->number == SYS_tgkill;
    if ((int)caller->arguments[0] != APPARENT_PID && (to_thread || (int)caller->arguments[0]))
        return -ESRCH;
    pid_t thread = to_thread ? (pid_t)caller->arguments[1] : caller->id;
    return tgkill(caller->owner->pid, thread, (int)caller->arguments[to_thread ? 2 : 1]) ? -errno : 0;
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
    for (size_t done = 0, part; done < caller->arguments[1]; done += part) {
        part = caller->arguments[1] - done < sizeof bytes ? caller->arguments[1] - done : sizeof bytes;
        swans_fill_randomly(caller->owner, bytes, part);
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
    {SHIM_CALL, on_shim_request}, {SYS_uname, on_uname},
    {SYS_getpid, on_process_id},  {SYS_getppid, on_process_id},
    {SYS_kill, on_kill},          {SYS_tgkill, on_kill},
    {SYS_getrandom, on_random},   {SYS_getrusage, on_usage},
    {SYS_times, on_usage},        {0},
};
