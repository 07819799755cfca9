#include "events.h"

#include "support.h"

#include <signal.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

static int poller;
static int doorbell;
static int child_signals;

void events_create(void) {
    // The kernel drops every other signal that a guest sends, since PID 1 has no handler for it.
    sigset_t child;
    sigemptyset(&child);
    sigaddset(&child, SIGCHLD);
    must(sigprocmask(SIG_SETMASK, &child, NULL), "sigprocmask");

    poller = (int)must(epoll_create1(0), "epoll_create1");
    doorbell = (int)must(eventfd(0, EFD_NONBLOCK), "eventfd");
    child_signals = (int)must(signalfd(-1, &child, SFD_NONBLOCK), "signalfd");
    must(events_watch(STDIN_FILENO, SOURCE_STREAM, 0), "epoll_ctl");
    must(events_watch(doorbell, SOURCE_DOORBELL, 0), "epoll_ctl");
    must(events_watch(child_signals, SOURCE_CHILD, 0), "epoll_ctl");
}

void events_ring_doorbell(void) {
    eventfd_write(doorbell, 1);
}

int events_watch(int fd, enum source source, uint32_t index) {
    return events_await(fd, EPOLLIN, source, index);
}

int events_await(int fd, uint32_t events, enum source source, uint32_t index) {
    struct epoll_event event = {.events = events, .data.u64 = (uint64_t)index << 32 | source};
    return epoll_ctl(poller, EPOLL_CTL_ADD, fd, &event);
}

void events_forget(int fd) {
    epoll_ctl(poller, EPOLL_CTL_DEL, fd, NULL);
}

bool events_next(struct event *event, int timeout_ms) {
    // One at a time: handling an event may close the descriptor of the next.
    struct epoll_event ready;
    if (epoll_wait(poller, &ready, 1, timeout_ms) != 1) {
        return false;
    }
    *event = (struct event){.source = (uint32_t)ready.data.u64, .index = ready.data.u64 >> 32};

    if (event->source == SOURCE_DOORBELL || event->source == SOURCE_CHILD) {
        struct signalfd_siginfo discarded;
        int fd = event->source == SOURCE_DOORBELL ? doorbell : child_signals;
        return read(fd, &discarded, sizeof discarded) > 0;
    }
    return true;
}
