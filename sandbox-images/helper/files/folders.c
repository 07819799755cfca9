#include "folders.h"

#include "../core/support.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// A guest whose working folder is being removed can still add to it.
#define REMOVAL_ATTEMPTS 16

static unsigned long folders_set_aside;

int for_each_name(int parent, const char *name, visitor *visit, int other, char *place) {
    int fd = openat(parent, name, FOLDER_FLAGS);
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    size_t length = strlen(place);
    int result = folder ? 0 : -1;

    for (struct dirent *entry; result == 0 && (entry = readdir(folder));) {
        if (!is_dots(entry->d_name)) {
            snprintf(place + length, PATH_MAX - length, "%s%s", length ? "/" : "", entry->d_name);
            result = visit(fd, entry->d_name, other, place);
        }
    }
    if (result == 0) {
        place[length] = '\0';
    }

    int error = errno;
    if (folder) {
        closedir(folder);
    }
    errno = error;
    return result;
}

bool is_folder(int parent, const char *name) {
    struct stat status;
    return fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISDIR(status.st_mode);
}

void keep_time(int folder, const struct stat *before) {
    futimens(folder, (struct timespec[]){before->st_atim, before->st_mtim});
}

static bool remove_file(int parent, const char *name) {
    return unlinkat(parent, name, 0) == 0 || errno == ENOENT;
}

int set_aside(int parent, const char *name, int heap) {
    if (remove_file(parent, name)) {
        return 0;
    }
    char new_name[64];
    snprintf(new_name, sizeof new_name, ".callbox-%llx-%lx", (long long)monotonic_ns(),
             ++folders_set_aside);
    // In a user namespace, overlayfs moves no folder of the image.
    return renameat(parent, name, heap, new_name) == 0 ? 0
           : errno == EXDEV                            ? remove_folder(parent, name)
                                                       : -1;
}

static int move_up(int folder, const char *name, int top, char *place) {
    (void)place;
    return set_aside(folder, name, top);
}

static int remove_one(int top, const char *name, int unused, char *place) {
    (void)unused;
    if (remove_file(top, name)) {
        return 0;
    }
    return for_each_name(top, name, move_up, top, place) < 0 ? -1
                                                             : unlinkat(top, name, AT_REMOVEDIR);
}

// Each round moves the folders of the next level up to the top, so nothing grows with the depth.
int empty_folder(int parent, const char *name) {
    unsigned long before;
    do {
        before = folders_set_aside;
        if (for_each_name(parent, name, remove_one, -1, (char[PATH_MAX]){""}) < 0) {
            return -1;
        }
    } while (folders_set_aside != before);
    return 0;
}

int remove_folder(int parent, const char *name) {
    for (int attempt = 0; attempt < REMOVAL_ATTEMPTS; attempt++) {
        empty_folder(parent, name);
        if (unlinkat(parent, name, AT_REMOVEDIR) == 0 || errno == ENOENT) {
            return 0;
        }
    }
    return -1;
}

int remove_any(int parent, const char *name) {
    return remove_file(parent, name) ? 0 : errno == EISDIR ? remove_folder(parent, name) : -1;
}

// Whoever may write to the parent can put a folder of their own under that name, and could then
// swap an item for a link before it is given its mode.
int make_private_folder(int parent, const char *name) {
    int fd = mkdirat(parent, name, 0700) < 0 ? -1 : openat(parent, name, FOLDER_FLAGS);
    struct stat status;
    if (fd >= 0 && (fstat(fd, &status) < 0 || status.st_uid != geteuid() ||
                    (status.st_mode & (S_IRWXG | S_IRWXO)))) {
        close(fd);
        errno = EBUSY;
        return -1;
    }
    return fd;
}
