// The thread that holds jobs to their time limits. It serves no request, sends nothing and touches
// no pipe or memory of a guest's, so no guest can keep it waiting.
//
// A job has no cgroup of its own, since a container cannot make one, so its processes are counted
// in /proc: often enough that it cannot get far past its CPU limit, and seldom while it is idle.
// Near the memory limit they are also counted seldom, since counting takes memory and could cause a
// second OOM kill.
#pragma once

#include "job.h"

void watchdog_start(void);

// Each of these takes the lock on the jobs.

// Begins to hold a new job to its limits.
void watchdog_add(struct job *job, pid_t keeper);

// Kills every process of the job, now and until there is none.
void watchdog_kill(struct job *job, enum stop_reason reason);

// Gives the OOM killer's latest kills to the jobs that they belong to. It is called before a job
// starts, before its end is reported, and before a child of the helper is reaped.
void watchdog_assign_oom_kills(void);

// Waits, briefly, while earlier jobs are being killed, are still counted among the
// sandbox's processes, or have survivors that are multiplying.
void watchdog_await_cleanup(void);
