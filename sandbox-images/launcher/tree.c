#include "tree.h"

#include "support.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int set_mount_attributes(int fd, const char *path, unsigned flags, struct mount_attr attributes) {
    return syscall(SYS_mount_setattr, fd, path, flags, &attributes, sizeof attributes);
}

void restrict_tree(const char *path, uint64_t restrictions) {
    struct mount_attr attributes = {.attr_set = restrictions};
    if (set_mount_attributes(AT_FDCWD, path, AT_RECURSIVE, attributes) < 0) {
        die("make %s read-only", path);
    }
}

void stop_propagation(void) {
    if (mount(NULL, "/", NULL, MS_PRIVATE | MS_REC, NULL) < 0) {
        die("make the mounts private");
    }
}

void mount_new(const char *type, const char *path, unsigned flags, const char *options) {
    if (mount(type, path, type, flags, options) < 0) {
        die("mount %s on %s", type, path);
    }
}

void bind_tree(const char *source, const char *path) {
    if (mount(source, path, NULL, MS_BIND | MS_REC, NULL) < 0) {
        die("bind %s", source);
    }
}

int clone_mount(int parent, const char *path) {
    return syscall(SYS_open_tree, parent, path, OPEN_TREE_CLONE | OPEN_TREE_CLOEXEC);
}

int attach_mount(int copy, const char *path) {
    // It is shared with the mount that it is a copy of, if that one is shared.
    return syscall(SYS_move_mount, copy, "", AT_FDCWD, path, MOVE_MOUNT_F_EMPTY_PATH) < 0
               ? -1
               : mount(NULL, path, NULL, MS_PRIVATE | MS_REC, NULL);
}

bool is_mount(const char *path) {
    struct statx status;
    return statx(AT_FDCWD, path, 0, 0, &status) == 0 &&
           (status.stx_attributes & STATX_ATTR_MOUNT_ROOT);
}

void make_folder(const char *path) {
    if (mkdir(path, 0755) < 0) {
        die("make the folder %s", path);
    }
}

void make_file(const char *path, const char *text) {
    CLOSED_AT_SCOPE_END int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    if (fd < 0 || (text[0] != '\0' && write(fd, text, strlen(text)) < 0)) {
        die("make the file %s", path);
    }
}

void make_link(const char *target, const char *path) {
    if (symlink(target, path) < 0) {
        die("make the link %s", path);
    }
}

bool copy_link(const char *source, const char *path) {
    char target[PATH_MAX] = "";
    return readlink(source, target, sizeof target - 1) >= 0 && symlink(target, path) == 0;
}
