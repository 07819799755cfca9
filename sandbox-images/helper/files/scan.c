// SCAN: a record for a path and for everything below it, parents first.
//
// Guests may change the tree meanwhile, so nothing is opened by name that could follow a link or
// wake a FIFO. A record holds a depth and a name, not a path, and the walk uses descriptors, so the
// depth of a tree is not limited by PATH_MAX.
#include "../core/requests.h"
#include "../core/stream.h"
#include "../core/support.h"
#include "digest.h"
#include "watch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define MAX_DEPTH 8192
// Below this depth a folder is closed while we are in its child, and found again through "..".
#define OPEN_DEPTH 64

struct scan {
    struct buffer *reply;
    uint8_t wanted;
    // Files changed at or after this time get a fingerprint: a further write might not move it.
    int64_t fingerprint_since;
    dev_t proc_device;
    // Folders at this depth are listed and not entered.
    uint32_t last_depth;
    // Strings: the names that are left out below the root.
    struct reader ignored;
    bool truncated;
    // Every folder so far has been given a watch.
    bool is_watched;

    // What is left of each limit that the server set.
    uint64_t entries;
    uint64_t path_bytes;
    uint64_t hashed_bytes;
    uint64_t content_bytes;
    uint64_t content_bytes_each;
    uint32_t watches;
};

// The names in each folder on the way down, and their sorted offsets.
static struct buffer listings;

static bool is_same_file(int fd, const struct stat *expected) {
    struct stat status;
    return fstat(fd, &status) == 0 && status.st_dev == expected->st_dev &&
           status.st_ino == expected->st_ino;
}

static int open_regular(int directory, const char *name, const struct stat *status) {
    SCOPED_FD handle = openat(directory, name, O_PATH | O_NOFOLLOW);
    return handle >= 0 && is_same_file(handle, status) ? reopen_to_read(handle) : -1;
}

static void put_target(struct scan *scan, int directory, const char *name,
                       const struct stat *status) {
    char *target =
        (char *)buffer_reserve(scan->reply, sizeof(uint32_t) + PATH_MAX) + sizeof(uint32_t);
    size_t start = open_bytes(scan->reply);
    ssize_t size = readlinkat(directory, name, target, PATH_MAX);
    scan->reply->size += size < 0 ? 0 : (size_t)size;
    close_bytes(scan->reply, start);

    // Targets count as paths, or a tree of long links would be too large a reply.
    size_t length = scan->reply->size - start;
    scan->path_bytes -= length < scan->path_bytes ? length : scan->path_bytes;

    // Linux has no way to read a link that spares its atime, so put the old one back.
    struct stat after;
    if (fstatat(directory, name, &after, AT_SYMLINK_NOFOLLOW) == 0 &&
        after.st_ino == status->st_ino &&
        memcmp(&after.st_atim, &status->st_atim, sizeof after.st_atim) != 0) {
        const struct timespec times[] = {status->st_atim, {.tv_nsec = UTIME_OMIT}};
        utimensat(directory, name, times, AT_SYMLINK_NOFOLLOW);
    }
}

static uint8_t parts_wanted(const struct scan *scan, const struct stat *status) {
    if (status->st_dev == scan->proc_device) {
        return 0;
    }
    if (S_ISLNK(status->st_mode)) {
        return scan->wanted & SCAN_TARGET;
    }
    if (!S_ISREG(status->st_mode)) {
        return 0;
    }

    uint8_t parts = scan->wanted & ~SCAN_TARGET;
    if ((uint64_t)status->st_size > scan->hashed_bytes) {
        parts &= ~SCAN_SHA256;
    }
    if (status->st_ctim.tv_sec * NANOSECONDS_PER_SECOND + status->st_ctim.tv_nsec <
        scan->fingerprint_since) {
        parts &= ~SCAN_FINGERPRINT;
    }
    return parts;
}

