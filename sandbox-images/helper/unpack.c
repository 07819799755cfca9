// Items from standard input, put below a folder: all of them, or none.
//
// They are first made in a staging folder on the same mount, in which no link is followed. Only
// after the END item, and if nothing stands in the way, are they moved into place, which needs no
// room.
#include "leftovers.h"
#include "protocol.h"
#include "support.h"
#include "transfer.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define COPY_BYTES (256u << 10)
#define FOLDER_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW)

struct unpacking {
    // Of the folders that are made along the way.
    uid_t uid;
    gid_t gid;
    // Stands for the destination, in the staging folder.
    int root;
    struct buffer data;
};

// The functions up to unpack return -1 with errno on failure.

static int take(void *bytes, size_t count) {
    errno = ECANCELED;
    return fread(bytes, 1, count, stdin) == count ? 0 : -1;
}

static int take_text(char *text, uint32_t length) {
    if (length >= PATH_MAX) {
        die("an item's path is too long");
    }
    text[length] = '\0';
    return take(text, length);
}

static int enter_or_make(const struct unpacking *unpacking, int parent, const char *name) {
    if (mkdirat(parent, name, 0755) == 0) {
        fchownat(parent, name, unpacking->uid, unpacking->gid, AT_SYMLINK_NOFOLLOW);
    } else if (errno != EEXIST) {
        return -1;
    }
    return openat(parent, name, FOLDER_FLAGS);
}

