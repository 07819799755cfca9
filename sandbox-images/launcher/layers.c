// Everything is mounted in a stage, a small tmpfs that no guest ever sees:
//
//   root               the new root: `views/image`, or an overlay that can be written
//   root/work          an overlay of its own, if the image has files there
//   views/base         the operator's image
//   views/layer        what a tenant's image changes in it
//   views/image        both together
//   views/root-upper   what the sandbox has written outside /work
//   views/work-upper   and in /work
//
// The helper gets `views`, read-only, and compares the sandbox's files with them
// (files/baseline.h).
//
// A layer is made by the kernel, as the upper folder of a container in which only the helper runs.
// So whatever a tenant's image says, a layer holds nothing that a sandbox could not have written.
#include "layers.h"

#include "support.h"
#include "tree.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/openat2.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define BASE "views/base"
#define LAYER "views/layer"
#define IMAGE "views/image"

static const char *overlay_options;

static bool is_dots(const char *name) {
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

static DIR *open_listing(int parent, const char *path) {
    int fd = openat(parent, path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    return fd < 0 ? NULL : fdopendir(fd);
}

bool has_files(int parent, const char *path) {
    DIR *listing = open_listing(parent, path);
    if (listing == NULL) {
        return false;
    }
    const struct dirent *entry;
    do {
        entry = readdir(listing);
    } while (entry != NULL && is_dots(entry->d_name));
    closedir(listing);
    return entry != NULL;
}

// Only the machine's root may keep overlayfs's notes in trusted attributes, and only with those can
// a folder of the image be renamed. `index` and `metacopy` are off so that every file that differs
// from the image's is whole in the upper folder, under its own name.
static void choose_overlay_options(void) {
    char map[128];
    unsigned long count = 0;
    read_text(AT_FDCWD, "/proc/self/uid_map", map, sizeof map);
    sscanf(map, "%*u %*u %lu", &count);
    overlay_options = count == UINT32_MAX ? "xino=on,index=off,metacopy=off,redirect_dir=on"
                                          : "xino=on,index=off,userxattr";
}

// `upper` holds the folders `files` and `work`, or is NULL for an overlay that is only read.
static void mount_overlay(const char *path, const char *lowers, const char *upper) {
    char writing[128] = "", options[256];
    if (upper != NULL) {
        // Without `volatile`, unmounting a layer would flush the whole of the host's disk.
        format_text(writing, sizeof writing, ",volatile,upperdir=%s/files,workdir=%s/work", upper,
                    upper);
    }
    format_text(options, sizeof options, "%s,lowerdir=%s%s", overlay_options, lowers, writing);
    if (mount("overlay", path, "overlay", MS_NODEV | MS_RELATIME, options) < 0) {
        die("mount overlayfs, which a writable root and an image's /work need (Linux 5.19 or "
            "later)");
    }
}

// Without the mounts beneath `source`.
static void bind_at_new_folder(int parent, const char *source, const char *path) {
    CLOSED_AT_SCOPE_END int copy = clone_mount(parent, source);
    make_folder(path);
    if (copy < 0 || attach_mount(copy, path) < 0) {
        die("bind %s", path);
    }
}

static void make_upper_folders(const char *upper) {
    CLOSED_AT_SCOPE_END int folder = open_folder(AT_FDCWD, upper);
    if (mkdirat(folder, "files", 0755) < 0 || mkdirat(folder, "work", 0700) < 0) {
        die("make the folders of an overlay");
    }
}

static void mount_writable(const struct layers *layers, const char *path, const char *lowers,
                           const char *upper) {
    char options[128], files[64], view[64];
    format_text(options, sizeof options, "mode=0755,size=%" PRIu64 ",nr_inodes=%" PRIu64,
                layers->disk_bytes, layers->inodes);
    format_text(files, sizeof files, "%s/files", upper);
    format_text(view, sizeof view, "views/%s", upper);

    make_folder(upper);
    mount_new("tmpfs", upper, MS_NODEV, options);
    make_upper_folders(upper);
    mount_overlay(path, lowers, upper);
    bind_at_new_folder(AT_FDCWD, files, view);
}

// It stays behind if it is no mount, or if the new root has no place for it that is free of links.
static void carry_mount(int base, const char *path) {
    struct open_how how = {.flags = O_PATH | O_CLOEXEC, .resolve = RESOLVE_NO_SYMLINKS};
    CLOSED_AT_SCOPE_END int root = open_folder(AT_FDCWD, "root");
    CLOSED_AT_SCOPE_END int place = syscall(SYS_openat2, root, path, &how, sizeof how);
    if (place >= 0) {
        syscall(SYS_move_mount, base, path, place, "", MOVE_MOUNT_T_EMPTY_PATH);
    }
}

// Those of the image `host`, or those that an OCI runtime made. The stage cannot move into itself.
static void carry_mounts(int base, bool has_own_work) {
    static const char *const deeper[] = {"var/tmp", "etc/hosts", "etc/hostname", "etc/resolv.conf"};
    DIR *listing = open_listing(base, ".");
    if (listing == NULL) {
        die("list the image");
    }
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        if (!is_dots(entry->d_name) && !(has_own_work && strcmp(entry->d_name, "work") == 0)) {
            carry_mount(base, entry->d_name);
        }
    }
    closedir(listing);
    for (size_t index = 0; index < COUNT_OF(deeper); index++) {
        carry_mount(base, deeper[index]);
    }
}

// /work is part of the layer. As a mount point it cannot be replaced, like /dev and /proc.
static void stack_for_filling(void) {
    if (chmod("layer", 0700) < 0) {
        die("close the layer to the host's users");
    }
    make_upper_folders("layer");
    make_folder("root");
    mount_overlay("root", BASE, "layer");
    bind_tree("root/work", "root/work");
}

// Returns whether /work has become a mount.
static bool stack_for_use(const struct layers *layers) {
    const char *lowers = layers->layer_fd >= 0 ? LAYER ":" BASE : BASE;
    if (layers->layer_fd < 0) {
        bind_at_new_folder(AT_FDCWD, BASE, IMAGE);
    } else if (access("layer/files", F_OK) < 0) {
        die("find the layer");
    } else {
        bind_at_new_folder(AT_FDCWD, "layer/files", LAYER);
        make_folder(IMAGE);
        mount_overlay(IMAGE, lowers, NULL);
    }

    if (layers->access == ROOT_WRITABLE) {
        make_folder("root");
        mount_writable(layers, "root", lowers, "root-upper");
    } else {
        bind_at_new_folder(AT_FDCWD, IMAGE, "root");
        restrict_tree("root", MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV);
    }

    if (!has_files(AT_FDCWD, IMAGE "/work")) {
        return false;
    }
    // overlayfs would follow a link, so each lower is first seen to be a folder.
    const char *work_lowers = !has_files(AT_FDCWD, LAYER "/work")  ? BASE "/work"
                              : !has_files(AT_FDCWD, BASE "/work") ? LAYER "/work"
                                                                   : LAYER "/work:" BASE "/work";
    mount_writable(layers, "root/work", work_lowers, "work-upper");
    return true;
}

void layers_enter_stage(const char *path) {
    mount_new("tmpfs", path, 0, "mode=0755,size=64k");
    if (chdir(path) < 0) {
        die("enter %s", path);
    }
}

void layers_stack(const struct layers *layers) {
    choose_overlay_options();
    make_folder("views");
    bind_at_new_folder(layers->base_fd, ".", BASE);
    make_folder("layer");
    if (layers->layer_fd >= 0 && attach_mount(layers->layer_fd, "layer") < 0) {
        die("attach the layer");
    }

    bool has_own_work = true;
    if (layers->access == ROOT_FILLS_LAYER) {
        stack_for_filling();
    } else {
        has_own_work = stack_for_use(layers);
    }
    carry_mounts(layers->base_fd, has_own_work);
}

int layers_enter_root(void) {
    unsigned flags = OPEN_TREE_CLONE | OPEN_TREE_CLOEXEC | AT_RECURSIVE;
    int views = syscall(SYS_open_tree, AT_FDCWD, "views", flags);
    struct mount_attr inert = {
        .attr_set = MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV | MOUNT_ATTR_NOSUID | MOUNT_ATTR_NOEXEC,
    };
    if (views < 0 || set_mount_attributes(views, "", AT_EMPTY_PATH | AT_RECURSIVE, inert) < 0 ||
        chdir("root") < 0) {
        die("enter the image");
    }
    return views;
}
