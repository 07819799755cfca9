// Everything that wakes the helper, gathered in one epoll set.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum source {
    SOURCE_STREAM,
    SOURCE_DOORBELL,
    SOURCE_CHILD,
    SOURCE_PROCESS
};

struct event {
    enum source source;
    uint32_t index;
};

void events_create(void);

// Returns -1 with errno on failure.
int events_watch(int fd, enum source source, uint32_t index);
void events_forget(int fd);

// False when the time ran out first. A negative timeout never does.
bool events_next(struct event *event, int timeout_ms);
