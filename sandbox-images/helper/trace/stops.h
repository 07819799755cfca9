// What the tracer does with a tracee that has stopped: at a call, a fork, an exec or a signal.
#pragma once

#include "../core/buffer.h"

#include <signal.h>

#define CALL_STOP (SIGTRAP | 0x80)

void stops_take(struct reader *order);

// `code` is the stop's signal, with its ptrace event above that. Lets the tracee go on, unless it
// is new and its parent has not yet reported the fork.
void stops_handle(pid_t tid, int code);

// After an exit. A parent that was killed during a fork never reports its child, which would stay
// stopped.
void stops_release_held(void);
