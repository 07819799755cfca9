// What the tracer does with a tracee that has stopped: at a call, a birth, an exec or a signal.
#pragma once

#include "buffer.h"

#include <signal.h>

#define CALL_STOP (SIGTRAP | 0x80)

void stops_take(struct reader *order);

// `code` is the stop's signal, with its ptrace event above that. Lets the tracee go on, unless it
// is new and its parent has yet to say what it is.
void stops_handle(pid_t tid, int code);

// After an end: a parent that was killed as it forked never says what its child is.
void stops_release_held(void);
