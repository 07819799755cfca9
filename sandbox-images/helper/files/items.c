#include "items.h"

#include "../core/protocol.h"
#include "../core/support.h"
#include "folders.h"
#include "transfer.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ_BYTES (128u << 10)
#define PIPE_BYTES (512u << 10)

static struct buffer input;
static struct reader unread;
static bool is_piped;

// The folder of the latest item, which is nearly always that of the next.
static struct {
    int fd;
    size_t length;
    char path[PATH_MAX];
} latest = {.fd = -1};

// Whether there is input. When it ends early, that is ECANCELED.
static bool has_input(void) {
    if (unread.left == 0 && is_piped) {
        uint8_t *bytes = buffer_reserve(&input, READ_BYTES);
        ssize_t count = read(STDIN_FILENO, bytes, READ_BYTES);
        unread = (struct reader){.next = bytes, .left = count > 0 ? (size_t)count : 0};
    }
    errno = ECANCELED;
    return unread.left > 0;
}

// Into memory, or else into the file.
static int pass_on(size_t count, uint8_t *memory, int fd) {
    for (size_t done = 0, part; done < count; done += part) {
        if (!has_input()) {
            return -1;
        }
        part = count - done < unread.left ? count - done : unread.left;
        if (memory) {
            memcpy(memory + done, unread.next, part);
        } else if (write_whole(fd, unread.next, part) < 0) {
            return -1;
        }
        unread.next += part;
        unread.left -= part;
    }
    return 0;
}

static int take(void *bytes, size_t count) {
    return pass_on(count, bytes, -1);
}

static int take_text(char *text, uint32_t length) {
    if (length >= PATH_MAX) {
        die("an item's path is too long");
    }
    text[length] = '\0';
    return take(text, length);
}

static int enter_or_make(const struct unpacking *unpacking, int parent, const char *name) {
    bool is_there =
        mkdirat(parent, name, 0755) == 0
            ? fchownat(parent, name, unpacking->uid, unpacking->gid, AT_SYMLINK_NOFOLLOW) == 0
            : errno == EEXIST;
    return is_there ? openat(parent, name, FOLDER_FLAGS) : -1;
}

int open_parent(const struct unpacking *unpacking, int start, const char **path) {
    int folder = dup(start);
    for (const char *slash; folder >= 0 && (slash = strchr(*path, '/')); *path = slash + 1) {
        // One byte too many, so that the kernel refuses a name that was cut.
        char name[NAME_MAX + 2];
        snprintf(name, sizeof name, "%.*s", (int)(slash - *path), *path);
        SCOPED_FD parent = folder;
        folder = enter_or_make(unpacking, parent, name);
    }
    return folder;
}

// The destination's folder. Moves `path` past the prefix, or to "." if that is all of it.
static int destination_of(const struct unpacking *unpacking, const char **path) {
    for (size_t index = 0; index < unpacking->destination_count; index++) {
        const struct destination *each = &unpacking->destinations[index];
        size_t length = strlen(each->prefix);
        if (length == 0) {
            return each->folder;
        }
        if (strncmp(*path, each->prefix, length) == 0 && strchr("/", (*path)[length])) {
            *path = (*path)[length] ? *path + length + 1 : ".";
            return each->folder;
        }
    }
    die("an item that has no destination");
}

// As open_parent, but the descriptor is only lent, until the next call.
static int parent_of(const struct unpacking *unpacking, const char **path) {
    const char *whole = *path;
    int start = destination_of(unpacking, path);
    const char *slash = strrchr(*path, '/');
    if (!slash) {
        return start;
    }

    size_t length = (size_t)(slash - whole);
    if (latest.fd < 0 || latest.length != length || memcmp(latest.path, whole, length) != 0) {
        close_scoped(&latest.fd);
        memcpy(latest.path, whole, latest.length = length);
        latest.fd = open_parent(unpacking, start, path);
    }
    *path = slash + 1;
    return latest.fd;
}

