/* Preloaded into each real program. The kernel hands the program's system calls to the simulator, so this
 * replaces only what makes none (the clocks, in case their vDSO cannot be changed) and name lookups. */
#include "requests.h"

#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <netdb.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *now)
{
    return (int)syscall(SYS_clock_gettime, clock, now);
}

int gettimeofday(struct timeval *restrict now, void *restrict zone)
{
    return (int)syscall(SYS_gettimeofday, now, zone);
}

int timespec_get(struct timespec *now, int base)
{
    return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, now) == 0 ? base : 0;
}

time_t time(time_t *copy)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    if (copy)
        *copy = now.tv_sec;
    return now.tv_sec;
}

static int resolve(const char *name, struct in_addr *address)
{
    if (inet_aton(name, address))
        return 1;
    long found = syscall(SHIM_CALL, SHIM_ADDRESS_OF, name);
    address->s_addr = htonl((uint32_t)found);
    return found > 0;
}

static int name_of(struct in_addr address, char *name, size_t size)
{
    return syscall(SHIM_CALL, SHIM_NAME_OF, ntohl(address.s_addr), name, size) == 0;
}

/* The C library still builds the answer, from a number, so that it can also free it. */
int getaddrinfo(const char *restrict name, const char *restrict service, const struct addrinfo *restrict hints,
                struct addrinfo **restrict result)
{
    int (*real)(const char *, const char *, const struct addrinfo *, struct addrinfo **) = NULL;
    void *symbol = dlsym(RTLD_NEXT, "getaddrinfo");
    memcpy((void *)&real, (void *)&symbol, sizeof real);
    struct addrinfo asked = hints ? *hints : (struct addrinfo){0};
    char number[INET_ADDRSTRLEN];
    struct in_addr address;
    if (name && !(asked.ai_flags & AI_NUMERICHOST) && resolve(name, &address))
        name = inet_ntop(AF_INET, &address, number, sizeof number);
    asked.ai_family = asked.ai_family == AF_UNSPEC ? AF_INET : asked.ai_family;
    asked.ai_flags = (asked.ai_flags | AI_NUMERICHOST) & ~AI_ADDRCONFIG;
    return real(name, service, &asked, result);
}

int getnameinfo(const struct sockaddr *restrict address, socklen_t length, char *restrict host, socklen_t host_size,
                char *restrict service, socklen_t service_size, int flags)
{
    int (*real)(const struct sockaddr *, socklen_t, char *, socklen_t, char *, socklen_t, int) = NULL;
    void *symbol = dlsym(RTLD_NEXT, "getnameinfo");
    memcpy((void *)&real, (void *)&symbol, sizeof real);
    int outcome =
        real(address, length, host, host_size, service, service_size, (flags | NI_NUMERICHOST) & ~NI_NAMEREQD);
    if (outcome || !host || flags & NI_NUMERICHOST)
        return outcome;
    struct sockaddr_in internet = {0};
    if (address->sa_family == AF_INET)
        memcpy(&internet, address, sizeof internet);
    return name_of(internet.sin_addr, host, host_size) || !(flags & NI_NAMEREQD) ? 0 : EAI_NONAME;
}

typedef struct {
    struct in_addr address;
    char *addresses[2];
    char name[128];
} host_record;

static int describe_host(const struct in_addr *address, const char *name, struct hostent *host, char *buffer,
                         size_t size, struct hostent **result, int *error)
{
    *result = NULL;
    if (size < sizeof(host_record) + _Alignof(host_record)) {
        *error = NETDB_INTERNAL;
        return errno = ERANGE;
    }
    host_record *record = (host_record *)(void *)(buffer + (0 - (uintptr_t)buffer) % _Alignof(host_record));
    *record = (host_record){.addresses = {(char *)&record->address}};
    if (address)
        record->address = *address;
    if (name ? !resolve(name, &record->address) : !address || !name_of(*address, record->name, sizeof record->name)) {
        *error = HOST_NOT_FOUND;
        return 0;
    }
    if (name)
        (void)snprintf(record->name, sizeof record->name, "%s", name);
    *host = (struct hostent){record->name, &record->addresses[1], AF_INET, sizeof record->address, record->addresses};
    *result = host;
    return 0;
}

int gethostbyname2_r(const char *restrict name, int family, struct hostent *restrict host, char *restrict buffer,
                     size_t size, struct hostent **restrict result, int *restrict error)
{
    return describe_host(NULL, family == AF_INET ? name : NULL, host, buffer, size, result, error);
}

int gethostbyname_r(const char *restrict name, struct hostent *restrict host, char *restrict buffer, size_t size,
                    struct hostent **restrict result, int *restrict error)
{
    return describe_host(NULL, name, host, buffer, size, result, error);
}

int gethostbyaddr_r(const void *restrict address, socklen_t length, int family, struct hostent *restrict host,
                    char *restrict buffer, size_t size, struct hostent **restrict result, int *restrict error)
{
    return describe_host(family == AF_INET && length == sizeof(struct in_addr) ? address : NULL, NULL, host, buffer,
                         size, result, error);
}

static struct hostent *describe_statically(const struct in_addr *address, const char *name)
{
    static struct hostent host;
    static char buffer[2 * sizeof(host_record)];
    struct hostent *result = NULL;
    describe_host(address, name, &host, buffer, sizeof buffer, &result, &h_errno);
    return result;
}

struct hostent *gethostbyname2(const char *name, int family)
{
    return describe_statically(NULL, family == AF_INET ? name : NULL);
}

struct hostent *gethostbyname(const char *name)
{
    return describe_statically(NULL, name);
}

struct hostent *gethostbyaddr(const void *address, socklen_t length, int family)
{
    return describe_statically(family == AF_INET && length == sizeof(struct in_addr) ? address : NULL, NULL);
}
