// Following a call from its dispatch to its end.
#pragma once

#include "process.h"

// Waits until the call has ended or gone to sleep, or has run for long enough to leave it.
enum outcome pending_call_await(struct process *process);

// Writes the outcome and acts on it: adopts a child, detaches a sleeping call, or releases a
// process that has ended. Returns what it wrote, which is ENDED if the process died before its
// output could be read.
enum outcome pending_call_report(struct process *process, enum outcome outcome,
                                 struct buffer *message);

// Looks at one process, after something suggests that it ended, and reports a detached call.
void pending_call_check(struct process *process);

// Reports the signals that were recorded.
void pending_call_collect_signals(void);

// The same, and the detached calls that have returned or execed.
void pending_call_collect(void);

// An exec rings no doorbell, so a detached one has to be polled for.
bool pending_call_needs_polling(void);

// Once, at the start. `reap` waits for one child that has ended, which may be a job's keeper.
void reap_children_with(void (*reap)(pid_t));

// Waits for the helper's own children that have ended, orphans included.
void reap_children(void);
