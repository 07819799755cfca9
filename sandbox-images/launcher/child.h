// A container's first process, from clone to exec.
#pragma once

#include "cgroups.h"
#include "mounts.h"

struct child_plan {
    struct limits limits;
    struct image image;
    struct cgroup_entry cgroups;
    int helper_fd;
    int input_fd;
    int output_fd;
    int diagnostics_fd;
    // A byte comes here once the ids are mapped. The reason goes here if a step fails.
    int gate_fd;
};

_Noreturn void child_run(const struct child_plan *plan);
