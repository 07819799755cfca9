#include "baseline.h"

#include "../core/hash_map.h"
#include "folders.h"
#include "transfer.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

// An overlay puts the number of the layer into the highest bits of an inode number.
#define INODE_MASK ((UINT64_C(1) << 56) - 1)

const struct baseline baseline_none = {.lower = -1, .upper = -1, .layer = -1};

static bool has_views;

// The folders of the image on the mount that is being listed. They are read only if one has moved.
static struct {
    // NULL if moves are not followed.
    const char *view;
    bool is_read;
    struct hash_map offsets;
    struct buffer paths;
} origins;

static int open_in(int parent, const char *name) {
    return parent < 0 ? -1 : openat(parent, name, FOLDER_FLAGS);
}

static int open_view(const char *name) {
    return open_in(has_views ? VIEWS_FD : -1, name);
}

static bool has_name(int folder, const char *name) {
    struct stat status;
    return folder >= 0 && fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

void baseline_close(struct baseline *baseline) {
    close_scoped(&baseline->lower);
    close_scoped(&baseline->upper);
    close_scoped(&baseline->layer);
}

void baseline_find_views(void) {
    has_views = fcntl(VIEWS_FD, F_SETFD, FD_CLOEXEC) == 0;
}

bool baseline_has_views(void) {
    return has_views;
}

bool baseline_has_work(void) {
    return has_views && has_name(VIEWS_FD, "work-upper");
}

bool baseline_is_root_writable(void) {
    return has_views && has_name(VIEWS_FD, "root-upper");
}

bool baseline_is_shared(const char *path) {
    static const char prefix[] = "work/";
    SCOPED_FD upper = strncmp(path, prefix, strlen(prefix)) == 0 ? open_view("work-upper") : -1;
    return upper >= 0 && !has_name(upper, path + strlen(prefix));
}

bool baseline_is_upper(dev_t device) {
    struct stat status;
    return has_views &&
           ((fstatat(VIEWS_FD, "work-upper", &status, 0) == 0 && status.st_dev == device) ||
            (fstatat(VIEWS_FD, "root-upper", &status, 0) == 0 && status.st_dev == device));
}

struct baseline baseline_of_mount(enum tree_scope scope, size_t mount) {
    bool is_work = mount == WORK_MOUNT;
    buffer_free(&origins.offsets.memory);
    origins.offsets = (struct hash_map){0};
    origins.paths.size = 0;
    origins.is_read = false;
    origins.view = NULL;

    if (scope == SCOPE_WHOLE || !(is_work || mount == ROOT_MOUNT)) {
        return baseline_none;
    }
    struct baseline baseline = {.lower = -1,
                                .upper = open_view(is_work ? "work-upper" : "root-upper"),
                                .layer = -1,
                                .is_same = true};
    if (scope == SCOPE_SINCE_BASE) {
        baseline.lower = open_view(is_work ? "base/work" : "base");
        baseline.layer = open_view(is_work ? "layer/work" : "layer");
    } else if (baseline.upper >= 0) {
        origins.view = is_work ? "image/work" : "image";
        baseline.lower = open_view(origins.view);
    }
    return baseline;
}

static bool find_same(int lower, const char *name, const struct stat *status, struct stat *old) {
    return lower >= 0 && fstatat(lower, name, old, AT_SYMLINK_NOFOLLOW) == 0 &&
           ((old->st_ino ^ status->st_ino) & INODE_MASK) == 0;
}

bool baseline_is_unchanged(const struct baseline *parent, const char *name,
                           const struct stat *status) {
    struct stat old;
    return find_same(parent->lower, name, status, &old) &&
           old.st_ctim.tv_sec == status->st_ctim.tv_sec &&
           old.st_ctim.tv_nsec == status->st_ctim.tv_nsec && !has_name(parent->upper, name) &&
           !has_name(parent->layer, name);
}

static uint64_t key_of(const struct stat *status) {
    return hash_word(0, status->st_ino & INODE_MASK);
}

static int note_origin(int folder, const char *name, int unused, char *place) {
    struct stat status;
    if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISDIR(status.st_mode) &&
        strlen(place) < PATH_MAX - NAME_MAX) {
        size_t length = strlen(place);
        hash_map_add(&origins.offsets, key_of(&status), (uint32_t)origins.paths.size);
        put_raw(&origins.paths, place, length + 1);
        for_each_name(folder, name, note_origin, unused, place);
    }
    return 0;
}

static const char *find_origin(const struct stat *status) {
    // An overlay reports one link for a folder that has a lower part, and tmpfs never does.
    if (!origins.view || status->st_nlink != 1) {
        return NULL;
    }
    if (!origins.is_read) {
        origins.is_read = true;
        for_each_name(VIEWS_FD, origins.view, note_origin, -1, (char[PATH_MAX]){""});
    }
    uint32_t offset = hash_map_get(&origins.offsets, key_of(status));
    return offset == NOT_FOUND ? NULL : (const char *)origins.paths.bytes + offset;
}

struct baseline baseline_enter(const struct baseline *parent, const char *name,
                               const struct stat *status, const char **origin) {
    struct stat old;
    bool is_in_place = parent->is_same && find_same(parent->lower, name, status, &old);
    const char *found = is_in_place || !origin ? NULL : find_origin(status);
    if (origin) {
        *origin = found;
    }

    // If its old names were removed one by one, each would take an inode, which it does not now.
    bool is_remade =
        origins.view && !is_in_place && status->st_nlink != 1 && is_folder(parent->lower, name);
    SCOPED_FD view = found ? open_view(origins.view) : -1;
    return (struct baseline){
        .lower = found ? open_in(view, found) : open_in(is_remade ? -1 : parent->lower, name),
        .upper = open_in(parent->upper, name),
        .layer = open_in(parent->layer, name),
        .is_same = is_in_place || found,
        .is_remade = is_remade,
    };
}
