// The life of every container, from the server's request to the removal of its cgroups.
#pragma once

#include "container.h"

void containers_open(int helper_fd);

void containers_handle_frame(const struct frame_header *header, const char *payload);
void containers_handle_event(enum watch watch, unsigned channel, uint32_t events);

// Tries again to end containers that are slow to die, and to remove cgroups that were busy.
// Returns when to call next, or -1 for no need.
int containers_retry_removals(void);

// Kills them all, and waits a bounded time for them to go.
void containers_close(void);
