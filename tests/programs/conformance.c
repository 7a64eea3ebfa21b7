/* Prints what the socket calls give over the loopback interface. Linux and the simulation must agree. */
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/uio.h>
#include <unistd.h>

static long show(const char *call, long result)
{
    printf("%s = %ld %s\n", call, result, result < 0 ? strerrorname_np(errno) : "");
    return result;
}

#define SHOW(call) show(#call, (long)(call))

static char data[64];
static volatile sig_atomic_t signals;

static void count_signal(int number)
{
    (void)number;
    signals++;
}

static int to_port(int (*call)(int, const struct sockaddr *, socklen_t), int descriptor, int port)
{
    struct sockaddr_in address = {AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
    return call(descriptor, (struct sockaddr *)&address, sizeof address);
}

static int bind_plainly(int descriptor, const struct sockaddr *address, socklen_t size)
{
    return bind(descriptor, address, size);
}

static int connect_plainly(int descriptor, const struct sockaddr *address, socklen_t size)
{
    return connect(descriptor, address, size);
}

static int events(int descriptor, short wanted, int milliseconds)
{
    struct pollfd entry = {descriptor, wanted};
    poll(&entry, 1, milliseconds);
    return entry.revents;
}

static int option(int descriptor, int level, int name)
{
    int value = 0;
    return getsockopt(descriptor, level, name, &value, &(socklen_t){sizeof value}) ? -1 : value;
}

static void unconnected(void)
{
    int stream = (int)SHOW(socket(AF_INET, SOCK_STREAM, 0));
    SHOW(events(stream, POLLIN | POLLOUT, 0));
    SHOW(read(stream, data, 1));
    SHOW(send(stream, data, 1, MSG_NOSIGNAL));
    SHOW(accept(stream, NULL, NULL));
    SHOW(shutdown(stream, SHUT_WR));
    SHOW(to_port(connect_plainly, stream, 9));
    SHOW(setsockopt(stream, SOL_SOCKET, SO_RCVBUF, &(int){30000}, sizeof(int)));
    SHOW(option(stream, SOL_SOCKET, SO_RCVBUF));
    SHOW(option(stream, SOL_SOCKET, SO_TYPE));
    SHOW(option(stream, SOL_SOCKET, 12345));
    close(stream);
    stream = (int)SHOW(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    SHOW(fcntl(stream, F_GETFL) & O_NONBLOCK);
    SHOW(fcntl(stream, F_GETFD));
    SHOW(to_port(connect_plainly, stream, 9));
    SHOW(events(stream, POLLOUT, 1000));
    SHOW(option(stream, SOL_SOCKET, SO_ERROR));
    SHOW(option(stream, SOL_SOCKET, SO_ERROR));
    close(stream);
    SHOW(read(stream, data, 1));
}

static void connect_pair(int listener, int *client, int *server)
{
    *client = socket(AF_INET, SOCK_STREAM, 0);
    SHOW(to_port(connect_plainly, *client, 4000));
    *server = (int)SHOW(accept(listener, NULL, NULL));
}

static void streams(int listener)
{
    int client = 0;
    int server = 0;
    connect_pair(listener, &client, &server);
    SHOW(to_port(connect_plainly, client, 4000));
    SHOW(recv(server, data, 1, MSG_DONTWAIT));
    SHOW(setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)));
    SHOW(writev(client, (struct iovec[]){{"hello ", 6}, {"world", 5}}, 2));
    SHOW(recv(server, data, 5, MSG_PEEK));
    int waiting = 0;
    SHOW(ioctl(server, FIONREAD, &waiting) + waiting);
    SHOW(recv(server, data, 11, MSG_WAITALL));
    SHOW(strcmp(data, "hello world") == 0);
    SHOW(write(client, (void *)(long)signals, 1)); /* NOLINT(performance-no-int-to-ptr): a bad pointer */
    int copy = (int)SHOW(fcntl(client, F_DUPFD, 20));
    SHOW(dup2(copy, 30) + close(copy) + close(client));
    SHOW(events(server, POLLIN, 20));
    SHOW(shutdown(30, SHUT_WR));
    SHOW(events(server, POLLIN | POLLRDHUP, 1000));
    SHOW(read(server, data, 1));
    SHOW(write(server, "back", 4) + read(30, data, 9));
    SHOW(write(30, data, 1));
    SHOW(signals);
    close(30);
    close(server);

    connect_pair(listener, &client, &server);
    SHOW(setsockopt(server, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){0, 20000}, sizeof(struct timeval)));
    SHOW(read(server, data, 1));
    SHOW(setsockopt(client, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger)) + close(client));
    SHOW(events(server, POLLIN, 1000));
    SHOW(read(server, data, 1));
    SHOW(read(server, data, 1));
    close(server);
}