// Returns the parts that it wrote.
static uint8_t put_contents(struct scan *scan, int fd, off_t size, uint8_t parts) {
    uint8_t digest[SHA256_BYTES];
    if ((parts & SCAN_SHA256) && sha256_of(fd, 0, size, digest)) {
        put_raw(scan->reply, digest, sizeof digest);
        scan->hashed_bytes -= (uint64_t)size;
    } else {
        parts &= ~SCAN_SHA256;
    }

    if (parts & SCAN_CONTENT) {
        size_t start = open_bytes(scan->reply);
        put_file(scan->reply, fd,
                 scan->content_bytes < scan->content_bytes_each ? scan->content_bytes
                                                                : scan->content_bytes_each);
        close_bytes(scan->reply, start);
        scan->content_bytes -= scan->reply->size - start;
    }

    if (parts & SCAN_FINGERPRINT) {
        put_u64(scan->reply, fingerprint_of(fd, size));
    }
    return parts;
}

static void put_record(struct scan *scan, int directory, const char *name,
                       const struct stat *status, uint32_t depth) {
    struct buffer *reply = scan->reply;
    put_u32(reply, depth);
    put_bytes(reply, name, depth == 0 ? 0 : strlen(name));
    struct __attribute__((packed)) {
        uint32_t mode, uid, gid, links;
        uint64_t size, inode;
        int64_t modified;
        uint32_t modified_ns;
        int64_t changed;
        uint32_t changed_ns;
    } fields = {
        .mode = status->st_mode,
        .uid = status->st_uid,
        .gid = status->st_gid,
        .links = (uint32_t)status->st_nlink,
        .size = (uint64_t)status->st_size,
        .inode = status->st_ino,
        .modified = status->st_mtim.tv_sec,
        .modified_ns = (uint32_t)status->st_mtim.tv_nsec,
        .changed = status->st_ctim.tv_sec,
        .changed_ns = (uint32_t)status->st_ctim.tv_nsec,
    };
    put_raw(reply, &fields, sizeof fields);

    size_t parts_at = reply->size;
    put_u8(reply, 0);
    uint8_t parts = parts_wanted(scan, status);
    if (parts & SCAN_TARGET) {
        put_target(scan, directory, name, status);
    } else if (parts) {
        SCOPED_FD fd = open_regular(directory, name, status);
        parts = fd < 0 ? 0 : put_contents(scan, fd, status->st_size, parts);
    }
    reply->bytes[parts_at] = parts;
    stream_send_part(reply);
}

static int compare_names(const void *first, const void *second) {
    const char *names = (const char *)listings.bytes;
    return strcmp(names + *(const uint32_t *)first, names + *(const uint32_t *)second);
}

// Pushes a folder's names and their sorted offsets, which end the listing. Returns how many.
static size_t push_listing(struct scan *scan, int directory) {
    size_t offset = listings.size;
    // Ignored names use none of the limit, and there are fewer of them than their list has bytes.
    long count = put_names(&listings, directory, scan->entries + scan->ignored.left);
    if (count <= 0) {
        // A folder that has just been removed says ENOENT, and has nothing to leave out.
        scan->truncated |= count < 0 && count != -ENOENT;
        return 0;
    }

    buffer_reserve(&listings, sizeof(uint32_t));
    listings.size += -listings.size % sizeof(uint32_t);
    size_t offsets_at = listings.size;
    for (long index = 0; index < count; index++) {
        put_u32(&listings, (uint32_t)offset);
        offset += strlen((const char *)listings.bytes + offset) + 1;
    }
    qsort(listings.bytes + offsets_at, (size_t)count, sizeof(uint32_t), compare_names);
    return (size_t)count;
}

static bool is_ignored(const struct scan *scan, const char *name) {
    for (struct reader names = scan->ignored; names.left > 0;) {
        if (strcmp(take_string(&names), name) == 0) {
            return true;
        }
    }
    return false;
}

static int visit(struct scan *scan, int *directory, const char *name, uint32_t depth,
                 size_t path_length);

