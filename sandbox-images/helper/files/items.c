#include "items.h"

#include "../core/protocol.h"
#include "../core/support.h"
#include "attributes.h"
#include "folders.h"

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

int take_input(void *bytes, size_t count) {
    return pass_on(count, bytes, -1);
}

static int take_text(char *text, uint32_t length) {
    if (length >= PATH_MAX) {
        die("an item's path is too long");
    }
    text[length] = '\0';
    return take_input(text, length);
}

void items_come_from(const struct reader *items) {
    is_piped = !items;
    unread = is_piped ? (struct reader){0} : *items;
    if (is_piped) {
        fcntl(STDIN_FILENO, F_SETPIPE_SZ, PIPE_BYTES);
    }
}

int take_item(struct item *item) {
    static struct buffer attributes;
    const struct item_header *header = &item->header;
    if (take_input(&item->header, sizeof *header) < 0 ||
        take_text(item->path, header->path_length) < 0 ||
        take_text(item->target, header->target_length) < 0) {
        return -1;
    }
    size_t size = header->attributes_length;
    if (size > MAX_ATTRIBUTE_BYTES) {
        die("an item's attributes are too long");
    }
    uint8_t *bytes = size > 0 ? buffer_reserve(&attributes, size) : NULL;
    item->attributes = (struct reader){bytes, size};
    return take_input(bytes, size);
}

void put_item(struct buffer *buffer, const struct item *item) {
    put_raw(buffer, &item->header, sizeof item->header);
    put_raw(buffer, item->path, item->header.path_length);
    put_raw(buffer, item->target, item->header.target_length);
    if (item->attributes.left > 0) {
        put_raw(buffer, item->attributes.next, item->attributes.left);
    }
}