static void datagrams(void)
{
    int receiver = socket(AF_INET, SOCK_DGRAM, 0);
    int sender = socket(AF_INET, SOCK_DGRAM, 0);
    SHOW(to_port(bind_plainly, receiver, 4000));
    SHOW(to_port(bind_plainly, sender, 4000));
    SHOW(listen(receiver, 1));
    SHOW(write(sender, "x", 1));
    SHOW(to_port(connect_plainly, sender, 4000));
    SHOW(write(sender, "0123456789", 10) + write(sender, "", 0));
    struct sockaddr_in from = {0};
    struct msghdr message = {&from, sizeof from, &(struct iovec){data, 4}, 1};
    SHOW(recvmsg(receiver, &message, 0));
    SHOW(message.msg_flags);
    SHOW(read(receiver, data, 4));
    SHOW(sendto(receiver, "re", 2, 0, (struct sockaddr *)&from, sizeof from) + read(sender, data, 9));
    close(sender);
    close(receiver);
}

static void waiting_on_several(int listener)
{
    int client = 0;
    int server = 0;
    int ends[2];
    connect_pair(listener, &client, &server);
    int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    int epoll = epoll_create1(0);
    struct epoll_event found[4];
    SHOW(pipe(ends) +
         epoll_ctl(epoll, EPOLL_CTL_ADD, ends[0], &(struct epoll_event){EPOLLIN | EPOLLONESHOT, {.u32 = 1}}));
    SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, server, &(struct epoll_event){EPOLLIN | EPOLLET, {.u32 = 2}}));
    SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, server, &(struct epoll_event){EPOLLIN}));
    SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, timer, &(struct epoll_event){EPOLLIN, {.u32 = 3}}));
    SHOW(write(client, "x", 1) + epoll_wait(epoll, found, 4, 1000) * 10);
    SHOW(found->data.u32);
    SHOW(epoll_wait(epoll, found, 4, 20));
    SHOW(write(ends[1], "x", 1) + epoll_wait(epoll, found, 4, 1000) * 10);
    SHOW(found->data.u32);
    SHOW(timerfd_settime(timer, 0, &(struct itimerspec){.it_value = {0, 20000000}}, NULL) +
         epoll_wait(epoll, found, 4, 1000));
    SHOW(found->data.u32);
    SHOW(read(timer, data, 8) + data[0]);
    fd_set readable;
    FD_ZERO(&readable);
    FD_SET(client, &readable);
    FD_SET(server, &readable);
    FD_SET(ends[0], &readable);
    SHOW(select(32, &readable, NULL, NULL, &(struct timeval){1, 0}));
    SHOW(FD_ISSET(client, &readable));
    SHOW(close(server) + epoll_ctl(epoll, EPOLL_CTL_DEL, client, NULL));
}

static void *connect_later(void *unused)
{
    usleep(50000);
    SHOW(to_port(connect_plainly, socket(AF_INET, SOCK_STREAM, 0), 4000) * 0);
    return unused;
}

static void interruptions(int listener)
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_signal}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 100000}}, NULL);
    SHOW(accept(listener, NULL, NULL));
    SHOW(signals);
    pthread_t other;
    SHOW(pthread_create(&other, NULL, connect_later, NULL) + pthread_join(other, NULL));
    SHOW(accept(listener, NULL, NULL) > 0);
    SHOW(kill(getpid(), SIGALRM) + raise(SIGALRM));
    SHOW(signals);
}

int main(void)
{
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = count_signal}, NULL);
    unconnected();
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    SHOW(to_port(bind_plainly, listener, 4000));
    SHOW(to_port(bind_plainly, listener, 4001));
    SHOW(listen(listener, 5));
    SHOW(events(listener, POLLIN | POLLOUT, 0));
    streams(listener);
    datagrams();
    waiting_on_several(listener);
    interruptions(listener);
    return 0;
}
