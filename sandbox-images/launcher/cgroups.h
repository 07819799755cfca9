// One container's limits on memory, tasks and CPU, under either version of cgroups.
#pragma once

#include "hierarchy.h"
#include "protocol.h"

// The ways into a container's cgroups. Unused ones are -1.
struct cgroup_entry {
    int unified_fd;                  // for CLONE_INTO_CGROUP
    int tasks_fds[CONTROLLER_COUNT]; // for cgroups_enter()
    int memory_events_fd;            // for the helper, which counts OOM kills
};

void cgroups_open(void);
void cgroups_close(void);

// Removes what dead launchers left, with no need of cgroups_open().
void cgroups_sweep(void);

bool cgroups_control(enum controller controller);
void cgroups_list_unenforced(char *lines, size_t size);

// Whether or not this succeeds, the entry is to be closed and the cgroups are to be removed.
bool cgroups_create(unsigned channel, const struct limits *limits, struct cgroup_entry *entry);
void cgroups_close_entry(struct cgroup_entry *entry);

// Called by the container's first process.
void cgroups_enter(const struct cgroup_entry *entry);

bool cgroups_saw_oom_kill(unsigned channel);

// Sends SIGKILL to each process in the container.
void cgroups_kill(unsigned channel);

// False while the kernel still counts a process in one of them.
bool cgroups_remove(unsigned channel);
