// Under version 2, being able to write a cgroup is not enough to use it. Its processes will have to
// move (hierarchy.c), so all of them must be ours. And if it is a unit of systemd's, it must be
// delegated: libs/runtimes/src/native/systemd-scope.ts finds that out before it starts us.
#include "ownership.h"

#include "support.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_GENERATIONS = 64
};

// Returns 0 for a process that has no parent, or has gone.
static pid_t parent_of(pid_t pid) {
    char path[32], stat[512];
    format_text(path, sizeof path, "/proc/%d/stat", pid);
    read_text(AT_FDCWD, path, stat, sizeof stat);

    const char *after_name = strrchr(stat, ')');
    pid_t parent;
    return after_name != NULL && sscanf(after_name, ") %*c %d", &parent) == 1 ? parent : 0;
}

static bool descends_from(pid_t pid, pid_t ancestor) {
    for (int count = 0; pid > 0 && pid != ancestor && count < MAX_GENERATIONS; count++) {
        pid = parent_of(pid);
    }
    return pid > 0 && pid == ancestor;
}

// The server starts us, or the shell that starts us, in a new process group. An interactive shell,
// or sshd, is an ancestor of the server too, but is not in its group.
bool is_our_process(pid_t pid) {
    pid_t server = parent_of(getpgrp());
    return pid == getpid() || descends_from(pid, server) ||
           (descends_from(server, pid) && getpgid(pid) == getpgid(server));
}

static bool has_only_our_processes(int cgroup) {
    FILE *pids = fdopen(openat(cgroup, "cgroup.procs", O_RDONLY | O_CLOEXEC), "r");
    if (pids == NULL) {
        return false;
    }

    // A 0 is a process of another PID namespace. One that has just ended does not count.
    bool is_ours = true;
    for (pid_t pid; is_ours && fscanf(pids, "%d", &pid) == 1;) {
        is_ours = pid > 0 && (is_our_process(pid) || getpgid(pid) < 0);
    }
    fclose(pids);
    return is_ours;
}

bool is_root_cgroup(int cgroup) {
    return faccessat(cgroup, "cgroup.type", F_OK, 0) < 0;
}

bool is_our_cgroup(const struct hierarchy *hierarchy) {
    int base = hierarchy->base_fd;
    if (faccessat(base, ".", W_OK, 0) < 0) {
        return false;
    }
    if (!hierarchy->is_unified || is_root_cgroup(base)) {
        return true;
    }
    return getenv("UNIT_IS_NOT_DELEGATED") == NULL && has_only_our_processes(base);
}

bool owns_every_cgroup(void) {
    struct hierarchy found[CONTROLLER_COUNT];
    size_t count = hierarchies_find(found);

    bool is_ours = count > 0;
    for (size_t index = 0; index < count; index++) {
        is_ours &= is_our_cgroup(&found[index]);
        close(found[index].base_fd);
    }
    return is_ours;
}
