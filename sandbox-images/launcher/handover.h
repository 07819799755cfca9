// The last steps before the helper runs, which are the same on every runtime.
#pragma once

#include <sys/resource.h>

// Returns a descriptor to run the helper from, for any number of containers.
int helper_load(const char *path);

// Sets a limit, soft and hard, to this value or as near to it as the host allows.
void set_resource_limit(int resource, rlim_t value);

// Once, at the start. The launcher then only blocks signals, so its children need not do this.
void reset_signal_actions(void);

_Noreturn void exec_helper(int helper_fd);
