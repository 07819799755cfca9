// Waiting for the server, for signals and for every container at once.
#pragma once

#include "container.h"

#include <sys/epoll.h>

// Beside the values of enum watch.
enum {
    SOURCE_SERVER = WATCH_COUNT,
    SOURCE_SIGNAL,
};

typedef void event_handler(unsigned source, unsigned channel, uint32_t events);

// From here on, the signals that would end the launcher are events.
void events_open(void);

// An event may be stale by the time that it is handled, even meant for an earlier container.
void events_dispatch(int timeout_ms, event_handler *handle);

// With no events, the descriptor is not watched at all.
void events_watch(struct container *container, enum watch watch, uint32_t events);
void events_close(struct container *container, enum watch watch);
