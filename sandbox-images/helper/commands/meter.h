// Holding a sandbox to its limits where the host gives it no memory cgroup. A thread measures what
// the sandbox uses (usage.h) and, when that is too much, kills its largest processes, as the kernel
// would have. It is not the watchdog's thread, since measuring can have to wait for a guest.
//
// The launcher asks for this by setting RLIMIT_RSS, which the kernel itself ignores. The thread
// then also holds all users together to RLIMIT_NPROC, which the kernel applies to each.
#pragma once

#include "../core/pump.h"

// Once, before any guest runs. Does nothing where it was not asked for.
void meter_start(void);

// After anything that may have set a guest to work.
void meter_wake(void);

// As a job ends, which it may do before any measurement has seen what it has stored.
void meter_conclude(struct flow *flow);

bool meter_is_running(void);
