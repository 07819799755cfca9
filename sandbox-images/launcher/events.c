#include "events.h"

#include "support.h"

#include <errno.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum {
    MAX_EVENTS = 64
};

static int epoll_fd = -1;

static void control(int operation, int fd, unsigned source, unsigned channel, uint32_t events) {
    struct epoll_event event = {.events = events, .data.u64 = (uint64_t)source << 32 | channel};
    if (epoll_ctl(epoll_fd, operation, fd, &event) < 0) {
        die("watch a descriptor");
    }
}

void events_open(void) {
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGHUP);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGQUIT);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGPIPE);
    sigprocmask(SIG_BLOCK, &endings, NULL);

    epoll_fd = epoll_create1(EPOLL_CLOEXEC);
    control(EPOLL_CTL_ADD, signalfd(-1, &endings, SFD_CLOEXEC), SOURCE_SIGNAL, 0, EPOLLIN);
    control(EPOLL_CTL_ADD, STDIN_FILENO, SOURCE_SERVER, 0, EPOLLIN);
}

void events_dispatch(int timeout_ms, event_handler *handle) {
    struct epoll_event events[MAX_EVENTS];
    int count = epoll_wait(epoll_fd, events, MAX_EVENTS, timeout_ms);
    if (count < 0 && errno != EINTR) {
        die("wait for events");
    }

    for (int index = 0; index < count; index++) {
        uint64_t tag = events[index].data.u64;
        handle(tag >> 32, (uint32_t)tag, events[index].events);
    }
}

void events_watch(struct container *container, enum watch watch, uint32_t events) {
    uint32_t previous = container->watched_events[watch];
    if (events == previous || container->fds[watch] < 0) {
        return;
    }

    int operation = previous == 0 ? EPOLL_CTL_ADD : events == 0 ? EPOLL_CTL_DEL : EPOLL_CTL_MOD;
    control(operation, container->fds[watch], watch, container->channel, events);
    container->watched_events[watch] = events;
}

// Closing alone would leave it watched, if a child that is just starting still has a copy.
void events_close(struct container *container, enum watch watch) {
    events_watch(container, watch, 0);
    close_if_open(&container->fds[watch]);
}
