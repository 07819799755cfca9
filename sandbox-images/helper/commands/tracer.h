// A keeper as the tracer of its command, for a trace, findings, faults or denied calls.
//
// It uses ptrace. For a trace it stops the program at every call, and otherwise only at those that
// a seccomp filter picks (filter.h).
#pragma once

#include "../core/process_list.h"
#include "program.h"

void tracer_take(struct reader *order);

// Returns the program's pid, or -1 with errno.
pid_t tracer_start(const struct program *program);

// Follows every tracee until `leader` has ended, and returns its wait status. With 0, follows them
// until there is none.
int tracer_follow(pid_t leader);

// Handles the exits that have already happened, and says whether any tracee is left.
bool tracer_has_tracees(void);

// Ends the trace. The rules go on applying to survivors.
void tracer_conclude(const struct process_list *survivors);
