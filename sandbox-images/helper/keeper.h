// A job's own process. It has the helper's privileges, so guests cannot look into it.
#pragma once

#include "lodging.h"

// The job's input and two outputs, and the records.
#define KEEPER_FD_COUNT 4

// How a keeper exits when its job ended with no survivor.
#define KEEPER_LEFT_NOTHING 0
#define KEEPER_STAYED 2

struct keeper_brief {
    int fds[KEEPER_FD_COUNT];
    int64_t start_ns;
    // The rest of the START notice.
    struct reader order;
};

// Returns its pid, or -1 with errno. The keeper of an untraced program lodges where it can, and any
// other is a fork of the helper.
pid_t keeper_start(const struct keeper_brief *brief, struct lodging *lodging);
