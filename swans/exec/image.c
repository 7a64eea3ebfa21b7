/* What a new image gets from the kernel without a call: the clocks of the vDSO, and 16 random bytes. */
#include "exec/program.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <unistd.h>

/* Each is overwritten with a plain system call. */
static struct {
    const char *name;
    uint32_t number;
    /* From the start of the vDSO, which is the same as ours, or 0 if it has no such function. */
    uintptr_t offset;
} functions[] = {
#ifdef __x86_64__
    {"__vdso_clock_gettime", SYS_clock_gettime},
    {"__vdso_gettimeofday", SYS_gettimeofday},
    {"__vdso_time", SYS_time},
    {"__vdso_getrandom", SYS_getrandom},
#else
    {"__kernel_clock_gettime", SYS_clock_gettime},
    {"__kernel_gettimeofday", SYS_gettimeofday},
    {"__kernel_getrandom", SYS_getrandom},
#endif
};

static void find_functions(void)
{
    void *vdso = dlopen("linux-vdso.so.1", RTLD_LAZY | RTLD_NOLOAD);
    for (size_t i = 0; vdso && i < sizeof functions / sizeof *functions; i++) {
        void *found = dlsym(vdso, functions[i].name);
        functions[i].offset = found ? (uintptr_t)found - getauxval(AT_SYSINFO_EHDR) : 0;
    }
}

static bool overwrite(int memory, uint64_t address, uint32_t number)
{
#ifdef __x86_64__
    /* mov eax, number; syscall; ret */
    const uint8_t code[] = {0xb8, (uint8_t)number, (uint8_t)(number >> 8), 0, 0, 0x0f, 0x05, 0xc3};
#else
    /* mov x8, number; svc 0; ret */
    const uint32_t code[] = {0xd2800008 | number << 5, 0xd4000001, 0xd65f03c0};
#endif
    return pwrite(memory, code, sizeof code, (off_t)address) == sizeof code;
}

static bool route_clocks(pid_t pid, uint64_t vdso)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_functions);
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/mem", (int)pid);
    int memory = open(path, O_WRONLY | O_CLOEXEC);
    bool fine = memory >= 0 && functions->offset;
    for (size_t i = 0; fine && i < sizeof functions / sizeof *functions; i++)
        fine = !functions[i].offset || overwrite(memory, vdso + functions[i].offset, functions[i].number);
    if (memory >= 0)
        close(memory);
    return fine;
}

void swans_prepare_image(const task *first)
{
    uint64_t given[AT_SYSINFO_EHDR + 1] = {0};
    FILE *vector = swans_open_about(first->id, "auxv");
    for (uint64_t entry[2]; vector && fread(entry, sizeof entry, 1, vector) == 1;)
        if (entry[0] <= AT_SYSINFO_EHDR)
            given[entry[0]] = entry[1];
    if (!vector || fclose(vector))
        swans_program_fail(first->family, "cannot be looked into: %s", strerror(errno));
    /* A system may forbid the write. The shim then still serves a program that reads its clocks through the C library.
     */
    if (given[AT_SYSINFO_EHDR] && !route_clocks(first->id, given[AT_SYSINFO_EHDR])) {
        if (!given[AT_BASE] || given[AT_SECURE])
            swans_program_fail(first->family,
                               "would read the real clock, since this system does not let us change its vDSO");
        swans_warn("this system does not let us change a program's vDSO, so one that avoids the C library, as Go's do, "
                   "reads the real clock");
    }
    /* Apart from the program's own stream, which only its calls may move. */
    uint64_t stream = jist_mix(first->family->random + (uint64_t)first->owner->apparent_pid);
    uint64_t bytes[2];
    for (size_t i = 0; i < 2; i++)
        bytes[i] = jist_stream_next(&stream);
    swans_copy_out(first, given[AT_RANDOM], bytes, sizeof bytes);
}
