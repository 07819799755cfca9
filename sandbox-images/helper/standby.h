// A pump and a keeper that are started ahead of their command, while commands come one after
// another. They take two of the sandbox's processes, so they stand by only while no guest can run,
// and leave before the helper does anything else. No guest ever sees them, or lacks their places.
#pragma once

#include "job.h"

// Before each job. Returns one whose keeper is waiting for an order, or NULL. Only a plain program
// with pipes can be given to it.
struct job *standby_take(bool fits);

// After a child of the helper has been waited for.
void standby_renew(void);

// Returns when their places are free.
void standby_dismiss(void);
