// How many of the sandbox's processes the OOM killer has ended. The runtime hands the helper its
// memory cgroup's file of events as descriptor 3, where there is one.
#pragma once

#include <stdint.h>

// Before any other descriptor is made.
void oom_counter_open(void);

// Always 0 without the file.
uint32_t oom_kills(void);
