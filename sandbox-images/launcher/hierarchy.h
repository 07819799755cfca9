// The cgroup hierarchies of this machine, and this launcher's folder in each.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum controller {
    CONTROLLER_MEMORY,
    CONTROLLER_PIDS,
    CONTROLLER_CPU,
    CONTROLLER_COUNT,
};

extern const char *const controller_names[CONTROLLER_COUNT];

struct hierarchy {
    bool is_unified;
    bool has[CONTROLLER_COUNT];
    int base_fd; // the cgroup that the launcher started in
    int own_fd;  // our folder beneath it, locked for as long as we live
    char own_name[48];
};

// Under version 2 a cgroup cannot both hold processes and have limited children, so our processes
// move from the base into this child while the base has controllers enabled.
#define SERVER_CGROUP "callbox.server"

// Fills in all but own_fd and own_name, for at most CONTROLLER_COUNT, and returns how many.
size_t hierarchies_find(struct hierarchy *found);

// Removes what dead launchers left, and makes our folder. False if the base is not ours to use.
bool hierarchy_open(struct hierarchy *hierarchy);

// Removes our folder, if there is one, and what dead launchers left.
void hierarchy_close(struct hierarchy *hierarchy);
