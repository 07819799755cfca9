// Everything that wakes the helper, gathered in one epoll set.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum source {
    SOURCE_STREAM,
    SOURCE_DOORBELL,
    SOURCE_CHILD,
    SOURCE_PROCESS,
    SOURCE_WATCH,
    SOURCE_TUNNEL,
    SOURCE_LISTENER
};

struct event {
    enum source source;
    uint32_t index;
};

void events_create(void);

// From any thread: causes a SOURCE_DOORBELL event.
void events_ring_doorbell(void);

// These two return -1 with errno on failure. The first waits for input, the second for any of
// epoll's events.
int events_watch(int fd, enum source source, uint32_t index);
int events_await(int fd, uint32_t events, enum source source, uint32_t index);
void events_forget(int fd);

// False when the time ran out first. A negative timeout never does.
bool events_next(struct event *event, int timeout_ms);
