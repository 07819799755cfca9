// The sandbox's memory use and OOM kills. Where it has a memory cgroup, the runtime hands the
// helper that cgroup's files of events, usage and limit, as descriptors 3 to 5.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Before any other descriptor is made.
void oom_files_open(void);

// How many of its processes have been killed. Always 0 without the files.
uint32_t oom_kills(void);

// In bytes. Both are 0 without the files, or before oom_prepare.
uint64_t oom_limit(void);
uint64_t oom_room(void);

// About the least time in which a program can take so much memory.
int64_t time_to_fill_ns(uint64_t bytes);

// Whether its memory is all but used up. After oom_prepare, the check itself allocates nothing.
//
// Whatever looks at /proc again and again asks this first. A look takes memory, and the OOM killer
// may overlook a victim that is exiting but has yet to free its own, and take a second guest.
void oom_prepare(void);
bool oom_is_near(void);