static void visit_children(struct scan *scan, int *directory, uint32_t depth, size_t path_length) {
    size_t start = listings.size;
    size_t count = push_listing(scan, *directory);
    size_t offsets_at = listings.size - count * sizeof(uint32_t);

    for (size_t index = 0; index < count; index++) {
        uint32_t offset = ((const uint32_t *)(listings.bytes + offsets_at))[index];
        const char *name = (const char *)listings.bytes + offset;
        if (is_ignored(scan, name)) {
            continue;
        }
        if (*directory < 0 || scan->entries == 0) {
            scan->truncated = true;
            break;
        }
        int error = visit(scan, directory, name, depth + 1, path_length + 1 + strlen(name));
        scan->truncated |= error && error != ENOENT;
    }
    listings.size = start;
}

// `name` may lie in `listings`, which moves, so it is not used once the children are visited.
static int descend(struct scan *scan, int *parent, const char *name, uint32_t depth,
                   size_t path_length) {
    SCOPED_FD child = open_quietly(*parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (child < 0) {
        return errno;
    }
    scan->is_watched = scan->is_watched && scan->watches-- > 0 && watch_folder(child);
    if (depth < OPEN_DEPTH) {
        visit_children(scan, &child, depth, path_length);
        return 0;
    }

    struct stat parent_status;
    must(fstat(*parent, &parent_status), "fstat");
    close(*parent);
    visit_children(scan, &child, depth, path_length);

    *parent = child < 0 ? -1 : openat(child, "..", O_PATH | O_DIRECTORY);
    if (*parent >= 0 && !is_same_file(*parent, &parent_status)) {
        close(*parent);
        *parent = -1;
    }
    return 0;
}

// Returns 0 or an errno.
static int visit(struct scan *scan, int *directory, const char *name, uint32_t depth,
                 size_t path_length) {
    struct stat status;
    if (fstatat(*directory, name, &status, AT_SYMLINK_NOFOLLOW) < 0) {
        return errno;
    }
    if (depth > MAX_DEPTH || path_length > scan->path_bytes) {
        return ENAMETOOLONG;
    }
    scan->path_bytes -= path_length;
    scan->entries -= depth > 0;
    put_record(scan, *directory, name, &status, depth);

    // /proc is left alone: the helper could read things there that guests must not.
    bool has_children = S_ISDIR(status.st_mode) && status.st_dev != scan->proc_device;
    return has_children && depth < scan->last_depth
               ? descend(scan, directory, name, depth, path_length)
               : 0;
}

void handle_scan(struct reader *request, struct buffer *reply) {
    struct scan scan = {.reply = reply};
    const char *root = take_string(request);
    uint8_t flags = take_u8(request);
    scan.wanted = flags & (SCAN_TARGET | SCAN_SHA256 | SCAN_CONTENT | SCAN_FINGERPRINT);
    scan.fingerprint_since = (int64_t)take_u64(request);
    scan.entries = take_u32(request);
    scan.path_bytes = take_u32(request);
    scan.hashed_bytes = take_u32(request);
    scan.content_bytes = take_u32(request);
    scan.content_bytes_each = take_count(request, MAX_FRAME_BYTES / 2);
    scan.watches = take_u32(request);
    scan.last_depth = take_u32(request);
    scan.ignored = *request;
    if (flags & SCAN_WATCH) {
        scan.is_watched = watch_begin(root);
    }

    struct timespec tick;
    clock_gettime(CLOCK_REALTIME_COARSE, &tick);
    int64_t now = tick.tv_sec * NANOSECONDS_PER_SECOND + tick.tv_nsec;
    scan.fingerprint_since = now < scan.fingerprint_since ? now : scan.fingerprint_since;

    struct stat proc;
    must(stat("/proc", &proc), "stat /proc");
    scan.proc_device = proc.st_dev;

    int start = AT_FDCWD;
    int error = visit(&scan, &start, root, 0, strlen(root));
    buffer_clear(&listings);

    put_u32(reply, UINT32_MAX);
    put_u32(reply, (uint32_t)error);
    put_u8(reply, scan.truncated);
    put_u64(reply, (uint64_t)scan.fingerprint_since);
    put_u8(reply, scan.is_watched);
}
