// A file, or a folder and what is below it on the same mount, as items on standard output. Paths
// are relative to it, so its own is empty.
#include "../core/protocol.h"
#include "../core/support.h"
#include "transfer.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define EXTENT_BYTES (256u << 10)

// A file with several names, and the first that was sent.
struct link {
    ino_t inode;
    char path[];
};

struct packing {
    char *path;
    dev_t device;
    struct buffer data;
    void *links;
};

static void send_header(const struct packing *packing, enum item_kind kind,
                        const struct stat *status, const char *target) {
    struct item_header header = {
        .kind = (uint8_t)kind,
        .mode = status->st_mode & ALLPERMS,
        .uid = status->st_uid,
        .gid = status->st_gid,
        .seconds = status->st_mtim.tv_sec,
        .nanoseconds = (uint32_t)status->st_mtim.tv_nsec,
        .size = kind == ITEM_FILE ? (uint64_t)status->st_size : 0,
        .path_length = (uint32_t)strlen(packing->path),
        .target_length = (uint32_t)strlen(target),
    };
    fwrite(&header, sizeof header, 1, stdout);
    fputs(packing->path, stdout);
    fputs(target, stdout);
}

static bool is_cancelled(void) {
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) != 0;
}

// What the file gains meanwhile is left out. If it loses bytes, that is ESTALE.
static int send_extents(struct packing *packing, int fd, off_t size) {
    uint8_t *bytes = buffer_reserve(&packing->data, EXTENT_BYTES);

    for (off_t at = 0, end = 0; at < size;) {
        if (at >= end) {
            at = lseek(fd, at, SEEK_DATA);
            if (at < 0 || at >= size) {
                break;
            }
            end = lseek(fd, at, SEEK_HOLE);
            end = end <= at || end > size ? size : end;
        }

        ssize_t count =
            pread(fd, bytes, end - at < EXTENT_BYTES ? (size_t)(end - at) : EXTENT_BYTES, at);
        if (count <= 0 || (count == EXTENT_BYTES && is_cancelled())) {
            return count < 0 ? errno : count == 0 ? ESTALE : ECANCELED;
        }
        fwrite(&(struct extent){(uint64_t)at, (uint32_t)count}, sizeof(struct extent), 1, stdout);
        fwrite(bytes, 1, (size_t)count, stdout);
        at += count;
    }

    if (lseek(fd, 0, SEEK_END) < size) {
        return ESTALE;
    }
    fwrite(&(struct extent){(uint64_t)size, 0}, sizeof(struct extent), 1, stdout);
    return 0;
}

static int compare_links(const void *first, const void *second) {
    ino_t one = ((const struct link *)first)->inode;
    ino_t other = ((const struct link *)second)->inode;
    return (one > other) - (one < other);
}

// The name under which this file has already been sent, if it has.
static const char *earlier_name(struct packing *packing, const struct stat *status) {
    struct link *link = malloc(sizeof *link + strlen(packing->path) + 1);
    if (!link) {
        die("out of memory");
    }
    link->inode = status->st_ino;
    strcpy(link->path, packing->path);

    struct link **found = tsearch(link, &packing->links, compare_links);
    if (!found || *found == link) {
        return NULL;
    }
    free(link);
    return (*found)->path;
}

static int send_item(struct packing *packing, int handle);

static int compare_names(const struct dirent **first, const struct dirent **second) {
    return strcmp((*first)->d_name, (*second)->d_name);
}

static int send_child(struct packing *packing, int folder, const char *name) {
    size_t length = strlen(packing->path);
    if (length + 1 + strlen(name) >= PATH_MAX) {
        return ENAMETOOLONG;
    }
    sprintf(packing->path + length, "%s%s", length > 0 ? "/" : "", name);

    SCOPED_FD child = openat(folder, name, O_PATH | O_NOFOLLOW);
    int error = child >= 0 ? send_item(packing, child) : errno == ENOENT ? 0 : errno;
    if (!error) {
        packing->path[length] = '\0';
    }
    return error;
}

static int send_children(struct packing *packing, int folder) {
    struct dirent **names;
    int count = scandirat(folder, ".", &names, NULL, compare_names);
    int error = count < 0 ? errno : is_cancelled() ? ECANCELED : 0;

    for (int index = 0; index < count; index++) {
        if (!error && !is_dots(names[index]->d_name)) {
            error = send_child(packing, folder, names[index]->d_name);
        }
        free(names[index]);
    }
    if (count >= 0) {
        free(names);
    }
    return error;
}

static void send_symlink(const struct packing *packing, int handle, const struct stat *status) {
    // Not on the stack, where it would be once for each level of the tree.
    static char target[PATH_MAX];
    ssize_t size = readlinkat(handle, "", target, sizeof target - 1);
    if (size > 0) {
        target[size] = '\0';
        send_header(packing, ITEM_SYMLINK, status, target);
    }
}

// Sockets and devices are left out.
static int send_item(struct packing *packing, int handle) {
    struct stat status;
    if (fstat(handle, &status) < 0) {
        return errno;
    }
    bool is_here = status.st_dev == packing->device;
    if (S_ISDIR(status.st_mode)) {
        send_header(packing, ITEM_DIRECTORY, &status, "");
        return is_here ? send_children(packing, handle) : 0;
    }

    bool is_sent = S_ISREG(status.st_mode) || S_ISLNK(status.st_mode) || S_ISFIFO(status.st_mode);
    const char *first =
        is_sent && is_here && status.st_nlink > 1 ? earlier_name(packing, &status) : NULL;
    if (first) {
        send_header(packing, ITEM_LINK, &status, first);
    } else if (S_ISLNK(status.st_mode)) {
        send_symlink(packing, handle, &status);
    } else if (S_ISFIFO(status.st_mode)) {
        send_header(packing, ITEM_FIFO, &status, "");
    } else if (S_ISREG(status.st_mode)) {
        SCOPED_FD fd = reopen_to_read(handle);
        if (fd < 0) {
            return errno;
        }
        send_header(packing, ITEM_FILE, &status, "");
        return send_extents(packing, fd, status.st_size);
    }
    return 0;
}

int pack(struct reader order, char *place) {
    bool is_tree = take_u8(&order);
    SCOPED_FD root = open(take_string(&order), O_PATH | (is_tree ? O_DIRECTORY : 0));
    struct stat status;
    struct stat proc;
    if (root < 0 || fstat(root, &status) < 0 || stat("/proc", &proc) < 0) {
        return errno;
    }
    // The files of /proc have no size, and those of its own entry are the helper's.
    if (status.st_dev == proc.st_dev || (!is_tree && !S_ISREG(status.st_mode))) {
        return S_ISDIR(status.st_mode) && !is_tree ? EISDIR : EINVAL;
    }

    setvbuf(stdout, malloc(EXTENT_BYTES / 4), _IOFBF, EXTENT_BYTES / 4);
    fcntl(STDOUT_FILENO, F_SETPIPE_SZ, 4 * EXTENT_BYTES);

    struct packing packing = {.path = place, .device = status.st_dev};
    int error = send_item(&packing, root);
    fflush(stdout);
    return error;
}
