// A container's /sys/fs/cgroup, from which the JVM, Node, Go and others learn its limits.
#pragma once

#include "protocol.h"

// In the launcher.
void cgroup_mounts_prepare(void);

// In the container's first process: in its cgroup namespace, with its root as the working folder.
void cgroup_mounts_build(const struct limits *limits);
