// Items from standard input, put below a folder: all of them, or none.
//
// They are first made in a staging folder on the same mount, in which no link is followed. Only
// after the END item, and if nothing stands in the way, are they moved into place, which needs no
// room. A single file may instead be saved over the one that is there (save.h).
#include "../core/support.h"
#include "folders.h"
#include "items.h"
#include "save.h"
#include "transfer.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

// The functions up to unpack return -1 with errno on failure.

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

// The mapping ends with the job's process.
static int save_in(int staged, const char *name, int existing, char *place) {
    struct stat status;
    if (fstatat(existing, name, &status, AT_SYMLINK_NOFOLLOW) < 0) {
        return move_in(staged, name, existing, place);
    }

    SCOPED_FD fd = openat(staged, name, O_RDWR | O_NOFOLLOW);
    if (fd < 0 || fstat(fd, &status) < 0) {
        return -1;
    }
    size_t size = (size_t)status.st_size;
    void *bytes = size > 0 ? mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0) : NULL;
    struct owner owner = {status.st_uid, status.st_gid};
    return bytes == MAP_FAILED
               ? -1
               : save_file(existing, name, (struct content){bytes, size, fd}, owner);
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

static int stage_and_move(struct unpacking unpacking, int base, int top, const char *missing,
                          visitor *commit, char *place) {
    SCOPED_FD root = open_parent(&unpacking, top, &missing);
    unpacking.destinations = &(struct destination){.prefix = "", .folder = root};
    unpacking.destination_count = 1;
    if (root < 0 || make_items(&unpacking, place) < 0 ||
        for_each_name(top, ".", check_fits, base, place) < 0) {
        return -1;
    }
    return for_each_name(top, ".", commit, base, place);
}

// The destination ends in a slash.
int unpack(struct reader order, char *place) {
    struct unpacking unpacking = {0};
    unpacking.uid = take_u32(&order);
    unpacking.gid = take_u32(&order);
    bool is_save = take_u8(&order);
    const char *missing = take_string(&order);

    char staging[48];
    snprintf(staging, sizeof staging, STAGING_PREFIX "%llx", (long long)monotonic_ns());
    SCOPED_FD base = open_existing(&missing);
    SCOPED_FD top = base < 0 ? -1 : make_private_folder(base, staging);
    if (top < 0) {
        return errno;
    }

    visitor *commit = is_save && !*missing ? save_in : move_in;
    int error = stage_and_move(unpacking, base, top, missing, commit, place) < 0 ? errno : 0;
    remove_folder(base, staging);
    return error;
}
