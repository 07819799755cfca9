// Each launcher keeps its containers in one folder beneath the cgroup that it started in, the base:
//
//   BASE/callbox-PID-RANDOM/CHANNEL
//
// It holds a lock on that folder, so a folder that can be locked is a dead launcher's, and may be
// swept. A lock on the base keeps launchers from sweeping or rearranging it at the same time.
//
// Version 2 lets no cgroup but the root both hold processes and hand controllers down. So our
// own processes move to a leaf beneath the base, where all of its limits still bind them, and the
// last launcher to leave moves them back. A base that holds any other process is not used.
#include "hierarchy.h"

#include "ownership.h"
#include "support.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOLDER_PREFIX "callbox-"

enum {
    LOCK_TIMEOUT_MS = 3000,
    SWEEP_TIMEOUT_MS = 2000,
    RETRY_MS = 2,
    MAX_MOVE_ROUNDS = 100,
};

// An operator's own cgroup may well begin with our name too.
static bool is_launchers_folder(const char *name) {
    int salt_at = 0;
    int end = 0;
    sscanf(name, FOLDER_PREFIX "%*[0-9]-%n%*[0-9a-f]%n", &salt_at, &end);
    return end - salt_at == 8 && name[end] == '\0';
}

// Anyone who can read the base can hold its lock, so after a while we go on without it.
static void lock_base(const struct hierarchy *hierarchy) {
    int64_t deadline = monotonic_ms() + LOCK_TIMEOUT_MS;
    while (flock(hierarchy->base_fd, LOCK_EX | LOCK_NB) < 0 && monotonic_ms() < deadline) {
        sleep_ms(RETRY_MS);
    }
}

static const char *next_cgroup(DIR *listing) {
    const struct dirent *entry;
    while ((entry = readdir(listing)) != NULL) {
        if (entry->d_type == DT_DIR && entry->d_name[0] != '.') {
            return entry->d_name;
        }
    }
    return NULL;
}

// The kernel kills the containers of a launcher that dies, but they may not have gone yet.
static bool remove_when_empty(int parent, const char *name, int64_t deadline) {
    while (unlinkat(parent, name, AT_REMOVEDIR) < 0) {
        if (errno != EBUSY || monotonic_ms() >= deadline) {
            return false;
        }
        sleep_ms(RETRY_MS);
    }
    return true;
}

static bool remove_if_abandoned(int base, const char *name, int64_t deadline) {
    DIR *listing = fdopendir(open_folder(base, name));
    if (listing == NULL) {
        return false;
    }

    bool is_abandoned = flock(dirfd(listing), LOCK_EX | LOCK_NB) == 0;
    const char *container;
    while (is_abandoned && (container = next_cgroup(listing)) != NULL) {
        remove_when_empty(dirfd(listing), container, deadline);
    }

    closedir(listing);
    return is_abandoned && remove_when_empty(base, name, deadline);
}

// Returns whether any launcher's folder remains.
static bool sweep(int base) {
    DIR *listing = fdopendir(open_folder(base, "."));
    if (listing == NULL) {
        return true;
    }

    int64_t deadline = monotonic_ms() + SWEEP_TIMEOUT_MS;
    bool is_in_use = false;
    const char *name;
    while ((name = next_cgroup(listing)) != NULL) {
        if (is_launchers_folder(name)) {
            is_in_use |= !remove_if_abandoned(base, name, deadline);
        }
    }

    closedir(listing);
    return is_in_use;
}

// In rounds, since the processes fork meanwhile.
static void move_processes(int base, const char *from, const char *to, bool only_ours) {
    char pids[4096];
    for (int round = 0; round < MAX_MOVE_ROUNDS; round++) {
        if (!read_text(base, from, pids, sizeof pids) || pids[0] == '\0') {
            return;
        }

        // What follows the last newline may be half of a number. A 0 is a process that we cannot
        // see, and written back it would mean ourselves.
        char *rest = pids;
        for (char *pid = strsep(&rest, "\n"); rest != NULL; pid = strsep(&rest, "\n")) {
            if (atoi(pid) > 0 && (!only_ours || is_our_process(atoi(pid)))) {
                write_text(base, to, "%s", pid);
            }
        }
    }
}

static bool switch_controllers(const struct hierarchy *hierarchy, int folder, char sign) {
    char request[64] = "";
    for (int controller = 0; controller < CONTROLLER_COUNT; controller++) {
        if (hierarchy->has[controller]) {
            size_t used = strlen(request);
            format_text(request + used, sizeof request - used, "%c%s ", sign,
                        controller_names[controller]);
        }
    }
    return write_text(folder, "cgroup.subtree_control", "%s", request);
}

static bool hand_controllers_down(const struct hierarchy *hierarchy) {
    int base = hierarchy->base_fd;
    if (!is_root_cgroup(base)) {
        mkdirat(base, SERVER_CGROUP, 0755);
        move_processes(base, "cgroup.procs", SERVER_CGROUP "/cgroup.procs", true);
    }

    return switch_controllers(hierarchy, base, '+') &&
           switch_controllers(hierarchy, hierarchy->own_fd, '+');
}

// The cpu controller is refused where real-time processes run. The others are still of use.
static bool enable_controllers(struct hierarchy *hierarchy) {
    if (hand_controllers_down(hierarchy)) {
        return true;
    }

    hierarchy->has[CONTROLLER_CPU] = false;
    return hand_controllers_down(hierarchy);
}

static void move_server_back(const struct hierarchy *hierarchy) {
    int base = hierarchy->base_fd;
    if (faccessat(base, SERVER_CGROUP, F_OK, 0) == 0 && switch_controllers(hierarchy, base, '-')) {
        move_processes(base, SERVER_CGROUP "/cgroup.procs", "cgroup.procs", false);
        remove_when_empty(base, SERVER_CGROUP, monotonic_ms() + SWEEP_TIMEOUT_MS);
    }
}

static bool make_own_folder(struct hierarchy *hierarchy) {
    // The pid is only there for whoever reads the name. It is not unique, as PID namespaces may
    // share a cgroup.
    unsigned salt;
    if (getrandom(&salt, sizeof salt, GRND_INSECURE) < 0) {
        return false;
    }
    format_text(hierarchy->own_name, sizeof hierarchy->own_name, FOLDER_PREFIX "%d-%08x", getpid(),
                salt);

    if (mkdirat(hierarchy->base_fd, hierarchy->own_name, 0755) < 0) {
        return false;
    }
    hierarchy->own_fd = open_folder(hierarchy->base_fd, hierarchy->own_name);
    return flock(hierarchy->own_fd, LOCK_EX | LOCK_NB) == 0;
}

bool hierarchy_open(struct hierarchy *hierarchy) {
    if (!is_our_cgroup(hierarchy)) {
        return false;
    }

    lock_base(hierarchy);
    sweep(hierarchy->base_fd);
    bool is_ready =
        make_own_folder(hierarchy) && (!hierarchy->is_unified || enable_controllers(hierarchy));
    flock(hierarchy->base_fd, LOCK_UN);
    return is_ready;
}

void hierarchy_close(struct hierarchy *hierarchy) {
    if (faccessat(hierarchy->base_fd, ".", W_OK, 0) == 0) {
        lock_base(hierarchy);
        close_if_open(&hierarchy->own_fd);
        if (!sweep(hierarchy->base_fd) && hierarchy->is_unified) {
            move_server_back(hierarchy);
        }
    }
    close_if_open(&hierarchy->base_fd);
}