// Opens the folder that holds the last component, and moves `path` on to that component. The server
// has seen to it that no component is "..".
static int open_parent(const struct unpacking *unpacking, int start, const char **path) {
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

static int fill(struct unpacking *unpacking, int parent, const char *name) {
    uint8_t *bytes = buffer_reserve(&unpacking->data, COPY_BYTES);
    SCOPED_FD fd = openat(parent, name, O_WRONLY | O_CREAT | O_EXCL, 0600);
    struct extent extent;

    while (fd >= 0 && take(&extent, sizeof extent) == 0) {
        if (extent.length == 0) {
            return ftruncate(fd, (off_t)extent.offset);
        }
        if (lseek(fd, (off_t)extent.offset, SEEK_SET) < 0) {
            return -1;
        }
        for (size_t left = extent.length, count; left > 0; left -= count) {
            count = left < COPY_BYTES ? left : COPY_BYTES;
            if (take(bytes, count) < 0 || write_whole(fd, bytes, count) < 0) {
                return -1;
            }
        }
    }
    return -1;
}

static int create(struct unpacking *unpacking, enum item_kind kind, int parent, const char *name,
                  const char *target) {
    // Of two items with one path the later stands, unless just one of them is a folder.
    if (kind != ITEM_DIRECTORY && unlinkat(parent, name, 0) < 0 && errno != ENOENT) {
        return -1;
    }

    if (kind == ITEM_FILE) {
        return fill(unpacking, parent, name);
    }
    if (kind == ITEM_DIRECTORY) {
        SCOPED_FD folder = enter_or_make(unpacking, parent, name);
        return folder < 0 ? -1 : 0;
    }
    if (kind == ITEM_LINK) {
        SCOPED_FD target_parent = open_parent(unpacking, unpacking->root, &target);
        return target_parent < 0 ? -1 : linkat(target_parent, target, parent, name, 0);
    }
    return kind == ITEM_SYMLINK ? symlinkat(target, parent, name) : mkfifoat(parent, name, 0600);
}

// In this order, because chown clears the set-user-ID bit.
static int describe(const struct item_header *header, int parent, const char *name) {
    const struct timespec time = {.tv_sec = header->seconds, .tv_nsec = header->nanoseconds};
    if (fchownat(parent, name, header->uid, header->gid, AT_SYMLINK_NOFOLLOW) < 0 ||
        (header->kind != ITEM_SYMLINK && fchmodat(parent, name, header->mode, 0) < 0)) {
        return -1;
    }
    return utimensat(parent, name, (struct timespec[]){time, time}, AT_SYMLINK_NOFOLLOW);
}

static int stage_items(struct unpacking *unpacking, char *place) {
    char target[PATH_MAX];
    struct item_header header;

    while (take(&header, sizeof header) == 0 && take_text(place, header.path_length) == 0 &&
           take_text(target, header.target_length) == 0) {
        if (header.kind == ITEM_END) {
            return 0;
        }
        const char *name = place;
        SCOPED_FD parent = open_parent(unpacking, unpacking->root, &name);
        if (parent < 0 || create(unpacking, header.kind, parent, name, target) < 0 ||
            (header.kind != ITEM_LINK && describe(&header, parent, name) < 0)) {
            return -1;
        }
    }
    return -1;
}

typedef int visitor(int folder, const char *name, int other, char *place);

// Stops at the first failure, and leaves `place` at the name that caused it.
static int for_each_name(int parent, const char *name, visitor *visit, int other, char *place) {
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

static bool is_folder(int parent, const char *name) {
    struct stat status;
    return fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISDIR(status.st_mode);
}

static int descend(int staged, const char *name, visitor *visit, int existing, char *place) {
    SCOPED_FD inner = openat(existing, name, FOLDER_FLAGS);
    return inner < 0 ? -1 : for_each_name(staged, name, visit, inner, place);
}

static int check_fits(int staged, const char *name, int existing, char *place) {
    if (is_folder(staged, name)) {
        return descend(staged, name, check_fits, existing, place) < 0 && errno != ENOENT ? -1 : 0;
    }
    bool is_in_the_way = is_folder(existing, name);
    errno = EISDIR;
    return is_in_the_way ? -1 : 0;
}

static int move_in(int staged, const char *name, int existing, char *place) {
    return is_folder(existing, name) ? descend(staged, name, move_in, existing, place)
                                     : renameat(staged, name, existing, name);
}

static int remove_all(int parent, const char *name, int unused, char *place) {
    if (unlinkat(parent, name, 0) == 0) {
        return 0;
    }
    for_each_name(parent, name, remove_all, unused, place);
    return unlinkat(parent, name, AT_REMOVEDIR);
}

// EBUSY means that the sandbox cannot be made as it was when it was new.
static int prepare_work(struct reader *order) {
    static const char *const writable[] = {"/work", "/tmp", "/dev/shm", "/dev/mqueue"};
    bool was_used = take_u8(order);
    uid_t owner = take_u32(order);
    mode_t mode = take_u32(order);

    for (size_t index = 0; was_used && index < COUNT_OF(writable); index++) {
        if (for_each_name(AT_FDCWD, writable[index], remove_all, -1, (char[PATH_MAX]){""}) < 0) {
            return -1;
        }
    }
    if (was_used && has_leftovers()) {
        errno = EBUSY;
        return -1;
    }
    return chown("/work", owner, owner) < 0 ? -1 : chmod("/work", mode);
}

// The deepest folder of an absolute path that exists. Moves `path` on to the part that does not.
static int open_existing(const char **path) {
    for (size_t length = strlen(*path);; length--) {
        if (length == 0 || (*path)[length - 1] == '/') {
            char start[PATH_MAX];
            snprintf(start, sizeof start, "%.*s", (int)length, *path);
            int fd = open(start, O_RDONLY | O_DIRECTORY);
            if (fd >= 0 || errno != ENOENT || length == 0) {
                *path += length;
                return fd;
            }
        }
    }
}

// Whoever may write to the base can put a folder of their own under that name, and could then swap
// an item for a link before it is given its mode.
static int open_staging(int base, const char *staging) {
    int fd = openat(base, staging, FOLDER_FLAGS);
    struct stat status;
    if (fd >= 0 && (fstat(fd, &status) < 0 || status.st_uid != geteuid() ||
                    (status.st_mode & (S_IRWXG | S_IRWXO)))) {
        close(fd);
        errno = EBUSY;
        return -1;
    }
    return fd;
}

static int stage_and_move(struct unpacking *unpacking, int base, const char *staging,
                          const char *missing, char *place) {
    SCOPED_FD top = open_staging(base, staging);
    SCOPED_FD root = unpacking->root = top < 0 ? -1 : open_parent(unpacking, top, &missing);
    if (root < 0 || stage_items(unpacking, place) < 0 ||
        for_each_name(top, ".", check_fits, base, place) < 0) {
        return -1;
    }
    return for_each_name(top, ".", move_in, base, place);
}

// The destination ends in a slash.
int unpack(struct reader order, char *place) {
    struct unpacking unpacking = {0};
    unpacking.uid = take_u32(&order);
    unpacking.gid = take_u32(&order);
    const char *missing = take_string(&order);
    if (order.left > 0 && prepare_work(&order) < 0) {
        return errno;
    }

    setvbuf(stdin, malloc(COPY_BYTES / 4), _IOFBF, COPY_BYTES / 4);
    fcntl(STDIN_FILENO, F_SETPIPE_SZ, 2 * COPY_BYTES);

    char staging[48];
    snprintf(staging, sizeof staging, ".callbox-%llx", (long long)monotonic_ns());
    SCOPED_FD base = open_existing(&missing);
    if (base < 0 || mkdirat(base, staging, 0700) < 0) {
        return errno;
    }

    int error = stage_and_move(&unpacking, base, staging, missing, place) < 0 ? errno : 0;
    remove_all(base, staging, -1, (char[PATH_MAX]){""});
    return error;
}
