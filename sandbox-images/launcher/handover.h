// The last steps before the helper runs, which are the same on every runtime.
#pragma once

#include "cgroups.h"

#include <sys/resource.h>
#include <sys/types.h>

// Returns a descriptor to run the helper from, for any number of containers.
int helper_load(const char *path);

// Sets a limit, soft and hard, to this value or as near to it as the host allows.
void set_resource_limit(int resource, rlim_t value);

// Puts the helper ahead of its guests, which share its cgroup and so its CPU time: otherwise a fork
// bomb would starve it of the time to enforce a limit. Does nothing without the right to.
void raise_helper_priority(pid_t pid);

// Once, at the start. The launcher then only blocks signals, so its children need not do this.
void reset_signal_actions(void);

// Gives up all but the helper's capabilities. Only a helper that is not root needs them ambient.
void limit_capabilities(bool needs_ambient);

// The helper gets the files as descriptors 3 to 5, unless one is missing, and the views of a
// layered root (layers.h) as 6, unless that is -1.
_Noreturn void exec_helper(int helper_fd, struct memory_files memory, int views_fd);
