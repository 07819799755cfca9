// Whether the launcher may make cgroups beneath the one that it started in.
#pragma once

#include "hierarchy.h"

#include <sys/types.h>

// The server, what it started, and the npm or script that started it and waits for it.
bool is_our_process(pid_t pid);

// Of the machine. The root of a cgroup namespace is an ordinary cgroup.
bool is_root_cgroup(int cgroup);

bool is_our_cgroup(const struct hierarchy *hierarchy);
bool owns_every_cgroup(void);
