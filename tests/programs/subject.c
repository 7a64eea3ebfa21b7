/* Does the one thing that its argument names, for the tests of real programs. */
#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Tries the test's own listener on the loopback interface, through the C library and around it. */
static void knock(void)
{
    struct sockaddr_in address = {AF_INET, htons(4000), {htonl(INADDR_LOOPBACK)}};
    int sockets[] = {socket(AF_INET, SOCK_STREAM, 0), (int)syscall(SYS_socket, AF_INET, SOCK_STREAM, 0)};
    printf("%s ", sockets[1] < 0 ? strerrorname_np(errno) : "made");
    for (size_t i = 0; i < 2 && sockets[i] >= 0; i++)
        printf("%s ",
               connect(sockets[i], (struct sockaddr *)&address, sizeof address) ? strerrorname_np(errno) : "connected");
}

/* A static program cannot link the lookups. */
static void describe_host(void)
{
#ifndef WITHOUT_NAMES
    char name[64] = "";
    gethostname(name, sizeof name);
    struct addrinfo *found = NULL;
    char peer[64] = "";
    if (getaddrinfo("node1", "80", NULL, &found) == 0) {
        getnameinfo(found->ai_addr, found->ai_addrlen, peer, sizeof peer, NULL, 0, NI_NUMERICHOST);
        freeaddrinfo(found);
    }
    sleep(86400);
    printf("%s %s %d %ld %ld\n", name, peer, !gethostbyname("node99"), (long)time(NULL), (long)clock());
    unsigned long random[2] = {0};
    FILE *device = fopen("/dev/urandom", "r");
    if (device && getrandom(random, sizeof *random, 0) > 0 && fread(random + 1, sizeof *random, 1, device))
        printf("random %lx %lx %d %p\n", random[0], random[1], (int)getpid(), (void *)name);
    if (device)
        (void)fclose(device);
#endif
}

int main(int count, char **arguments)
{
    const char *mode = count > 1 ? arguments[1] : "";
    if (strcmp(mode, "knock") == 0)
        knock();
    else if (strcmp(mode, "host") == 0)
        describe_host();
    else if (strcmp(mode, "crash") == 0)
        return raise(SIGSEGV);
    else if (strcmp(mode, "time") == 0)
        printf("%ld\n", (long)time(NULL));
    else if (strcmp(mode, "status") == 0)
        return 3;
    for (volatile int spinning = strcmp(mode, "spin") == 0; spinning;)
        ;
    for (time_t start = time(NULL); strcmp(mode, "watch the clock") == 0 && time(NULL) == start;)
        ;
    return 0;
}
