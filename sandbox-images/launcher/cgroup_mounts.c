// A hierarchy that is mounted inside a cgroup namespace shows only the cgroup that the container
// is in, and those beneath it. Where that is the container's own, guests may read it.
//
// Elsewhere it is the server's, which guests must not see. It is mounted all the same, since the
// JVM ignores every limit unless it finds memory, cpu, cpuacct and cpuset in its list of mounts.
// A tmpfs then covers it, with nothing but the files that state the limit on memory.
#include "cgroup_mounts.h"

#include "cgroups.h"
#include "support.h"
#include "tree.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#define CGROUP_FOLDER "sys/fs/cgroup"
#define MOUNT_FLAGS (MS_NOSUID | MS_NODEV | MS_NOEXEC)
#define TMPFS_OPTIONS "mode=0755,size=64k"

static const char *const legacy_controllers[] = {"memory", "cpu", "cpuacct", "cpuset"};

// Under version 1, the controllers of each hierarchy that has one of those, as in "cpu,cpuacct".
static char legacy_hierarchies[COUNT_OF(legacy_controllers)][128];
static size_t legacy_count;

void cgroup_mounts_prepare(void) {
    char memberships[8192];
    read_text(AT_FDCWD, "/proc/self/cgroup", memberships, sizeof memberships);

    bool is_memory_legacy = false;
    for (char *rest = memberships; rest != NULL && legacy_count < COUNT_OF(legacy_hierarchies);) {
        char *line = strsep(&rest, "\n");
        strsep(&line, ":");
        const char *controllers = line == NULL ? "" : strsep(&line, ":");

        bool is_wanted = false;
        for (size_t index = 0; index < COUNT_OF(legacy_controllers); index++) {
            is_wanted |= has_word(controllers, legacy_controllers[index]);
        }
        if (is_wanted) {
            format_text(legacy_hierarchies[legacy_count++], sizeof legacy_hierarchies[0], "%s",
                        controllers);
        }
        is_memory_legacy |= has_word(controllers, "memory");
    }
    if (!is_memory_legacy) {
        legacy_count = 0;
    }
}

// Returns whether it is left in view. `controllers` is NULL under version 2.
static bool mount_hierarchy(const char *path, const char *controllers, bool is_own) {
    const char *type = controllers == NULL ? "cgroup2" : "cgroup";
    if (mount(type, path, type, MOUNT_FLAGS | MS_RDONLY, controllers) == 0 && is_own) {
        return true;
    }
    mount_new("tmpfs", path, MOUNT_FLAGS, TMPFS_OPTIONS);
    return false;
}

static void state_limit(const char *folder, const char *name, uint64_t bytes) {
    char path[256], text[32];
    format_text(path, sizeof path, "%s/%s", folder, name);
    format_text(text, sizeof text, "%" PRIu64 "\n", bytes);
    make_file(path, text);
}

static void mount_legacy(const char *controllers, const struct limits *limits) {
    bool has_memory = has_word(controllers, "memory");
    bool is_own = has_memory ? cgroups_control(CONTROLLER_MEMORY)
                             : has_word(controllers, "cpu") && cgroups_control(CONTROLLER_CPU);

    char path[192];
    format_text(path, sizeof path, CGROUP_FOLDER "/%s", controllers);
    make_folder(path);
    // Node wants the soft limit as well.
    if (!mount_hierarchy(path, controllers, is_own) && has_memory) {
        state_limit(path, "memory.limit_in_bytes", limits->memory_bytes);
        state_limit(path, "memory.soft_limit_in_bytes", limits->memory_bytes);
    }

    for (size_t index = 0; index < COUNT_OF(legacy_controllers); index++) {
        const char *name = legacy_controllers[index];
        if (has_word(controllers, name) && strcmp(controllers, name) != 0) {
            format_text(path, sizeof path, CGROUP_FOLDER "/%s", name);
            make_link(controllers, path);
        }
    }
}

static void mount_unified(const struct limits *limits) {
    if (!mount_hierarchy(CGROUP_FOLDER, NULL, cgroups_control(CONTROLLER_MEMORY))) {
        state_limit(CGROUP_FOLDER, "memory.max", limits->memory_bytes);
        state_limit(CGROUP_FOLDER, "memory.high", limits->memory_bytes);
    }
}

void cgroup_mounts_build(const struct limits *limits) {
    mount_new("tmpfs", "sys", MOUNT_FLAGS, TMPFS_OPTIONS);
    make_folder("sys/fs");
    make_folder(CGROUP_FOLDER);

    if (legacy_count == 0) {
        mount_unified(limits);
    }
    for (size_t index = 0; index < legacy_count; index++) {
        mount_legacy(legacy_hierarchies[index], limits);
    }
    restrict_tree("sys", MOUNT_ATTR_RDONLY);
}