// Without `unpacking`, a missing folder is not made.
static int enter_or_make(const struct unpacking *unpacking, int parent, const char *name) {
    bool is_there = !unpacking || (mkdirat(parent, name, 0755) == 0
                                       ? fchownat(parent, name, unpacking->uid, unpacking->gid,
                                                  AT_SYMLINK_NOFOLLOW) == 0
                                       : errno == EEXIST);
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

// Moves `path` past the destination's prefix, or to "." if that is all of it.
static const struct destination *destination_of(const struct unpacking *unpacking,
                                                const char **path) {
    for (size_t index = 0; index < unpacking->destination_count; index++) {
        const struct destination *each = &unpacking->destinations[index];
        size_t length = strlen(each->prefix);
        if (length == 0) {
            return each;
        }
        if (strncmp(*path, each->prefix, length) == 0 && strchr("/", (*path)[length])) {
            *path = (*path)[length] ? *path + length + 1 : ".";
            return each;
        }
    }
    die("an item that has no destination");
}

// As open_parent, but the descriptor is only lent, until the next call.
static int parent_of(const struct unpacking *unpacking, const char **path) {
    const char *whole = *path;
    int start = destination_of(unpacking, path)->folder;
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
    for (uint64_t end = 0; take_input(&extent, sizeof extent) == 0;
         end = extent.offset + extent.length) {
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

void adjust_owner_of_mount(struct item *item) {
    if (geteuid() != 0 && item->header.uid == 0) {
        item->header.uid = geteuid();
        item->header.gid = getegid();
    }
}

bool is_described(const struct item *item, int handle, const struct stat *status) {
    const struct item_header *header = &item->header;
    struct reader actual;
    return status->st_uid == header->uid && status->st_gid == header->gid &&
           (status->st_mode & ALLPERMS) == header->mode &&
           status->st_mtim.tv_sec == header->seconds &&
           status->st_mtim.tv_nsec == header->nanoseconds &&
           attributes_read(handle, &actual) == 0 && actual.left == item->attributes.left &&
           (actual.left == 0 || memcmp(actual.next, item->attributes.next, actual.left) == 0);
}

// This and describe_new set the owner first, because chown clears the set-user-ID bit.
int describe(const struct item *item, int handle) {
    const struct item_header *header = &item->header;
    const struct handle_path path = path_of(handle);
    const struct timespec times[] = {time_of(header), time_of(header)};
    if (chown(path.text, header->uid, header->gid) < 0 ||
        (header->kind != ITEM_SYMLINK &&
         (attributes_write(handle, item->attributes) < 0 || chmod(path.text, header->mode) < 0))) {
        return -1;
    }
    return utimensat(AT_FDCWD, path.text, times, 0);
}

// The same, in less time, for a file or folder that has just been made and is open.
static int describe_new(const struct item *item, int fd) {
    const struct item_header *header = &item->header;
    if (fchown(fd, header->uid, header->gid) < 0 ||
        (item->attributes.left > 0 && attributes_write(fd, item->attributes) < 0) ||
        fchmod(fd, header->mode) < 0) {
        return -1;
    }
    return futimens(fd, (struct timespec[]){time_of(header), time_of(header)});
}

static int link_from(int start, const char *target, int parent, const char *name) {
    SCOPED_FD folder = open_parent(NULL, start, &target);
    return folder < 0 ? -1 : linkat(folder, target, parent, name, 0);
}

static int create(const struct unpacking *unpacking, const struct item *item, int parent,
                  const char *name) {
    enum item_kind kind = item->header.kind;
    const char *target = item->target;
    if (kind == ITEM_FILE) {
        SCOPED_FD fd = openat(parent, name, O_WRONLY | O_CREAT | O_EXCL, 0600);
        return fd < 0 || fill(fd) < 0 ? -1 : describe_new(item, fd);
    }
    if (kind == ITEM_DIRECTORY) {
        SCOPED_FD fd = enter_or_make(unpacking, parent, name);
        return fd < 0 ? -1 : 0;
    }
    if (kind == ITEM_REMOVED) {
        return remove_any(parent, name);
    }
    if (kind == ITEM_MOVE) {
        SCOPED_FD source = open_parent(NULL, destination_of(unpacking, &target)->folder, &target);
        // An image that has been replaced may lack the folder. The next item then makes it.
        struct stat status;
        if (source < 0 || fstatat(source, target, &status, AT_SYMLINK_NOFOLLOW) < 0) {
            return errno == ENOENT || errno == ENOTDIR ? remove_any(parent, name) : -1;
        }
        return remove_any(parent, name) < 0 ? -1 : renameat(source, target, parent, name);
    }
    if (kind == ITEM_LINK) {
        const struct destination *destination = destination_of(unpacking, &target);
        int made = link_from(destination->folder, target, parent, name);
        return made < 0 && errno == ENOENT && destination->existing
                   ? link_from(destination->existing, target, parent, name)
                   : made;
    }

    int made =
        kind == ITEM_SYMLINK ? symlinkat(target, parent, name) : mkfifoat(parent, name, 0600);
    SCOPED_FD handle = made < 0 ? -1 : openat(parent, name, O_PATH | O_NOFOLLOW);
    return handle < 0 ? -1 : describe(item, handle);
}

// After `create` has failed. Of two items with one path the later stands, unless just one of them
// is a folder.
static int make_way(const struct unpacking *unpacking, int parent, const char *name) {
    if (unpacking->replaces_any && (errno == EEXIST || errno == ENOTDIR)) {
        return remove_any(parent, name);
    }
    return errno == EEXIST ? unlinkat(parent, name, 0) : -1;
}

static int make_each(const struct unpacking *unpacking, struct item *item, struct buffer *folders) {
    while (take_item(item) == 0) {
        if (item->header.kind == ITEM_END) {
            return 0;
        }
        const char *name = item->path;
        int parent = parent_of(unpacking, &name);
        int made = parent < 0 ? -1 : create(unpacking, item, parent, name);

        if (made < 0 && (parent < 0 || make_way(unpacking, parent, name) < 0 ||
                         create(unpacking, item, parent, name) < 0)) {
            return -1;
        }
        if (item->header.kind == ITEM_DIRECTORY) {
            put_item(folders, item);
        }
    }
    return -1;
}

// Last of all, since filling a folder moves its time, and its files would inherit its default ACL.
static int describe_folders(const struct unpacking *unpacking, struct item *item,
                            const struct buffer *folders) {
    items_come_from(&(struct reader){folders->bytes, folders->size});
    while (take_item(item) == 0) {
        const char *name = item->path;
        int parent = parent_of(unpacking, &name);
        SCOPED_FD fd = parent < 0 ? -1 : openat(parent, name, FOLDER_FLAGS);
        if (strcmp(name, ".") == 0) {
            adjust_owner_of_mount(item);
        }
        if (fd < 0 || describe_new(item, fd) < 0) {
            return -1;
        }
    }
    *item->path = '\0';
    return 0;
}

int make_items(const struct unpacking *unpacking, char *place) {
    struct item item = {.path = place};
    SCOPED_BUFFER folders = {0};
    items_come_from(unpacking->items);

    bool has_failed = make_each(unpacking, &item, &folders) < 0 ||
                      describe_folders(unpacking, &item, &folders) < 0;
    close_scoped(&latest.fd);
    latest.fd = -1;
    return has_failed ? -1 : 0;
}
