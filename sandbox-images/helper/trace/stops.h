// What the tracer does with a tracee that has stopped: at a call, a fork, an exec or a signal.
#pragma once

#include "../core/buffer.h"
#include "tracee.h"

#include <signal.h>

#define CALL_STOP (SIGTRAP | 0x80)

void stops_take(struct reader *order);

// `code` is the stop's signal, with its ptrace event above that. Lets the tracee go on, unless it
// is new and its parent has not yet reported the fork, or stepping keeps it.
void stops_handle(pid_t tid, int code);

// For a thread that stepping has kept at a call's entry. The call fails with `error`, unless that
// is 0.
void stops_make_call(struct tracee *tracee, int error);

// The same, but the call is neither made nor recorded, and fails with EINTR.
void stops_skip_call(struct tracee *tracee);

// After an exit. A parent that was killed during a fork never reports its child, which would stay
// stopped.
void stops_release_held(void);