static int fill(int fd) {
    struct extent extent;
    for (uint64_t end = 0; take(&extent, sizeof extent) == 0; end = extent.offset + extent.length) {
        if (extent.length == 0) {
            return extent.offset == end ? 0 : ftruncate(fd, (off_t)extent.offset);
        }
        if ((extent.offset != end && lseek(fd, (off_t)extent.offset, SEEK_SET) < 0) ||
            pass_on(extent.length, NULL, fd) < 0) {
            return -1;
        }
    }
    return -1;
}

static struct timespec time_of(const struct item_header *header) {
    return (struct timespec){.tv_sec = header->seconds, .tv_nsec = header->nanoseconds};
}

// In this order, because chown clears the set-user-ID bit.
int describe_open(int fd, uid_t uid, gid_t gid, mode_t mode, struct timespec time) {
    if (fchown(fd, uid, gid) < 0 || fchmod(fd, mode) < 0) {
        return -1;
    }
    return futimens(fd, (struct timespec[]){time, time});
}

// The same for a symbolic link or a FIFO, which is not to be opened.
static int describe_named(const struct item_header *header, int parent, const char *name) {
    const struct timespec time = time_of(header);
    if (fchownat(parent, name, header->uid, header->gid, AT_SYMLINK_NOFOLLOW) < 0 ||
        (header->kind != ITEM_SYMLINK && fchmodat(parent, name, header->mode, 0) < 0)) {
        return -1;
    }
    return utimensat(parent, name, (struct timespec[]){time, time}, AT_SYMLINK_NOFOLLOW);
}

static int create(const struct unpacking *unpacking, const struct item_header *header, int parent,
                  const char *name, const char *target) {
    enum item_kind kind = header->kind;
    if (kind == ITEM_FILE || kind == ITEM_DIRECTORY) {
        SCOPED_FD fd = kind == ITEM_FILE ? openat(parent, name, O_WRONLY | O_CREAT | O_EXCL, 0600)
                                         : enter_or_make(unpacking, parent, name);
        if (fd < 0 || (kind == ITEM_FILE && fill(fd) < 0)) {
            return -1;
        }
        // /tmp is root's in most checkpoints. A sandbox with a single id has no root to give it to.
        bool keeps_owner = geteuid() != 0 && header->uid == 0 && strcmp(name, ".") == 0;
        return describe_open(fd, keeps_owner ? geteuid() : header->uid,
                             keeps_owner ? getegid() : header->gid, header->mode, time_of(header));
    }

    if (kind == ITEM_LINK) {
        int start = destination_of(unpacking, &target);
        SCOPED_FD target_parent = open_parent(unpacking, start, &target);
        return target_parent < 0 ? -1 : linkat(target_parent, target, parent, name, 0);
    }
    int made =
        kind == ITEM_SYMLINK ? symlinkat(target, parent, name) : mkfifoat(parent, name, 0600);
    return made < 0 ? -1 : describe_named(header, parent, name);
}

static int make_each(const struct unpacking *unpacking, char *place) {
    char target[PATH_MAX];
    struct item_header header;

    while (take(&header, sizeof header) == 0 && take_text(place, header.path_length) == 0 &&
           take_text(target, header.target_length) == 0) {
        if (header.kind == ITEM_END) {
            return 0;
        }
        const char *name = place;
        int parent = parent_of(unpacking, &name);
        int made = parent < 0 ? -1 : create(unpacking, &header, parent, name, target);

        // Of two items with one path the later stands, unless just one of them is a folder.
        if (made < 0 && (errno != EEXIST || unlinkat(parent, name, 0) < 0 ||
                         create(unpacking, &header, parent, name, target) < 0)) {
            return -1;
        }
    }
    return -1;
}

int make_items(const struct unpacking *unpacking, char *place) {
    is_piped = !unpacking->items;
    unread = is_piped ? (struct reader){0} : *unpacking->items;
    if (is_piped) {
        fcntl(STDIN_FILENO, F_SETPIPE_SZ, PIPE_BYTES);
    }

    int result = make_each(unpacking, place);
    close_scoped(&latest.fd);
    latest.fd = -1;
    return result;
}
