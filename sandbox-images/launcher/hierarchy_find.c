// /proc/self/cgroup says where we are in each hierarchy, and /proc/self/mountinfo where that is
// mounted. A controller is in a version 1 hierarchy or in the unified one, never in both.
#include "hierarchy.h"

#include "support.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const controller_names[CONTROLLER_COUNT] = {"memory", "pids", "cpu"};

// Returns the part of the path below the root, or NULL when it is elsewhere.
static const char *path_below(const char *root, const char *path) {
    size_t length = strcmp(root, "/") == 0 ? 0 : strlen(root);
    bool is_below = strncmp(root, path, length) == 0 && strchr("/", path[length]) != NULL;
    return is_below ? path + length : NULL;
}

// The controller is NULL for the unified hierarchy.
static int open_in_mount(const char *line, const char *controller, const char *path) {
    char root[1024], mount_point[1024], type[32], options[256], full_path[PATH_MAX];
    const char *tail = strstr(line, " - ");
    if (tail == NULL || sscanf(line, "%*s %*s %*s %1023s %1023s", root, mount_point) != 2 ||
        sscanf(tail, " - %31s %*s %255s", type, options) != 2) {
        return -1;
    }

    bool is_wanted = controller == NULL
                         ? strcmp(type, "cgroup2") == 0
                         : strcmp(type, "cgroup") == 0 && has_word(options, controller);
    const char *rest = is_wanted ? path_below(root, path) : NULL;
    if (rest == NULL || !format_text(full_path, sizeof full_path, "%s%s", mount_point, rest)) {
        return -1;
    }
    return open_folder(AT_FDCWD, full_path);
}

static int open_cgroup(const char *controller, const char *path) {
    FILE *mounts = fopen("/proc/self/mountinfo", "re");
    if (mounts == NULL) {
        return -1;
    }

    char *line = NULL;
    size_t size = 0;
    int fd = -1;
    while (fd < 0 && getline(&line, &size, mounts) > 0) {
        fd = open_in_mount(line, controller, path);
    }

    free(line);
    fclose(mounts);
    return fd;
}

// Returns the name of one of the controllers that it found, or NULL.
static const char *mark_controllers(struct hierarchy *hierarchy, const char *list) {
    const char *example = NULL;
    for (int controller = 0; controller < CONTROLLER_COUNT; controller++) {
        hierarchy->has[controller] = has_word(list, controller_names[controller]);
        if (hierarchy->has[controller]) {
            example = controller_names[controller];
        }
    }
    return example;
}

static bool find_legacy(struct hierarchy *hierarchy, const char *controllers, const char *path) {
    const char *example = mark_controllers(hierarchy, controllers);
    hierarchy->base_fd = example == NULL ? -1 : open_cgroup(example, path);
    return hierarchy->base_fd >= 0;
}

static bool find_unified(struct hierarchy *hierarchy, char *path) {
    // Another launcher may have moved the server aside.
    char *last_part = strrchr(path, '/');
    if (last_part != NULL && strcmp(last_part + 1, SERVER_CGROUP) == 0) {
        last_part[1] = '\0';
    }

    char available[256];
    hierarchy->is_unified = true;
    hierarchy->base_fd = open_cgroup(NULL, path);
    read_text(hierarchy->base_fd, "cgroup.controllers", available, sizeof available);
    if (mark_controllers(hierarchy, available) == NULL) {
        close_if_open(&hierarchy->base_fd);
    }
    return hierarchy->base_fd >= 0;
}

size_t hierarchies_find(struct hierarchy *found) {
    char memberships[8192];
    read_text(AT_FDCWD, "/proc/self/cgroup", memberships, sizeof memberships);

    size_t count = 0;
    char *rest = memberships;
    while (rest != NULL && count < CONTROLLER_COUNT) {
        char *path = strsep(&rest, "\n");
        strsep(&path, ":");
        const char *controllers = strsep(&path, ":");
        if (path == NULL) {
            continue;
        }

        found[count] = (struct hierarchy){.base_fd = -1, .own_fd = -1};
        count += controllers[0] == '\0' ? find_unified(&found[count], path)
                                        : find_legacy(&found[count], controllers, path);
    }
    return count;
}
