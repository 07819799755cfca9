// Killing all the processes of a job, which may be multiplying meanwhile.
#pragma once

#include "job.h"

// Kills the processes that exist now, and waits for none. It needs the lock on the jobs.
void kill_processes(const struct job *job);

// For a job whose keeper was killed, so that its processes have become children of the helper. It
// waits for them to end, and is for the main thread.
void kill_orphans(const struct job *job);
