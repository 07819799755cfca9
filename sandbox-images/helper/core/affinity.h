// Which of the machine's CPUs the sandbox's programs run on.
#pragma once

#include <stdint.h>
#include <sys/types.h>

// For a process that is about to run a program. 0 is the caller.
void affinity_apply(pid_t pid);

// The same, but a controlled process that has narrowed its own mask keeps it.
void affinity_apply_unless_set(pid_t pid);

// Says that a job has used this much more CPU time. It may move the programs to idle CPUs.
void affinity_note_use(int64_t cpu_ns);
