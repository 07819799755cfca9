// Following a call from its dispatch to its end.
#pragma once

#include "process.h"

// Waits until the call has ended or gone to sleep, or has run for long enough to leave it.
enum outcome flight_await(struct process *process);

// Writes the outcome and acts on it: adopts a child, detaches a sleeper, forgets the dead.
// Returns what it wrote, which is ENDED if the process died before its output could be read.
enum outcome flight_report(struct process *process, enum outcome outcome, struct buffer *message);

// Looks at one process, after something suggests that it ended, and reports a detached call.
void flight_check(struct process *process);

// Reports the signals that were recorded.
void flight_collect_signals(void);

// The same, and the detached calls that have returned or execed.
void flight_collect(void);

// An exec rings no doorbell, so a detached one has to be polled for.
bool flight_needs_polling(void);

// Waits for the helper's own children that have ended, orphans included.
void reap_children(void);
