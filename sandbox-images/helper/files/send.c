#include "send.h"

#include "../core/protocol.h"
#include "../core/support.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#define EXTENT_BYTES (256u << 10)

void send_begin(void) {
    static struct buffer output;
    setvbuf(stdout, (char *)buffer_reserve(&output, EXTENT_BYTES / 4), _IOFBF, EXTENT_BYTES / 4);
    fcntl(STDOUT_FILENO, F_SETPIPE_SZ, 4 * EXTENT_BYTES);
}

bool send_is_cancelled(void) {
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) != 0;
}

static void send_header(const struct sending *sending, enum item_kind kind,
                        const struct stat *status, const char *target) {
    struct item_header header = {
        .kind = (uint8_t)kind,
        .mode = status->st_mode & ALLPERMS,
        .uid = status->st_uid,
        .gid = status->st_gid,
        .seconds = status->st_mtim.tv_sec,
        .nanoseconds = (uint32_t)status->st_mtim.tv_nsec,
        .size = kind == ITEM_FILE ? (uint64_t)status->st_size : 0,
        .path_length = (uint32_t)strlen(sending->path),
        .target_length = (uint32_t)strlen(target),
        .attributes_length = (uint32_t)sending->attributes.left,
    };
    fwrite(&header, sizeof header, 1, stdout);
    fputs(sending->path, stdout);
    fputs(target, stdout);
    if (sending->attributes.left > 0) {
        fwrite(sending->attributes.next, 1, sending->attributes.left, stdout);
    }
}

void send_change(enum item_kind kind, const char *path, const char *target) {
    send_header(&(struct sending){.path = path}, kind, &(struct stat){0}, target);
}

static int send_extents(int fd, off_t size, bool may_shrink) {
    static struct buffer data;
    uint8_t *bytes = buffer_reserve(&data, EXTENT_BYTES);
    off_t at = 0;

    for (off_t end = 0; at < size;) {
        if (at >= end) {
            off_t start = lseek(fd, at, SEEK_DATA);
            if (start < 0 || start >= size) {
                // The rest is a hole, unless the file has been cut short.
                at = lseek(fd, 0, SEEK_END) < size ? at : size;
                break;
            }
            at = start;
            end = lseek(fd, at, SEEK_HOLE);
            end = end <= at || end > size ? size : end;
        }

        ssize_t count = pread(fd, bytes, (size_t)MIN(end - at, EXTENT_BYTES), at);
        if (count < 0 || (count == EXTENT_BYTES && send_is_cancelled())) {
            return count < 0 ? errno : ECANCELED;
        }
        if (count == 0) {
            break;
        }
        fwrite(&(struct extent){(uint64_t)at, (uint32_t)count}, sizeof(struct extent), 1, stdout);
        fwrite(bytes, 1, (size_t)count, stdout);
        at += count;
    }

    if (!may_shrink && (at < size || lseek(fd, 0, SEEK_END) < size)) {
        return ESTALE;
    }
    fwrite(&(struct extent){(uint64_t)at, 0}, sizeof(struct extent), 1, stdout);
    return 0;
}

static void send_symlink(const struct sending *sending, int handle, const struct stat *status) {
    char target[PATH_MAX];
    ssize_t size = readlinkat(handle, "", target, sizeof target - 1);
    if (size > 0) {
        target[size] = '\0';
        send_header(sending, ITEM_SYMLINK, status, target);
    }
}

int send_item(const struct sending *sending, int handle, const struct stat *status) {
    if (sending->first_path) {
        send_header(sending, ITEM_LINK, status, sending->first_path);
    } else if (S_ISDIR(status->st_mode)) {
        send_header(sending, ITEM_DIRECTORY, status, "");
    } else if (S_ISLNK(status->st_mode)) {
        send_symlink(sending, handle, status);
    } else if (S_ISFIFO(status->st_mode)) {
        send_header(sending, ITEM_FIFO, status, "");
    } else if (S_ISREG(status->st_mode)) {
        SCOPED_FD fd = reopen_to_read(handle);
        // A program has a lease on it. The kernel limits how long it may take to give that up.
        if (fd < 0 && errno == EWOULDBLOCK && sending->may_shrink) {
            fd = open_quietly(AT_FDCWD, path_of(handle).text, O_RDONLY);
        }
        if (fd < 0) {
            return errno;
        }
        send_header(sending, ITEM_FILE, status, "");
        return send_extents(fd, status->st_size, sending->may_shrink);
    }
    return 0;
}
