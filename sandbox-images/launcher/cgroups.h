// One container's limits on memory, tasks and CPU, under either version of cgroups.
#pragma once

#include "hierarchy.h"
#include "protocol.h"

// What the helper reads of its memory cgroup.
enum {
    MEMORY_EVENTS,
    MEMORY_USAGE,
    MEMORY_LIMIT,
    MEMORY_FILE_COUNT,
};

// Those that could not be opened are -1.
struct memory_files {
    int fds[MEMORY_FILE_COUNT];
};

// The ways into a container's cgroups. Unused ones are -1.
struct cgroup_entry {
    int unified_fd;                  // for CLONE_INTO_CGROUP
    int tasks_fds[CONTROLLER_COUNT]; // for cgroups_enter()
    struct memory_files memory;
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

// For the first process of a container that Docker made.
struct memory_files cgroups_open_own_memory(void);

bool cgroups_saw_oom_kill(unsigned channel);

// Sends SIGKILL to each process in the container.
void cgroups_kill(unsigned channel);

// False while the kernel still counts a process in one of them.
bool cgroups_remove(unsigned channel);
