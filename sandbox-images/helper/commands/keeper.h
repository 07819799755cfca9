// A job's own process. It has the helper's privileges, so guests cannot look into it.
#pragma once

#include "../core/step_mailbox.h"

#include <sys/types.h>

// The job's input and two outputs, and the records.
#define KEEPER_FD_COUNT 4

// How a keeper exits when its job ended with no survivor.
#define KEEPER_LEFT_NOTHING 0
#define KEEPER_STAYED 2

// Forks a keeper. `order` is the rest of the START notice, and only a stepped command has a
// mailbox. Returns its pid, or -1 with errno.
pid_t keeper_start(const int fds[KEEPER_FD_COUNT], struct reader order, int64_t start_ns,
                   struct step_mailbox *mailbox);
