// Killing all the processes of a job, which may be multiplying meanwhile.
#pragma once

#include "job.h"

// Kills those that there are, and waits for none. It needs the lock on the jobs.
void kill_processes(const struct job *job);

// For a job whose keeper was killed, so that its processes have fallen to the helper. It waits for
// them to end, and is for the main thread.
void kill_strays(const struct job *job);
