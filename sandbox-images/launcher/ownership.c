// Under version 2, being able to write a cgroup is not enough to use it:
//
//   - If it is a unit of systemd's, it must be delegated. Otherwise systemd takes an OOM kill in a
//     container for the unit's own, and stops the unit, with the terminal or service that is in it.
//   - Its processes will have to move (hierarchy.c), so all of them must be ours.
//
// Where that fails, libs/runtimes/src/native/systemd-scope.ts asks systemd for a new scope.
#include "ownership.h"

#include "support.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <sys/xattr.h>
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

    // A 0 is a process of another PID namespace. One that has just ended is in nobody's way.
    bool is_ours = true;
    for (pid_t pid; is_ours && fscanf(pids, "%d", &pid) == 1;) {
        is_ours = pid > 0 && (is_our_process(pid) || getpgid(pid) < 0);
    }
    fclose(pids);
    return is_ours;
}

static bool is_writable(int folder, const char *name) {
    return faccessat(folder, name, W_OK, 0) == 0;
}

static bool is_named(const struct hierarchy *hierarchy, const char *pattern) {
    return fnmatch(pattern, hierarchy->base_name, 0) == 0;
}

static bool is_unit(const struct hierarchy *hierarchy) {
    return is_named(hierarchy, "*.scope") || is_named(hierarchy, "*.service");
}

// Before version 251, systemd leaves no mark that a user can read. There the signs are the name of
// the scope that we asked for, or a cgroup that was given to our user inside one that was not.
static bool is_delegated(const struct hierarchy *hierarchy) {
    int base = hierarchy->base_fd;
    return fgetxattr(base, "user.delegate", NULL, 0) > 0 ||
           fgetxattr(base, "trusted.delegate", NULL, 0) > 0 ||
           is_named(hierarchy, "callbox-launcher-*.scope") || !is_writable(base, "..");
}

bool is_root_cgroup(int cgroup) {
    return faccessat(cgroup, "cgroup.type", F_OK, 0) < 0;
}

bool is_our_cgroup(const struct hierarchy *hierarchy) {
    int base = hierarchy->base_fd;
    if (!is_writable(base, ".")) {
        return false;
    }
    if (!hierarchy->is_unified || is_root_cgroup(base)) {
        return true;
    }
    return (!is_unit(hierarchy) || is_delegated(hierarchy)) && has_only_our_processes(base);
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
