// A save writes into the old file, so that its mode, owner, other names and inotify watches all
// stay.
//
// The helper is privileged, and guests control these paths. So links are followed here, by their
// text, and not by the kernel, for which /proc/1/fd/N leads to whatever the helper has open. And
// nothing is opened for writing until it is known to be a regular file on a tmpfs or an overlay.
#include "save.h"

#include "../core/support.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#define NEW_FILE (O_WRONLY | O_CREAT | O_EXCL)
#define NEW_FILE_MODE 0644
// A multiple of every size of page.
#define CHUNK_BYTES (64u << 10)
// As in the kernel.
#define MAX_LINKS 40

// Writes the content from `start` up to `end`, at the same offsets.
static int write_range(int fd, struct content content, size_t start, size_t end) {
    if (lseek(fd, (off_t)start, SEEK_SET) < 0) {
        return -1;
    }
    for (size_t count; start < end; start += count) {
        count = CHUNK_BYTES - start % CHUNK_BYTES;
        count = count < end - start ? count : end - start;
        if (write_whole(fd, content.bytes + start, count) < 0 ||
            (content.staged >= 0 &&
             fallocate(content.staged, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)start,
                       (off_t)count) < 0)) {
            return -1;
        }
    }
    return 0;
}

static int fill(int fd, struct content content, mode_t mode, struct owner owner) {
    if (write_range(fd, content, 0, content.size) < 0) {
        return -1;
    }
    // In this order, because chown clears the set-user-ID bit.
    return fchown(fd, owner.uid, owner.gid) < 0 ? -1 : fchmod(fd, mode);
}

int replace_file(int parent, const char *name, struct content content, mode_t mode,
                 struct owner owner) {
    char temporary[48];
    const char *made = name;
    SCOPED_FD fd = openat(parent, made, NEW_FILE, 0);
    if (fd < 0 && errno == EEXIST) {
        snprintf(temporary, sizeof temporary, ".callbox-%llx", (long long)monotonic_ns());
        made = temporary;
        fd = openat(parent, made, NEW_FILE, 0);
    }
    if (fd < 0) {
        return -1;
    }

    if (fill(fd, content, mode, owner) < 0 ||
        (made != name && renameat(parent, made, parent, name) < 0)) {
        int error = errno;
        unlinkat(parent, made, 0);
        errno = error;
        return -1;
    }
    return 0;
}

// All that needs room comes first: filling the old file's holes, and the part beyond its end. Both
// can be undone, and what overwrites the old bytes then cannot run out.
static int overwrite(int fd, const struct stat *old, struct content content) {
    size_t shared = (size_t)old->st_size < content.size ? (size_t)old->st_size : content.size;
    if ((shared > 0 && fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, (off_t)shared) < 0) ||
        write_range(fd, content, shared, content.size) < 0) {
        int error = errno;
        if (ftruncate(fd, old->st_size) == 0) {
            futimens(fd, (struct timespec[]){old->st_atim, old->st_mtim});
        }
        errno = error;
        return -1;
    }
    return write_range(fd, content, 0, shared) < 0 ? -1 : ftruncate(fd, (off_t)content.size);
}

static int save_over(int parent, const char *name, int handle, const struct stat *old,
                     struct content content) {
    mode_t mode = old->st_mode & ALLPERMS;
    struct statfs mount;
    if (fstatfs(handle, &mount) < 0 ||
        (mount.f_type != TMPFS_MAGIC && mount.f_type != OVERLAYFS_SUPER_MAGIC)) {
        errno = EROFS;
        return -1;
    }

    SCOPED_FD fd = reopen(handle, O_WRONLY | O_NONBLOCK);
    if (fd < 0) {
        // A program that is running, or a file that has a lease, is replaced by a new file with the
        // same owner and mode. So is a file of the image that there is no room to copy first.
        struct owner owner = {old->st_uid, old->st_gid};
        bool is_replaced = errno == ETXTBSY || errno == EWOULDBLOCK || errno == ENOSPC;
        return is_replaced ? replace_file(parent, name, content, mode, owner) : -1;
    }

    int result = overwrite(fd, old, content);
    int error = errno;
    // In a user namespace, even root's write clears these.
    if (mode & (S_ISUID | S_ISGID)) {
        fchmod(fd, mode);
    }
    errno = error;
    return result;
}

// Opens the folder that a link leads into, and leaves the last component in `name`.
static int follow(int parent, int link, char name[PATH_MAX]) {
    char target[PATH_MAX];
    ssize_t length = readlinkat(link, "", target, sizeof target - 1);
    if (length < 0) {
        return -1;
    }
    target[length] = '\0';

    char *slash = strrchr(target, '/');
    char *last = slash ? slash + 1 : target;
    strcpy(name, *last ? last : ".");
    *last = '\0';
    return openat(parent, slash ? target : ".", O_PATH | O_DIRECTORY);
}

int save_file(int parent, const char *name, struct content content, struct owner owner) {
    char followed_name[PATH_MAX];
    SCOPED_FD followed_parent = -1;

    for (int links = 0; links <= MAX_LINKS; links++) {
        struct stat status;
        SCOPED_FD handle = openat(parent, name, O_PATH | O_NOFOLLOW);
        if (handle < 0 || fstat(handle, &status) < 0) {
            return errno == ENOENT ? replace_file(parent, name, content, NEW_FILE_MODE, owner) : -1;
        }
        if (S_ISREG(status.st_mode)) {
            return save_over(parent, name, handle, &status, content);
        }
        if (!S_ISLNK(status.st_mode)) {
            // A FIFO, socket or device is replaced only by somebody who names it.
            errno = S_ISDIR(status.st_mode) ? EISDIR : ENXIO;
            return links == 0 ? replace_file(parent, name, content, NEW_FILE_MODE, owner) : -1;
        }

        SCOPED_FD left = followed_parent;
        parent = followed_parent = follow(parent, handle, followed_name);
        name = followed_name;
        if (parent < 0) {
            return -1;
        }
    }
    errno = ELOOP;
    return -1;
}
